"""Writing out routes' times, loads and costs."""

from routestream_solver.constraints.soft_windows import soft_end
from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.evaluation import evaluate_route, list_route, stands_still
from routestream_solver.plan.lags import time_of
from routestream_solver.plan.records import DRIVING_BREAK, NO_BREAK
from routestream_solver.plan.timetable import takes_breaks
from routestream_solver.plan.timing import trace_latest, trace_times
from routestream_solver.plan.travel import depart
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NO_LIMIT, NONE


@kernel
def _take_first_breaks_after_starting(w: Workspace, route: int, size: int) -> None:
    """Shows a break as before the first leg, not before the start, where the two are the same."""
    vehicle, first = w.vehicles[route], w.candidate[0]
    if first.work or first.start > first.arrival or first.ready > w.needs[first.node].earliest:
        return
    if first.hours != NONE or (w.outcome.lags and first.last_delivery != NONE):
        return
    if vehicle.first_break < vehicle.end_break and w.breaks[vehicle.first_break].row == 0:
        for index in range(vehicle.first_break, vehicle.end_break):
            if w.breaks[index].row == 0:
                w.breaks[index].row = 1
        trace_times(w, route, size, True)


@kernel
def _add_margins(w: Workspace, route: int, size: int) -> None:
    """Fills in when to leave for each row, how late it is, and how much later it could begin."""
    vehicle, moves = w.vehicles[route], not stands_still(w, route, size)
    for row in range(size):
        visit = w.candidate[row]
        due = vehicle.soft_end_time if row == size - 1 else soft_end(w, visit.node, visit.start)
        visit.latest, visit.end = due, visit.start + visit.work
        visit.soft_late = max(visit.start - due, 0) if moves else 0
        visit.late = max(visit.start - w.stops[visit.node].due, 0) if moves else 0
    for index in range(w.outcome.lags):
        lag = w.lags[index]
        second = w.candidate[lag.second]
        second.latest = min(second.latest, time_of(w, lag.first) + lag.limit)
    trace_latest(w, route, size)
    for row in range(size):
        visit = w.candidate[row]
        visit.slack = visit.latest - visit.start
        visit.leave = depart(w, visit.start, visit.drive)
        # Setting off just in time may meet heavier traffic than the driving limit was kept in.
        slower = visit.start - visit.leave > visit.arrival - visit.free
        if slower and vehicle.max_driving < NO_LIMIT:
            visit.leave = visit.free


@kernel
def _blame_break(w: Workspace, route: int, size: int) -> int:
    """The first break that makes the infeasible candidate so, as the breaks are added in turn."""
    vehicle = w.vehicles[route]
    end_break, max_driving, blamed = vehicle.end_break, vehicle.max_driving, DRIVING_BREAK
    vehicle.max_driving = NO_LIMIT
    for end in range(vehicle.first_break, end_break + 1):
        vehicle.end_break = end
        evaluate_route(w, route, size)
        if w.outcome.violation != NONE:
            blamed = NO_BREAK if end == vehicle.first_break else end - 1
            break
    vehicle.end_break, vehicle.max_driving = end_break, max_driving
    evaluate_route(w, route, size)
    return blamed


@kernel
def write_route_parts(w: Workspace, route: int) -> int:
    """Evaluates a route as it stands into `w.route_parts`. Returns the candidate's size."""
    size = list_route(w, route)
    evaluate_route(w, route, size)
    w.parts.violation, w.parts.cause = w.outcome.violation, w.outcome.cause
    w.parts.tie_cost, w.parts.blamed_break = w.outcome.tie_cost, NO_BREAK
    w.route_parts[route] = w.parts
    return size


@kernel
def write_route_schedule(w: Workspace, route: int, at: int) -> int:
    """Copies one route's rows into `w.schedule`, from index `at`. Returns how many they are."""
    size = write_route_parts(w, route)
    if w.outcome.violation != NONE and takes_breaks(w, route):
        w.route_parts[route].blamed_break = _blame_break(w, route, size)
    _take_first_breaks_after_starting(w, route, size)
    _add_margins(w, route, size)
    for row in range(size):
        w.schedule[at + row] = w.candidate[row]
    for cell in range(size * w.dimensions):
        w.schedule_loads[at * w.dimensions + cell] = w.candidate_loads[cell]
    return size


@kernel
def write_schedule(w: Workspace) -> None:
    """Copies every route's rows into `w.schedule`, end to end."""
    written = 0
    for route in range(w.vehicle_count):
        written += write_route_schedule(w, route, written)
