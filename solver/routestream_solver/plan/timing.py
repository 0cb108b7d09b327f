"""The earliest and the latest times of the candidate route, once its breaks have their places."""

from routestream_solver.constraints.depot_hours import depot_closing, depot_opening
from routestream_solver.jit.compiler import inline, specialised
from routestream_solver.plan.modes import has_even_time
from routestream_solver.plan.nodes import closing, lateness_cost, opening
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.travel import arrive, depart
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@inline
def _keeps_hours(w: Workspace, row: int) -> bool:
    return w.has_depot_hours and w.candidate[row].hours != NONE


@inline
def earliest_start(w: Workspace, row: int, arrival: int) -> int:
    """When the work of a row can start, for a vehicle that arrives at `arrival`."""
    visit = w.candidate[row]
    start = opening(w, visit.node, max(arrival, visit.ready, visit.hold))
    return depot_opening(w, visit.hours, start) if _keeps_hours(w, row) else start


@inline
def latest_start(w: Workspace, row: int, bound: int) -> int:
    """The last time at or before `bound` at which the work of a row could start."""
    visit = w.candidate[row]
    start = closing(w, visit.node, bound)
    return depot_closing(w, visit.hours, start) if _keeps_hours(w, row) else start


@specialised(has_even_time)
def trace_times(w: Workspace, route: int, size: int, with_breaks: bool) -> None:
    """Drives the candidate as early as it can, and fills in each row's times and any lateness."""
    vehicle, free = w.vehicles[route], w.needs[w.candidate[0].node].earliest
    pending = vehicle.first_break if with_breaks else vehicle.end_break
    driving = elapsed = idle = penalty = 0
    first_late = NONE
    for row in range(size):
        visit = w.candidate[row]
        while pending < vehicle.end_break and w.breaks[pending].row == row:
            pause = w.breaks[pending]
            pause.start = max(free, pause.earliest)
            idle += pause.start - free
            free = pause.start + pause.duration
            pending += 1
        if visit.rests and with_breaks:
            free += vehicle.driving_break
        if row == 1:
            if w.outcome.held and w.outcome.departure_hold > free:
                idle, free = idle + w.outcome.departure_hold - free, w.outcome.departure_hold
            w.outcome.idle_at_departure = idle
        arrival = arrive(w, free, visit.drive)
        start = earliest_start(w, row, arrival)
        late = start - w.stops[visit.node].due
        if late > 0:
            penalty = min(penalty + lateness_cost(w, late), int(w.penalty_cap))
            if start > w.needs[visit.node].limit and first_late == NONE:
                first_late = row
        driving += arrival - free
        elapsed += arrival - free + visit.work
        idle = idle + start - arrival if row else 0
        visit.free, visit.arrival, visit.start = free, arrival, start
        visit.elapsed, visit.idle = elapsed, idle
        free = start + visit.work
    w.outcome.driving, w.outcome.first_late, w.parts.lateness = driving, first_late, penalty


@specialised(has_even_time)
def trace_latest(w: Workspace, route: int, size: int) -> None:
    """Lowers each row's `latest` to the last start that makes no row late, or later than it is.

    The caller first sets `latest` to any further bound. It never ends up before the row's start.
    """
    vehicle = w.vehicles[route]
    pending, free_by = vehicle.end_break - 1, NEVER
    for row in range(size - 1, -1, -1):
        visit = w.candidate[row]
        bound = min(visit.latest, visit.limit, w.stops[visit.node].due, free_by - visit.work)
        visit.latest = max(latest_start(w, row, bound), visit.start)
        free_by = depart(w, visit.latest, visit.drive)
        if visit.rests:
            free_by -= vehicle.driving_break
        while pending >= vehicle.first_break:
            pause = w.breaks[pending]
            if pause.row != NONE:
                if pause.row != row:
                    break
                free_by = min(free_by - pause.duration, max(pause.latest, pause.start))
            pending -= 1
