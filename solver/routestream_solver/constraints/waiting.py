"""The cost of a customer's wait."""

from routestream_solver.jit.compiler import inline
from routestream_solver.plan.nodes import price
from routestream_solver.plan.workspace import Workspace


@inline
def waiting_cost(w: Workspace, node: int, start: int) -> int:
    """What it costs that the stop waits until `start`."""
    stop = w.stops[node]
    return price(w, stop.wait_cost, start - stop.wait_from)
