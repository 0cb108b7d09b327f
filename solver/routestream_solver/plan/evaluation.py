"""The full evaluation of a route: the one complete statement of what it may do and what it costs.

It works on the candidate, a list of nodes in `w.candidate` with the start and the end included.
`segments` is the quick test that insertion uses. It is exact for a plain problem, and in a rich one
its choice is confirmed here.
"""

from routestream_solver.constraints.depot_hours import apply_depot_hours, check_depot_hours
from routestream_solver.constraints.driving_limit import check_driving
from routestream_solver.constraints.duty import duty_of, limit_duty
from routestream_solver.constraints.last_start import check_first_acts, limit_first_acts
from routestream_solver.constraints.max_stops import check_max_stops
from routestream_solver.constraints.ride_limit import limit_rides
from routestream_solver.constraints.route_groups import check_groups
from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.changes import count_moved
from routestream_solver.plan.lags import check_lags
from routestream_solver.plan.loads import trace_loads
from routestream_solver.plan.nodes import balance_cost, start_of
from routestream_solver.plan.prices import price_times
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.timetable import time_route
from routestream_solver.plan.timing import trace_times
from routestream_solver.plan.trips import trace_trips
from routestream_solver.plan.violations import LATE, TOO_FAR, TOO_LONG, note_violation
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE

_WORK_A_ROW = 18


@inline
def append(w: Workspace, size: int, node: int) -> int:
    """Puts a node after the `size` rows of the candidate, and returns the new size."""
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


@kernel
def _prepare_constraints(w: Workspace, route: int, size: int) -> None:
    """Lets each constraint that the problem uses tighten rows' limits and add lags."""
    if w.has_depot_hours:
        apply_depot_hours(w, route, size)
    if w.uses.last_start:
        limit_first_acts(w, route, size)
    if w.uses.max_ride:
        limit_rides(w, size)
    if w.tracks_duty:
        limit_duty(w, route, size)


@kernel
def _check_constraints(w: Workspace, route: int, size: int) -> None:
    """Notes the first rule that the timed candidate breaks."""
    vehicle, outcome = w.vehicles[route], w.outcome
    if w.uses.route_group:
        check_groups(w, route, size)
    if outcome.first_late != NONE:
        note_violation(w, outcome.first_late, LATE)
    if outcome.distance > vehicle.max_distance:
        note_violation(w, size - 1, TOO_FAR)
    if w.tracks_duty and duty_of(w, route, size) > vehicle.max_duration:
        note_violation(w, size - 1, TOO_LONG)
    if w.uses.max_stops:
        check_max_stops(w, route, size)
    if w.uses.last_start:
        check_first_acts(w, route, size)
    if w.has_depot_hours:
        check_depot_hours(w, route, size)
    if w.uses.max_driving:
        check_driving(w, route, size)
    if outcome.lags:
        w.parts.lateness += check_lags(w, route, True)


@inline
def stands_still(w: Workspace, route: int, size: int) -> bool:
    """Whether the candidate is that of a vehicle that has no reason to move."""
    return size == 2 and not w.vehicles[route].under_way


@kernel
def _price_standing_still(w: Workspace, route: int) -> int:
    vehicle, last, parts = w.vehicles[route], w.candidate[1], w.parts
    last.distance = last.drive = w.outcome.distance = w.outcome.tie_cost = 0
    trace_times(w, route, 2, False)
    w.outcome.violation = NONE
    for index in range(vehicle.first_break, vehicle.end_break):
        w.breaks[index].row = NONE
    parts.fixed = parts.distance = parts.driving = parts.duty = parts.overtime = 0
    parts.waiting = parts.soft_lateness = parts.lateness = parts.change = 0
    parts.balance = balance_cost(w, route, 0)
    return parts.balance


@kernel
def evaluate_route(w: Workspace, route: int, size: int) -> int:
    """The candidate's cost on this vehicle, in O(size), with the tie-break if ties are broken.

    `w.outcome` then says whether it is feasible, and `w.parts` what the cost is made of.
    """
    vehicle, outcome, parts = w.vehicles[route], w.outcome, w.parts
    outcome.violation, outcome.moved, outcome.lags = NONE, 0, 0
    outcome.held, outcome.departure_hold = False, -NEVER
    w.state.work += _WORK_A_ROW * size
    trace_trips(w, route, size)
    trace_loads(w, route, size)
    if stands_still(w, route, size):
        return _price_standing_still(w, route)
    _prepare_constraints(w, route, size)
    time_route(w, route, size)
    _check_constraints(w, route, size)
    if w.change_cost:
        outcome.moved = count_moved(w, route, size)
    parts.fixed = vehicle.fixed_cost if outcome.count else 0
    parts.distance = outcome.distance * vehicle.distance_cost
    parts.change = outcome.moved * w.change_cost
    cost = parts.fixed + parts.distance + parts.change + price_times(w, route, size)
    return cost + outcome.tie_cost
