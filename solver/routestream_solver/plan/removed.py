"""The requests that an iteration has removed from routes or from the pool."""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.nodes import second_stop
from routestream_solver.plan.records import POOL, REMOVED
from routestream_solver.plan.undo_log import touch
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE, REQUIRED


@inline
def _set_route(w: Workspace, lead: int, route: int) -> None:
    touch(w, lead)
    w.nodes[lead].route = route
    if w.rich:
        second = second_stop(w, lead)
        if second != NONE:
            touch(w, second)
            w.nodes[second].route = route


@inline
def charge(w: Workspace, lead: int, sign: int) -> None:
    """Counts a request as unplanned, or with a sign of -1 no longer."""
    prize = w.stops[lead].prize
    if prize == REQUIRED:
        w.state.missing += sign
    else:
        w.state.cost += sign * prize


@inline
def remove(w: Workspace, stop: int) -> None:
    """Removes the stop's request. Its route still links it, until the caller closes up."""
    lead = w.stops[stop].lead if w.rich else stop
    if w.nodes[lead].route == POOL:
        charge(w, lead, -1)
    _set_route(w, lead, REMOVED)
    w.removed[w.state.removed_count] = lead
    w.state.removed_count += 1


@kernel
def leave_out(w: Workspace, lead: int) -> None:
    """Puts a removed request into the pool."""
    _set_route(w, lead, POOL)
    charge(w, lead, 1)


@kernel
def sort_removed(w: Workspace) -> None:
    """Sorts the removed requests by rising `keys`. Shell's method suits both a dozen and all."""
    gap = 1
    while gap < w.state.removed_count // 9:
        gap = 3 * gap + 1
    while gap:
        for index in range(gap, w.state.removed_count):
            key, lead = w.keys[index], w.removed[index]
            while index >= gap and w.keys[index - gap] > key:
                w.keys[index], w.removed[index] = w.keys[index - gap], w.removed[index - gap]
                index -= gap
            w.keys[index], w.removed[index] = key, lead
        gap //= 3
