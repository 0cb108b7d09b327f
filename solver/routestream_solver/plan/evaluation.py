"""The candidate: a candidate route as a list of nodes, start and end included.

`evaluate_route` states in full what a route costs and may do. Every quicker test is either exact
for plain problems or is confirmed here.
"""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.changes import count_moved
from routestream_solver.plan.loads import trace_loads
from routestream_solver.plan.nodes import balance_cost, start_of
from routestream_solver.plan.timing import trace_times
from routestream_solver.plan.trips import trace_trips
from routestream_solver.plan.violations import TOO_FAR, TOO_LONG, note_violation
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@inline
def append(w: Workspace, size: int, node: int) -> int:
    w.candidate[size].node = node
    return size + 1


@kernel
def list_route(w: Workspace, route: int) -> int:
    """Lists the route as it stands, less what has been removed from it. Returns the size."""
    size, node = 0, start_of(w, route)
    while node != NONE:
        if w.nodes[node].route == route:
            size = append(w, size, node)
        node = w.nodes[node].next
    return size


@inline
def duration_of(w: Workspace, size: int) -> int:
    """Of the evaluated candidate, when it sets off as late as it can."""
    last = w.candidate[size - 1]
    return max(last.elapsed, last.start - max(w.outcome.latest_departure, w.candidate[0].start))


@kernel
def _stand_still(w: Workspace, route: int) -> None:
    vehicle, last = w.vehicles[route], w.candidate[1]
    last.distance = last.drive = w.outcome.distance = 0
    trace_times(w, route, 2, False)
    w.outcome.violation = NONE
    for index in range(vehicle.first_break, vehicle.end_break):
        w.breaks[index].row = NONE


@kernel
def evaluate_route(w: Workspace, route: int, size: int) -> int:
    """The candidate's cost on this vehicle, in O(size). `w.outcome` says whether it is feasible."""
    vehicle, outcome = w.vehicles[route], w.outcome
    outcome.violation, outcome.moved = NONE, 0
    trace_trips(w, route, size)
    trace_loads(w, route, size)
    if size == 2 and not vehicle.under_way:
        _stand_still(w, route)
        return balance_cost(w, route, 0)
    cost = trace_times(w, route, size, True)
    if outcome.distance > vehicle.max_distance:
        note_violation(w, size - 1, TOO_FAR)
    if duration_of(w, size) > vehicle.max_duration:
        note_violation(w, size - 1, TOO_LONG)
    if outcome.count:
        cost += vehicle.fixed_cost
    if w.change_cost:
        outcome.moved = count_moved(w, route, size)
        cost += outcome.moved * w.change_cost
    return cost + outcome.travel_cost + balance_cost(w, route, w.candidate[size - 1].elapsed)
