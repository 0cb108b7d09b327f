"""How far a candidate strays from the warm start."""

from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@kernel
def count_moved(w: Workspace, route: int, size: int) -> int:
    """Counts requests from other vehicles, and stops outside the longest run in its old order."""
    moved = kept = 0
    # `scratch[k]` is the lowest rank that ends a rising run of k + 1 stops.
    for row in range(1, size - 1):
        node = w.candidate[row].node
        stop = w.stops[node]
        if stop.old_vehicle != route:
            moved += stop.old_vehicle != NONE and stop.lead == node
        elif kept == 0 or w.scratch[kept - 1] < stop.old_position:
            w.scratch[kept] = stop.old_position
            kept += 1
        else:
            low, high = 0, kept - 1
            while low < high:
                middle = (low + high) >> 1
                if w.scratch[middle] < stop.old_position:
                    low = middle + 1
                else:
                    high = middle
            w.scratch[low] = stop.old_position
            moved += 1
    return moved
