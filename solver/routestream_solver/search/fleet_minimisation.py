"""Doing without a vehicle, where one costs more than its driving.

No single shake empties a route, so a route is dissolved into the pool and the search must house
its requests in the others.
"""

from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.evaluation import append
from routestream_solver.plan.labels import adopt
from routestream_solver.plan.nodes import end_of, start_of
from routestream_solver.plan.records import NEVER, POOL
from routestream_solver.plan.removed import leave_out
from routestream_solver.plan.undo_log import keep, touch
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE

_PATIENCE = 2.0
"""The phase lasts until the progress is this many times that at its last success."""
_AT_MOST = 0.85


@kernel
def _may_dissolve(w: Workspace, route: int) -> bool:
    vehicle = w.vehicles[route]
    if vehicle.closed or vehicle.fixed_stops or vehicle.under_way or not vehicle.fixed_cost:
        return False
    node = w.nodes[start_of(w, route)].next
    while node != end_of(w, route) and w.stops[node].vehicle == NONE:
        node = w.nodes[node].next
    return node == end_of(w, route)


@kernel
def fixed_costs_dominate(w: Workspace) -> bool:
    """Whether the used vehicles' fixed costs outweigh their driving."""
    fixed = 0
    for route in range(w.vehicle_count):
        if w.routes[route].count:
            fixed += w.vehicles[route].fixed_cost
    return fixed > w.run.arc_cost * w.stop_count


@kernel
def _dissolve_route(w: Workspace) -> bool:
    """Moves the route with the fewest stops into the pool. False if none can go."""
    smallest = NONE
    for route in range(w.vehicle_count):
        count = w.routes[route].count
        if count and (smallest == NONE or count < w.routes[smallest].count):
            smallest = route if _may_dissolve(w, route) else smallest
    if smallest == NONE or w.state.used <= w.run.fewest_routes:
        return False
    node = w.nodes[start_of(w, smallest)].next
    while node != end_of(w, smallest):
        touch(w, node)
        w.nodes[node].route = POOL
        if w.stops[node].lead == node:
            leave_out(w, node)
        node = w.nodes[node].next
    adopt(w, smallest, append(w, append(w, 0, start_of(w, smallest)), node), NEVER)
    keep(w)
    w.state.fleet_limit = w.state.used
    return True


@kernel
def keeps_eliminating(w: Workspace) -> bool:
    """Dissolves a route if every request is housed. False when the phase is over."""
    run = w.run
    if run.progress >= max(w.tuning.elimination, min(_PATIENCE * run.eliminated, _AT_MOST)):
        return False
    if w.state.missing:
        return True
    run.eliminated = run.progress
    return _dissolve_route(w)
