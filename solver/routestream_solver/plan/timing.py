"""A candidate's times, all as early as they can be."""

from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.breaks import place_breaks
from routestream_solver.plan.nodes import lateness_cost, opening
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.travel import arrive
from routestream_solver.plan.violations import LATE, note_violation
from routestream_solver.plan.workspace import Workspace


@kernel
def trace_times(w: Workspace, route: int, size: int, with_breaks: bool) -> int:
    """Fills in each row's times and the cost of travel, and returns the cost of lateness."""
    vehicle, free = w.vehicles[route], w.needs[w.candidate[0].node].earliest
    pending = vehicle.first_break if with_breaks else vehicle.end_break
    if pending < vehicle.end_break:
        place_breaks(w, route, size)
    driving = elapsed = penalty = 0
    latest_departure = NEVER
    for row in range(size):
        while pending < vehicle.end_break and w.breaks[pending].row == row:
            pause = w.breaks[pending]
            pause.start = max(free, pause.earliest)
            free = pause.start + pause.duration
            pending += 1
        visit = w.candidate[row]
        arrival = arrive(w, free, visit.drive)
        start = max(opening(w, visit.node, arrival), visit.ready)
        limit = w.needs[visit.node].limit
        if start > w.stops[visit.node].due:
            penalty = min(penalty + lateness_cost(w, visit.node, start), int(w.penalty_cap))
            if start > limit:
                note_violation(w, row, LATE)
        driving += arrival - free
        elapsed += arrival - free
        latest_departure = min(latest_departure, limit - elapsed)
        elapsed += visit.work
        visit.free, visit.arrival, visit.start, visit.elapsed = free, arrival, start, elapsed
        free = start + visit.work
    w.outcome.latest_departure = latest_departure
    w.outcome.travel_cost = (
        w.outcome.distance * vehicle.distance_cost + driving * vehicle.duration_cost
    )
    return penalty
