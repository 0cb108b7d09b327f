"""What insert, cross and iCross share: estimates of penalties, and making the move."""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.candidates import adopt_candidate
from routestream_solver.plan.links import warp_through
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.travel import distance, duration
from routestream_solver.plan.workspace import Workspace
from routestream_solver.search.route_copies import (
    Stretch,
    adopt_pair,
    append_stretch,
    copy_route,
    index_of,
)

WORK_AN_ESTIMATE = 8

Cut = tuple[int, int]
"""The two nodes between which a segment lies."""


@inline
def leg_between(w: Workspace, first: int, second: int) -> tuple[int, int]:
    """The distance and the duration from one node to another, by the problem's own travel."""
    origin, target = w.nodes[first].place, w.nodes[second].place
    length = distance(w, origin, target)
    return length, duration(w, origin, target, length)


@inline
def room_at(w: Workspace, node: int) -> int:
    """The spare capacity of a planned node's trip, in the first dimension."""
    route = w.nodes[node].route
    if not w.rich:
        return w.routes[route].room
    peak = w.peaks[node * w.dimensions]
    return max(w.capacities[route * w.dimensions] - max(peak.before, peak.after), 0)


@inline
def load_change(w: Workspace, route: int, room: int, amount: int) -> float:
    """The change in a route's penalty if it takes on this amount, or gives up a negative one."""
    return (max(amount - room, 0) - max(-room, 0)) * w.routes[route].load_weight


@inline
def warp_relief(w: Workspace, cut: Cut) -> float:
    """The penalty for the time warp that arises between two nodes of a route."""
    totals = w.routes[w.nodes[cut[0]].route]
    return warp_through(w, cut[0], cut[1]) * totals.warp_weight if totals.warp else 0.0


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
    return adopt_candidate(w, route, append_stretch(w, size, (b[1], end)))


@kernel
def swap_segments(w: Workspace, first: Cut, second: Cut, reverse: bool) -> bool:
    """Swaps two segments, of which one may be empty. False if they overlap or break a rule."""
    one, other = w.nodes[first[0]].route, w.nodes[second[0]].route
    middle = copy_route(w, one, 0)
    a = index_of(w, first[0], 0) + 1, index_of(w, first[1], 0)
    if one == other:
        b = index_of(w, second[0], 0) + 1, index_of(w, second[1], 0)
        return _swap_within(w, one, middle, a, b, reverse)
    end = copy_route(w, other, middle)
    b = index_of(w, second[0], middle) + 1, index_of(w, second[1], middle)
    ones = (0, a[0]), _oriented(b, reverse), (a[1], middle)
    others = (middle, b[0]), _oriented(a, reverse), (b[1], end)
    return adopt_pair(w, one, ones, other, others, NEVER)
