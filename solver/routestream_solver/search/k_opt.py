"""Rearranging one route: cutting its copy into stretches and joining them another way.

A splice's change in distance takes O(1), from sums along the copy in each direction. Only a splice
that is shorter is evaluated.
"""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.candidates import adopt_candidate, price_candidate
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.segments import visit_forwards
from routestream_solver.plan.travel import distance, duration
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE
from routestream_solver.search.route_copies import Stretch, append_stretch, copy_route, index_of

Splice = tuple[Stretch, Stretch, Stretch, Stretch, Stretch, Stretch]
"""The new route's stretches. The first and the last run forwards; any other may be empty."""

_WORK_A_STEP = 6
_WORK_A_SPLICE = 25

EMPTY = (0, 0)
NO_SPLICE = (EMPTY, EMPTY, EMPTY, EMPTY, EMPTY, EMPTY)


@inline
def gap(w: Workspace, first: int, second: int) -> int:
    """The distance between two entries of the copy."""
    return distance(w, w.nodes[w.order[first]].place, w.nodes[w.order[second]].place)


@kernel
def sum_copy(w: Workspace, size: int) -> None:
    """Sums the distances along the copy, in each direction."""
    w.forward[0] = w.backward[0] = 0
    w.state.work += 2 * _WORK_A_STEP * size
    for index in range(1, size):
        w.forward[index] = w.forward[index - 1] + gap(w, index - 1, index)
        w.backward[index] = w.backward[index - 1]
        if index < size - 1:
            w.backward[index] += gap(w, index, index - 1)


@kernel
def prepare(w: Workspace, route: int) -> Stretch:
    """Copies the route. Returns the index of its anchor, and its size."""
    size = copy_route(w, route, 0)
    sum_copy(w, size)
    w.state.intact = size
    return index_of(w, w.vehicles[route].anchor, 0), size


@kernel
def length_of(w: Workspace, splice: Splice) -> int:
    """The distance of the route that a splice makes, in O(1)."""
    total, last = 0, NONE
    w.state.work += _WORK_A_SPLICE
    for first, end in splice:
        if first == end:
            continue
        if last != NONE:
            total += gap(w, last, first)
        if first < end:
            last = end - 1
            total += w.forward[last] - w.forward[first]
        else:
            last = end + 1
            total += w.backward[first] - w.backward[last]
    return total


@kernel
def list_splice(w: Workspace, splice: Splice) -> int:
    """Lists a splice as the candidate, and returns its size."""
    size = 0
    for stretch in splice:
        size = append_stretch(w, size, stretch)
    return size


@kernel
def _may_be_on_time(w: Workspace, route: int, splice: Splice) -> bool:
    """False if the splice's windows alone make it later than the route is."""
    known = min(splice[0][1], w.state.intact)
    before, warp = w.nodes[w.order[known - 1]], 0
    leave = before.leave
    for part in range(len(splice)):
        first, end = splice[part]
        for index in range(first if part else known, end, 1 if first <= end else -1):
            node = w.order[index]
            origin, target = before.place, w.nodes[node].place
            if node < w.stop_count:
                drive = duration(w, origin, target, distance(w, origin, target))
                leave, own_warp = visit_forwards(w, node, leave + drive)
                before, warp = w.nodes[node], warp + own_warp
                w.state.work += _WORK_A_STEP
                if warp > w.routes[route].warp:
                    return False
    return True


@kernel
def length_if_better(w: Workspace, route: int, splice: Splice, shortest: int) -> int:
    """The splice's length if it is under `shortest`, feasible and a saving; else `NEVER`."""
    length = length_of(w, splice)
    if length >= shortest or (w.has_deadlines and not _may_be_on_time(w, route, splice)):
        return NEVER
    cost = price_candidate(w, route, list_splice(w, splice))
    return length if cost < w.routes[route].cost else NEVER


@kernel
def apply_splice(w: Workspace, route: int, splice: Splice, length: int) -> None:
    """Makes a splice of this length the route."""
    w.state.predicted += (length - w.routes[route].distance) * w.vehicles[route].distance_cost
    adopt_candidate(w, route, list_splice(w, splice))
