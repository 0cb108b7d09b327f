"""The paper's shaking: insert, cross and iCross.

A shake draws a stop and one of its neighbours, and joins them by a new leg. That fixes where the
segments begin, and their lengths are then chosen by the estimated cost. The neighbourhoods are in
the order of the longest segment that they move.
"""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.candidates import adopt_candidate
from routestream_solver.plan.idle import any_idle_vehicle
from routestream_solver.plan.links import warp_after, warp_through
from routestream_solver.plan.neighbours import neighbours_of
from routestream_solver.plan.nodes import end_of
from routestream_solver.plan.penalties import weigh
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.rng import randint
from routestream_solver.plan.segments import warp_into
from routestream_solver.plan.travel import distance, duration
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE
from routestream_solver.search.route_copies import (
    Stretch,
    adopt_pair,
    append_stretch,
    copy_route,
    index_of,
)
from routestream_solver.search.shaking.extents import LONGEST_SEGMENT, is_movable, list_extents
from routestream_solver.search.stages import CROSS, INSERT

_LONGEST = (1, 2, 3, 6, 12, LONGEST_SEGMENT)
NEIGHBOURHOODS = len(_LONGEST)
_SECOND = LONGEST_SEGMENT
"""Where `w.extents` has the second route's segments."""
_IDLE_ODDS = 64
_WORK_A_DRAW = 30
_WORK_A_PAIR = 8

Cut = tuple[int, int]
"""The two nodes between which a segment lies."""


@inline
def _leg(w: Workspace, first: int, second: int) -> tuple[int, int]:
    origin, target = w.nodes[first].place, w.nodes[second].place
    length = distance(w, origin, target)
    return length, duration(w, origin, target, length)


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
def exchange(w: Workspace, first: Cut, second: Cut, reverse: bool) -> bool:
    """Swaps two segments, of which one may be empty. False if the routes may not be so."""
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


@inline
def _room(w: Workspace, node: int) -> int:
    """The spare capacity of the node's trip, in the first dimension."""
    route = w.nodes[node].route
    if not w.rich:
        return w.routes[route].room
    peak = w.peaks[node * w.dimensions]
    return max(w.capacities[route * w.dimensions] - max(peak.before, peak.after), 0)


@inline
def _load_change(w: Workspace, route: int, room: int, amount: int) -> float:
    """The change in a route's penalty if it takes on this amount."""
    return (max(amount - room, 0) - max(-room, 0)) * w.routes[route].load_weight


@inline
def _warp_relief(w: Workspace, after: int, until: int) -> float:
    """The penalty for the time warp that arises between two nodes of a route."""
    totals = w.routes[w.nodes[after].route]
    return warp_through(w, after, until) * totals.warp_weight if totals.warp else 0.0


