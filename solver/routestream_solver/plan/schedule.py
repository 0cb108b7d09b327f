"""Writing out every route's times and loads."""

from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.evaluation import evaluate_route, list_route
from routestream_solver.plan.nodes import closing
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.travel import depart
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@kernel
def _add_margins(w: Workspace, route: int, size: int) -> None:
    """Fills in when to leave for each row, and how much later it could begin."""
    vehicle = w.vehicles[route]
    pending = vehicle.end_break - 1
    free_by = NEVER
    for row in range(size - 1, -1, -1):
        visit = w.candidate[row]
        due = max(w.stops[visit.node].due, visit.start)
        start_by = max(closing(w, visit.node, min(due, free_by - visit.work)), visit.start)
        visit.slack = start_by - visit.start
        visit.leave = depart(w, visit.start, visit.drive)
        free_by = depart(w, start_by, visit.drive)
        while pending >= vehicle.first_break:
            pause = w.breaks[pending]
            if pause.row != NONE:
                if pause.row != row:
                    break
                free_by = min(free_by - pause.duration, max(pause.latest, pause.start))
            pending -= 1


@kernel
def write_schedule(w: Workspace) -> None:
    """Copies each route's evaluated candidate into `w.schedule`, end to end."""
    written = 0
    for route in range(w.vehicle_count):
        size = list_route(w, route)
        evaluate_route(w, route, size)
        _add_margins(w, route, size)
        for row in range(size):
            w.schedule[written + row] = w.candidate[row]
        for cell in range(size * w.dimensions):
            w.schedule_loads[written * w.dimensions + cell] = w.candidate_loads[cell]
        written += size
