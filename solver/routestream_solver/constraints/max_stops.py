"""The most stops that a vehicle may serve."""

from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.violations import TOO_MANY_STOPS, note_excess
from routestream_solver.plan.workspace import Workspace


@kernel
def check_max_stops(w: Workspace, route: int, size: int) -> None:
    """Blames each stop beyond the vehicle's limit."""
    excess = -w.vehicles[route].max_stops
    for row in range(1, size - 1):
        node = w.candidate[row].node
        if node < w.stop_count:
            excess += 1
            if excess > 0:
                note_excess(w, route, row, node, TOO_MANY_STOPS, excess)
