"""Removing whole route groups, since a group changes its vehicle only if all of it moves."""

from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.evaluation import list_route
from routestream_solver.plan.labels import adopt
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.removed import remove
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@kernel
def remove_rest_of_groups(w: Workspace) -> bool:
    """Removes the planned group mates of the removed requests. False if a route is infeasible."""
    for index in range(w.state.removed_count):
        lead = w.removed[index]
        member = w.group_members[lead].next
        while member != NONE and member != lead:
            route = w.nodes[member].route
            if route >= 0 and not (w.nodes[member].fixed or w.vehicles[route].closed):
                remove(w, member)
                if not adopt(w, route, list_route(w, route), NEVER):
                    return False
            member = w.group_members[member].next
    return True
