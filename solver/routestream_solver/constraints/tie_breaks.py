"""Small costs that choose among plans that are nearly equal: serve sooner, call at a door once."""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.nodes import price
from routestream_solver.plan.workspace import Workspace


@inline
def urgency_cost(w: Workspace, node: int, start: int) -> int:
    """The tie-break for starting a stop at `start` rather than as soon as it could."""
    stop = w.stops[node]
    return price(w, stop.urgency, start - max(stop.wait_from, w.needs[node].earliest))


@inline
def call_cost(w: Workspace, previous: int, node: int) -> int:
    """The tie-break for a stop that is at another place than the node before it."""
    moves = node < w.stop_count and w.nodes[previous].place != w.nodes[node].place
    return w.call_weight if moves else 0


@kernel
def tie_cost(w: Workspace, size: int) -> int:
    """The sum of the tie-breaks along the timed candidate."""
    cost = 0
    for row in range(1, size - 1):
        visit = w.candidate[row]
        cost += urgency_cost(w, visit.node, visit.start)
        cost += call_cost(w, w.candidate[row - 1].node, visit.node)
    return cost
