"""Soft window ends: a stop may start after one, at a price."""

from routestream_solver.jit.compiler import inline
from routestream_solver.plan.nodes import price
from routestream_solver.plan.workspace import Workspace


@inline
def soft_end(w: Workspace, node: int, start: int) -> int:
    """The soft end of the window that `start` lies in."""
    stop = w.stops[node]
    if not w.has_gaps:
        return stop.soft_latest
    for index in range(stop.first_gap, stop.end_gap):
        if start <= w.gaps[index].closes:
            return w.gaps[index].soft_end
    return stop.soft_latest


@inline
def soft_lateness_cost(w: Workspace, node: int, start: int) -> int:
    """What it costs that the stop starts after its soft end."""
    return price(w, w.stops[node].late_cost, start - soft_end(w, node, start))