@kernel
def _try_insert(w: Workspace, u: int, v: int, longest: int, slack: float) -> bool:
    """Moves a segment that begins or ends with `v` to just after or just before `u`."""
    way = randint(w, 4)
    onwards, follows = way & 1 == 0, way < 2
    if w.timed and randint(w, 4):
        onwards = follows
    beyond = w.nodes[u].next if follows else w.nodes[u].prev
    inner = w.nodes[v].prev if onwards else w.nodes[v].next
    if beyond == v or inner == u or w.nodes[beyond if follows else u].fixed:
        return False
    one, other = w.nodes[u].route, w.nodes[v].route
    rate, room, other_room = w.vehicles[one].distance_cost, _room(w, u), _room(w, v)
    skipped = w.nodes[u].arc_out if follows else w.nodes[u].arc_in
    relief = w.routes[one].penalty + w.routes[other].penalty
    old = w.nodes[v].arc_in if onwards else w.nodes[v].arc_out
    if (_leg(w, u, v)[0] - max(skipped, old)) * rate > slack + relief:
        return False
    best, least = NONE, slack
    for index in range(list_extents(w, 0, v, onwards, u, follows, longest, u, slack + relief + old * rate)):
        extent = w.extents[index]
        outer = extent.outer + 0
        before, after = (inner, outer) if onwards else (outer, inner)
        closing, direct = _leg(w, before, after)
        if follows:
            arc, drive = _leg(w, extent.node, beyond)
            warp = warp_into(w, beyond, extent.time + drive)
        else:
            arc, drive = _leg(w, beyond, extent.node)
            warp = max(w.nodes[beyond].leave + drive - extent.time, 0)
        cost = float((extent.distance + arc + closing - skipped) * rate)
        if one != other:
            cost += _load_change(w, one, room, extent.amount)
            cost += _load_change(w, other, other_room, -extent.amount)
        if w.timed:
            cost += (extent.warp + warp) * w.routes[one].warp_weight
            if cost - relief < least:
                cost -= _warp_relief(w, before, after)
        w.state.work += _WORK_A_PAIR
        if cost < least and extent.whole:
            best, least = outer, cost
    if best == NONE:
        return False
    gap = (u, beyond + 0) if follows else (beyond + 0, u)
    return exchange(w, gap, (inner + 0, best) if onwards else (best, inner + 0), onwards != follows)


@kernel
def _amount_after(w: Workspace, node: int) -> int:
    """The load of the stops that follow a node on its route, in a plain problem."""
    amount, node = 0, w.nodes[node].next
    while node < w.stop_count:
        amount, node = amount + w.needs[node].amount, w.nodes[node].next
        w.state.work += 2
    return amount


@kernel
def _try_tails(w: Workspace, a: int, b: int, reverse: bool, change: float, slack: float) -> bool:
    """Swaps all that follows `a` with all that follows `b`, or reversed with all up to `b`."""
    one, other = w.nodes[a].route, w.nodes[b].route
    if w.timed and not reverse:
        for head, tail in ((a, w.nodes[b].next + 0), (b, w.nodes[a].next + 0)):
            totals = w.routes[w.nodes[head].route]
            warp = warp_into(w, tail, w.nodes[head].leave + _leg(w, head, tail)[1])
            change += (warp - (warp_after(w, head) if totals.warp else 0)) * totals.warp_weight
    if change - w.routes[one].penalty - w.routes[other].penalty >= slack:
        return False
    if not w.rich:
        amount = _amount_after(w, b)
        if reverse:
            amount = _amount_after(w, w.vehicles[other].anchor) - amount
        amount -= _amount_after(w, a)
        change += _load_change(w, one, w.routes[one].room, amount)
        change += _load_change(w, other, w.routes[other].room, -amount)
    if change >= slack:
        return False
    second = (w.vehicles[other].anchor + 0, w.nodes[b].next + 0) if reverse else (b, end_of(w, other))
    return exchange(w, (a, end_of(w, one)), second, reverse)


