"""Making and dropping depot stops."""

from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.evaluation import list_route
from routestream_solver.plan.labels import adopt
from routestream_solver.plan.nodes import is_depot_stop
from routestream_solver.plan.records import POOL
from routestream_solver.plan.rng import uniform
from routestream_solver.plan.undo_log import touch
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@kernel
def spare_depot_stop(w: Workspace, depot: int) -> int:
    """The next spare node, made a stop at this depot. It is spare until `state.spare` drops."""
    node = w.spare[w.state.spare - 1]
    w.stops[node].depot = depot
    w.nodes[node].place = w.depots[depot].place
    w.needs[node].service = w.depots[depot].service
    return node


@kernel
def _is_idle(w: Workspace, node: int) -> bool:
    """Whether the trip before or after this depot stop is empty."""
    return w.nodes[node].prev >= w.stop_count or w.nodes[node].next >= w.stop_count


@kernel
def _replace(w: Workspace, route: int, node: int, depot: int) -> int:
    """Stops at another depot instead, if that is cheaper. Returns the node now in this place."""
    other, size = spare_depot_stop(w, depot), list_route(w, route)
    for row in range(size):
        if w.candidate[row].node == node:
            w.candidate[row].node = other
    if not adopt(w, route, size, w.routes[route].cost):
        return node
    w.state.spare -= 1
    w.nodes[node].route = POOL
    return other


@kernel
def drop_depot_stops(w: Workspace, route: int, share: float) -> None:
    """Tries removing each depot stop that is beside an empty trip, and a share of the others.

    One that must stay is tried at the other depots.
    """
    node = w.nodes[w.vehicles[route].anchor].next
    while node != NONE:
        following = w.nodes[node].next
        if is_depot_stop(w, node) and (_is_idle(w, node) or uniform(w) < share):
            touch(w, node)
            w.nodes[node].route = POOL
            if not adopt(w, route, list_route(w, route), w.routes[route].cost + 1):
                w.nodes[node].route = route
                for depot in range(w.depot_count):
                    if w.state.spare and depot != w.stops[node].depot:
                        node = _replace(w, route, node, depot)
        node = following
