"""Local search (section 4.3): 2-opt or 3-opt around what a shake changed, best improvement first.

A move is built leg by leg, as by Lin and Kernighan: it drops a leg that the shake made, and adds
legs to near stops only while it has gained. A cut is the index of the entry that follows it.
"""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.neighbours import neighbours_of
from routestream_solver.plan.rng import randint
from routestream_solver.plan.workspace import Workspace
from routestream_solver.search.deadline import out_of_time
from routestream_solver.search.k_opt import (
    EMPTY,
    NO_SPLICE,
    Splice,
    apply_splice,
    gap,
    length_if_better,
    prepare,
)

_NEIGHBOURS = 10
NEAR_CELLS = 2 * (_NEIGHBOURS + 1)
_LONG_ROUTE = 200
"""On a route of more stops, the clock is read after every move."""
_WORK_A_NEIGHBOUR = 5

Best = tuple[Splice, int]
"""A splice and its length."""


@inline
def _leg_at(w: Workspace, cut: int) -> int:
    return w.forward[cut] - w.forward[cut - 1]


@inline
def _better(w: Workspace, route: int, splice: Splice, best: Best) -> Best:
    length = length_if_better(w, route, splice, best[1])
    return (splice, length) if length < best[1] else best


@kernel
def _rejoin(w: Workspace, route: int, size: int, cuts: tuple[int, int, int], best: Best) -> Best:
    """Tries the four ways to join the two stretches between three cuts by three new legs."""
    i, k = min(cuts[0], cuts[1], cuts[2]), max(cuts[0], cuts[1], cuts[2])
    j = cuts[0] + cuts[1] + cuts[2] - i - k
    if i < j < k:
        a, b, a_back, b_back = (i, j), (j, k), (j - 1, i - 1), (k - 1, j - 1)
        for one, other in ((b, a), (b_back, a), (b, a_back), (a_back, b_back)):
            best = _better(w, route, ((0, i), one, other, EMPTY, EMPTY, (k, size)), best)
    return best


@kernel
def _list_near(w: Workspace, route: int, index: int, reach: int, at: int) -> int:
    """Lists in `w.near`, from `at`, the route's entries within `reach` of one. Returns the end."""
    stop = w.order[index]
    if stop < w.stop_count:
        base = neighbours_of(w, stop)
        w.state.work += _WORK_A_NEIGHBOUR * _NEIGHBOURS
        for cell in range(base, base + min(_NEIGHBOURS, w.neighbour_count)):
            neighbour = w.neighbours[cell]
            w.near[at] = w.positions[neighbour.stop]
            at += (neighbour.distance < reach) & (w.nodes[neighbour.stop].route == route)
    return at


@kernel
def _close_three(
    w: Workspace,
    route: int,
    bounds: tuple[int, int],
    cuts: tuple[int, int],
    ends: tuple[int, int],
    gain: int,
    best: Best,
) -> Best:
    """Tries third cuts beside the second of two loose ends, where joining the first still gains."""
    anchor, size = bounds
    for cell in range(_NEIGHBOURS + 1, _list_near(w, route, ends[1], gain, _NEIGHBOURS + 1)):
        index = w.near[cell]
        left = gain - gap(w, ends[1], index)
        for side in range(2):
            cut, loose = index + side, index + 2 * side - 1
            closing = gap(w, min(loose, ends[0]), max(loose, ends[0]))
            if cut > anchor and left + _leg_at(w, cut) > closing:
                best = _rejoin(w, route, size, (cuts[0], cuts[1], cut), best)
    return best


@kernel
def _improve_at(
    w: Workspace, route: int, bounds: tuple[int, int], cut: int, three: bool, best: Best
) -> Best:
    """The best of `best` and the moves that drop the leg at a cut."""
    anchor, size = bounds
    for side in range(2):
        joined, loose = cut - side, cut + side - 1
        for cell in range(_list_near(w, route, joined, _leg_at(w, cut), 0)):
            index = w.near[cell]
            for other_side in range(2):
                other = index + other_side
                if other <= anchor or other == cut:
                    continue
                if three:
                    gain = _leg_at(w, cut) - gap(w, joined, index) + _leg_at(w, other)
                    ends = loose, index + 2 * other_side - 1
                    best = _close_three(w, route, bounds, (cut, other), ends, gain, best)
                elif other_side == side:
                    i, j = min(cut, other), max(cut, other)
                    splice = (0, i), (j - 1, i - 1), EMPTY, EMPTY, EMPTY, (j, size)
                    best = _better(w, route, splice, best)
    return best


@inline
def _is_new_leg(w: Workspace, node: int) -> bool:
    """Whether the kept plan lacks the leg that leads to a node, in either direction."""
    previous, kept = w.nodes[node].prev, w.kept_nodes[node]
    return kept.route < 0 or (kept.prev != previous and kept.next != previous)


@kernel
def search_route(w: Workspace, route: int, three: bool, everywhere: bool) -> bool:
    """Makes the best 2-opt or 3-opt move that drops a new leg, or any leg. False if none gains."""
    bounds = anchor, size = prepare(w, route)
    for index in range(size):
        w.positions[w.order[index]] = index
    best = NO_SPLICE, w.routes[route].distance
    for cut in range(anchor + 1, size):
        if everywhere or _is_new_leg(w, w.order[cut]):
            best = _improve_at(w, route, bounds, cut, three, best)
    if best[1] == w.routes[route].distance:
        return False
    apply_splice(w, route, best[0], best[1])
    return True


@kernel
def search_locally(w: Workspace) -> None:
    """Takes the routes that were shaken to a local optimum of one of the two, drawn evenly."""
    three = randint(w, 2) == 0
    for index in range(w.state.dirty_routes):
        route = w.dirty_routes[index]
        while w.routes[route].count > 1 and search_route(w, route, three, False):
            if w.routes[route].count > _LONG_ROUTE and out_of_time(w):
                return
