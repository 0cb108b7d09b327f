"""Local search (section 4.3): 2-opt or 3-opt, always taking the best improvement."""

from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.rng import randint
from routestream_solver.plan.workspace import Workspace
from routestream_solver.search.deadline import out_of_time
from routestream_solver.search.k_opt import (
    EMPTY,
    NO_SPLICE,
    apply_splice,
    length_if_better,
    prepare,
)

_LONGEST_STRETCH = 30
"""Of the two that 3-opt moves. It keeps a pass over a long route linear."""


@kernel
def two_opt(w: Workspace, route: int) -> bool:
    """Reverses the stretch that saves most, if any does. O(stops²)."""
    anchor, size = prepare(w, route)
    best, shortest = NO_SPLICE, w.routes[route].distance
    for i in range(anchor + 1, size - 2):
        if i % 16 == 0 and out_of_time(w):
            return False
        for j in range(i + 2, size):
            splice = (0, i), (j - 1, i - 1), EMPTY, EMPTY, EMPTY, (j, size)
            length = length_if_better(w, route, splice, shortest)
            if length < shortest:
                best, shortest = splice, length
    if shortest == w.routes[route].distance:
        return False
    apply_splice(w, route, best, shortest)
    return True


@kernel
def three_opt(w: Workspace, route: int) -> bool:
    """Cuts three arcs and joins the two stretches between them in the best of the four new ways."""
    anchor, size = prepare(w, route)
    best, shortest = NO_SPLICE, w.routes[route].distance
    for i in range(anchor + 1, size - 2):
        for j in range(i + 1, min(i + _LONGEST_STRETCH, size - 2) + 1):
            if size > _LONGEST_STRETCH and out_of_time(w):
                return False
            for k in range(j + 1, min(j + _LONGEST_STRETCH, size - 1) + 1):
                a, b, a_back, b_back = (i, j), (j, k), (j - 1, i - 1), (k - 1, j - 1)
                for one, other in ((b, a), (b_back, a), (b, a_back), (a_back, b_back)):
                    splice = (0, i), one, other, EMPTY, EMPTY, (k, size)
                    length = length_if_better(w, route, splice, shortest)
                    if length < shortest:
                        best, shortest = splice, length
    if shortest == w.routes[route].distance:
        return False
    apply_splice(w, route, best, shortest)
    return True


@kernel
def search_locally(w: Workspace) -> None:
    """Takes the routes that were shaken to a local optimum of one of the two, drawn evenly."""
    two = randint(w, 2) == 0
    for index in range(w.state.dirty_routes):
        route = w.dirty_routes[index]
        while two_opt(w, route) if two else three_opt(w, route):
            pass