@kernel
def _try_cross(w: Workspace, u: int, v: int, reverse: bool, longest: int, slack: float) -> bool:
    """Swaps a segment that follows `u` with one that begins with `v`, or reversed ends with it."""
    first, inner = w.nodes[u].next + 0, (w.nodes[v].next if reverse else w.nodes[v].prev) + 0
    if first == v or inner == u or inner == first or w.nodes[first].fixed:
        return False
    one, other = w.nodes[u].route, w.nodes[v].route
    rate, relief = w.vehicles[one].distance_cost, w.routes[one].penalty + w.routes[other].penalty
    length = _leg(w, u, v)[0] - w.nodes[u].arc_out
    if reverse:
        length += _leg(w, first, inner)[0] - w.nodes[v].arc_out
    else:
        length += _leg(w, inner, first)[0] - w.nodes[v].arc_in
    # Of a good exchange's two junctions, one costs at most half as much as both.
    if length * rate >= slack + relief * w.knobs[13]:
        return False
    reach = slack + relief - length * rate + w.run.arc_cost
    count = list_extents(w, 0, first, True, inner, not reverse, longest, v if reverse else inner, reach)
    others = list_extents(w, _SECOND, v, not reverse, u, True, longest, first if reverse else u, reach)
    if one != other and not (reverse and w.timed and (count == 0 or others == 0 or is_movable(w, w.extents[count - 1].outer) or is_movable(w, w.extents[_SECOND + others - 1].outer))):
        if _try_tails(w, u, v if reverse else inner, reverse, float(length * rate), slack):
            return True
        if w.state.dirty_routes:
            return False
    room, other_room = _room(w, u), _room(w, v)
    best, least = (NONE, NONE), slack
    w.state.work += _WORK_A_PAIR * count * others
    for i in range(count):
        a = w.extents[i]
        for j in range(_SECOND, _SECOND + others if a.whole else 0):
            b = w.extents[j]
            arc, drive = _leg(w, b.node, a.outer)
            back, drive_back = _leg(w, b.outer, a.node) if reverse else _leg(w, a.node, b.outer)
            cost = float((a.distance + b.distance + arc + back) * rate)
            if cost - relief >= least or not b.whole:
                continue
            if one != other:
                cost += _load_change(w, one, room, b.amount - a.amount)
                cost += _load_change(w, other, other_room, a.amount - b.amount)
            if w.timed:
                if reverse:
                    warp = max(w.nodes[b.outer].leave + drive_back - a.time, 0)
                else:
                    warp = warp_into(w, b.outer, a.time + drive_back)
                cost += (a.warp + warp) * w.routes[other].warp_weight
                cost += (b.warp + warp_into(w, a.outer, b.time + drive)) * w.routes[one].warp_weight
                if cost - relief < least:
                    cost -= _warp_relief(w, u, a.outer)
                    cost -= _warp_relief(w, b.outer, inner) if reverse else _warp_relief(w, inner, b.outer)
            if cost < least:
                best, least = (a.outer + 0, b.outer + 0), cost
    if best[0] == NONE:
        return False
    return exchange(w, (u, best[0]), (best[1], inner) if reverse else (inner, best[1]), reverse)


@kernel
def _try_split(w: Workspace, u: int, slack: float) -> bool:
    """Gives all that follows `u` to an idle vehicle."""
    other = any_idle_vehicle(w)
    if other == NONE or not is_movable(w, w.nodes[u].next):
        return False
    anchor, vehicle = w.vehicles[other].anchor + 0, w.vehicles[other]
    length = _leg(w, u, end_of(w, w.nodes[u].route))[0] + _leg(w, anchor, w.nodes[u].next)[0]
    change = (length - w.nodes[u].arc_out) * vehicle.distance_cost + vehicle.fixed_cost
    return _try_tails(w, u, anchor, False, float(change), slack)


@inline
def _is_open(w: Workspace, stop: int) -> bool:
    route = w.nodes[stop].route
    return route >= 0 and not w.vehicles[route].closed


@kernel
def shake_segments(w: Workspace, stage: int, slack: int) -> bool:
    """Draws moves of one kind until one is likely to add less than `slack`, and makes it."""
    longest, near = _LONGEST[w.run.neighbourhood], min(int(w.knobs[6]), w.neighbour_count)
    u = randint(w, w.stop_count)
    for _ in range(int(w.knobs[7]) if near else 0):
        w.state.work += _WORK_A_DRAW
        v = w.neighbours[neighbours_of(w, u) + randint(w, near)].stop + 0
        if _is_open(w, u) and _is_open(w, v) and not w.nodes[v].fixed:
            if stage == INSERT:
                made = _try_insert(w, u, v, longest, float(slack))
            elif stage == CROSS and randint(w, _IDLE_ODDS) == 0:
                made = _try_split(w, u, float(slack))
            else:
                made = _try_cross(w, u, v, stage != CROSS, longest, float(slack))
            if made or w.state.dirty_routes:
                return made
        u = v
    return False
