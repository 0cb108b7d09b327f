"""The paper's shaking: insert, cross and iCross. Neighbourhood k moves up to k stops."""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.idle import any_idle_vehicle
from routestream_solver.plan.labels import adopt
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.rng import randint, uniform
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE
from routestream_solver.search.route_copies import (
    Stretch,
    adopt_pair,
    append_stretch,
    copy_route,
    index_of,
)

NEIGHBOURHOODS = 6
_INSERT = 0.2
_CROSS = 0.48
_IDLE_ODDS = 10
_ATTEMPTS = 100


@kernel
def _draw_segment(w: Workspace, route: int, at: int, end: int, longest: int) -> Stretch:
    """Within the movable part of the route that is copied from `at` to `end`."""
    first = index_of(w, w.vehicles[route].anchor, at) + 1
    movable = end - 1 - first
    length = min(1 + randint(w, longest), movable) if longest else 0
    first += randint(w, movable - length + 1)
    return first, first + length


@inline
def _oriented(segment: Stretch, reverse: bool) -> Stretch:
    return (segment[1] - 1, segment[0] - 1) if reverse else segment


@kernel
def _swap_within(w: Workspace, route: int, end: int, a: Stretch, b: Stretch, reverse: bool) -> bool:
    if b[1] <= a[0]:
        a, b = b, a
    if a[1] > b[0]:
        return False
    size = append_stretch(w, append_stretch(w, 0, (0, a[0])), _oriented(b, reverse))
    size = append_stretch(w, append_stretch(w, size, (a[1], b[0])), _oriented(a, reverse))
    return adopt(w, route, append_stretch(w, size, (b[1], end)), NEVER)


@kernel
def _try_once(w: Workspace, longest: int) -> bool:
    one, other = w.nodes[randint(w, w.stop_count)].route, w.nodes[randint(w, w.stop_count)].route
    if randint(w, _IDLE_ODDS) == 0:
        other = any_idle_vehicle(w)
    if one < 0 or other == NONE or w.vehicles[one].closed or w.vehicles[other].closed:
        return False
    draw = uniform(w)
    reverse = draw >= _INSERT + _CROSS
    middle = copy_route(w, one, 0)
    a = _draw_segment(w, one, 0, middle, longest)
    if draw < _INSERT:
        longest = 0
    if one == other:
        return _swap_within(w, one, middle, a, _draw_segment(w, one, 0, middle, longest), reverse)
    end = copy_route(w, other, middle)
    b = _draw_segment(w, other, middle, end, longest)
    first = (0, a[0]), _oriented(b, reverse), (a[1], middle)
    second = (middle, b[0]), _oriented(a, reverse), (b[1], end)
    return adopt_pair(w, one, first, other, second)


@kernel
def shake_segments(w: Workspace) -> bool:
    """Draws two routes, perhaps the same, until a move between them is feasible."""
    attempts = _ATTEMPTS
    while attempts and not _try_once(w, w.run.neighbourhood + 1):
        attempts -= 1
    return attempts > 0
