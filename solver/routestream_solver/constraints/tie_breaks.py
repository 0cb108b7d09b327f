"""Small costs that choose among plans that are nearly equal: serve sooner, call at a door once."""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.nodes import is_depot_stop, price
from routestream_solver.plan.workspace import Workspace


@inline
def urgency_cost(w: Workspace, node: int, start: int) -> int:
    """The tie-break for starting a stop at `start` rather than as soon as it could."""
    stop = w.stops[node]
    return price(w, stop.urgency, start - max(stop.wait_from, w.needs[node].earliest))


@inline
def call_cost(w: Workspace, previous: int, node: int) -> int:
    """The tie-break for a stop, unless it is at the place of the stop or the start before it."""
    stays = w.nodes[previous].place == w.nodes[node].place and not is_depot_stop(w, previous)
    return 0 if stays or node >= w.stop_count else w.call_weight


@kernel
def tie_cost(w: Workspace, size: int) -> int:
    """The sum of the tie-breaks along the timed candidate."""
    cost = 0
    for row in range(1, size - 1):
        visit = w.candidate[row]
        cost += urgency_cost(w, visit.node, visit.start)
        cost += call_cost(w, w.candidate[row - 1].node, visit.node)
    return cost
