"""The driving limit. `plan.breaks` places the breaks that it calls for; this file checks them."""

from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.nodes import is_depot_stop
from routestream_solver.plan.violations import TOO_MUCH_DRIVING, note_excess
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@kernel
def check_driving(w: Workspace, route: int, size: int) -> None:
    """Blames each leg at whose end the vehicle has driven too long without a break."""
    vehicle = w.vehicles[route]
    driving, pending, owner = vehicle.driven, vehicle.first_break, w.candidate[0].node
    for row in range(1, size):
        visit = w.candidate[row]
        while pending < vehicle.end_break and NONE < w.breaks[pending].row <= row:
            if w.breaks[pending].duration >= vehicle.driving_break:
                driving = 0
            pending += 1
        driving = (0 if visit.rests else driving) + visit.arrival - visit.free
        # A depot stop's node is borrowed, so it cannot hold an excuse.
        if not is_depot_stop(w, visit.node):
            owner = visit.node
        if visit.drive:
            note_excess(w, route, row, owner, TOO_MUCH_DRIVING, driving - vehicle.max_driving)
