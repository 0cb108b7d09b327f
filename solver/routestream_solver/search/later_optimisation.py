"""Later optimisation (section 4.4): the unstringing and stringing of GENIUS.

From Gendreau, Hertz and Laporte, 1992. A stop is taken out and put back while the route is
reconnected around it, in one of two ways each, and new arcs join only near stops. The letters are
theirs; a route is a path here, so no stretch wraps around its ends.
"""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.nodes import end_of
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.undo_log import keep
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE
from routestream_solver.search.deadline import out_of_time
from routestream_solver.search.k_opt import (
    EMPTY,
    NO_SPLICE,
    Splice,
    apply_splice,
    gap,
    length_if_better,
    length_of,
    list_splice,
    prepare,
    sum_copy,
)
from routestream_solver.search.route_copies import index_of
from routestream_solver.search.stages import LATER_OPTIMISATION

_Near = tuple[int, int, int, int]


@kernel
def _near(w: Workspace, index: int, first: int, end: int) -> _Near:
    """The four entries from `first` up to `end` that are nearest to one, padded with `NONE`."""
    a = b = c = d = (NEVER, NONE)
    w.state.work += 6 * max(end - first, 1)
    for other in range(first, end):
        entry = (gap(w, other, index), other)
        if entry[0] < a[0]:
            a, b, c, d = entry, a, b, c
        elif entry[0] < b[0]:
            b, c, d = entry, b, c
        elif entry[0] < c[0]:
            c, d = entry, c
        elif entry[0] < d[0]:
            d = entry
    return a[1], b[1], c[1], d[1]


@kernel
def _unstring(w: Workspace, i: int, size: int) -> Splice:
    """The shortest route without entry `i`."""
    best = (0, i), EMPTY, EMPTY, EMPTY, EMPTY, (i + 1, size)
    shortest = length_of(w, best)
    near_next = _near(w, i + 1, i + 2, size - 1)
    for k in _near(w, i - 1, i + 1, size - 1):
        if k == NONE:
            break
        for j in near_next:
            if j > k:
                splice = (0, i), (k, i), (j, k), EMPTY, EMPTY, (j + 1, size)
                if length_of(w, splice) < shortest:
                    best, shortest = splice, length_of(w, splice)
            elif j != NONE:
                for m in _near(w, k + 1, j, k):
                    splice = (0, i), (k, m), (j - 1, i), (j, m + 1), EMPTY, (k + 1, size)
                    if m != NONE and length_of(w, splice) < shortest:
                        best, shortest = splice, length_of(w, splice)
    return best


@kernel
def _string(w: Workspace, route: int, anchor: int, size: int) -> bool:
    """Puts entry `size` into the copy before it, if that makes the route better than it was."""
    best, shortest = NO_SPLICE, w.routes[route].distance
    stop, near = (size, size + 1), _near(w, size, anchor, size - 1)
    for i in near:
        if i == NONE:
            break
        for at in range(max(i, anchor + 1), i + 2):
            splice = (0, at), stop, EMPTY, EMPTY, EMPTY, (at, size)
            if length_if_better(w, route, splice, shortest) < shortest:
                best, shortest = splice, length_of(w, splice)
        for j in near:
            if j <= i:
                continue
            near_beyond = _near(w, j + 1, i + 2, j + 1)
            for k in _near(w, i + 1, j + 1, size - 1):
                if k == NONE:
                    break
                splice = (0, i + 1), stop, (j, i), (k, j), EMPTY, (k + 1, size)
                if length_if_better(w, route, splice, shortest) < shortest:
                    best, shortest = splice, length_of(w, splice)
                for m in near_beyond:
                    splice = (0, i + 1), stop, (j, m - 1), (j + 1, k), (m - 1, i), (k, size)
                    if m != NONE and length_if_better(w, route, splice, shortest) < shortest:
                        best, shortest = splice, length_of(w, splice)
    if shortest == w.routes[route].distance:
        return False
    apply_splice(w, route, best, shortest)
    return True


@inline
def _surroundings(w: Workspace, stop: int) -> int:
    return w.nodes[stop].prev * w.node_count + w.nodes[stop].next + 1


@kernel
def _restring_stop(w: Workspace, route: int, stop: int) -> bool:
    anchor, size = prepare(w, route)
    index = index_of(w, stop, anchor)
    list_splice(w, _unstring(w, index, size))
    w.state.intact = index
    for row in range(size - 1):
        w.order[row] = w.candidate[row].node
    w.order[size - 1] = stop
    sum_copy(w, size - 1)
    return _string(w, route, anchor, size - 1)


@kernel
def restring(w: Workspace, route: int, until: int) -> None:
    """Unstrings and strings each stop in turn, and begins again after every gain.

    A stop that lies where it did at its last try is passed over. It ends when the work is `until`.
    """
    node = w.nodes[w.vehicles[route].anchor].next
    while node != end_of(w, route) and w.state.work < until:
        if node < w.stop_count and w.restrung[node] != _surroundings(w, node):
            if out_of_time(w):
                return
            w.restrung[node] = _surroundings(w, node)
            if _restring_stop(w, route, node):
                node = w.vehicles[route].anchor
        w.state.work += 2
        node = w.nodes[node].next


@kernel
def optimise_later(w: Workspace) -> None:
    """Restrings the routes in which the kept plan differs from the last best, as credit allows."""
    stage = w.stages[LATER_OPTIMISATION]
    until = NEVER if stage.share >= 1 else w.state.work + int(stage.credit) + 1
    for index in range(w.state.unsaved):
        if not w.vehicles[w.unsaved[index]].closed:
            restring(w, w.unsaved[index], until)
    keep(w)
