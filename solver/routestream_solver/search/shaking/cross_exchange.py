"""The paper's cross, which swaps two segments, and its iCross, which also reverses them.

The longest segments reach a route's end, which makes the move 2-opt*.
"""

from routestream_solver.jit.compiler import inline, kernel, widen
from routestream_solver.plan.idle import any_idle_vehicle
from routestream_solver.plan.links import warp_after
from routestream_solver.plan.nodes import end_of
from routestream_solver.plan.segments import warp_into
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE
from routestream_solver.search.shaking.extents import LONGEST_SEGMENT, is_movable, list_extents
from routestream_solver.search.shaking.segment_moves import (
    WORK_AN_ESTIMATE,
    Cut,
    leg_between,
    load_change,
    room_at,
    swap_segments,
    warp_relief,
)

_SECOND = LONGEST_SEGMENT
"""Where `w.extents` has the second route's segments."""
_WORK_A_STOP = 2


@kernel
def _amount_after(w: Workspace, node: int) -> int:
    """The load of the stops that follow a node on its route, in a plain problem."""
    amount, node = 0, w.nodes[node].next
    while node < w.stop_count:
        amount, node = amount + w.needs[node].amount, w.nodes[node].next
        w.state.work += _WORK_A_STOP
    return amount


@inline
def _warp_change(w: Workspace, head: int, tail: int) -> float:
    """The change in penalty if `head` goes on to the tail of another route."""
    totals = w.routes[w.nodes[head].route]
    warp = warp_into(w, tail, w.nodes[head].leave + leg_between(w, head, tail)[1])
    return (warp - (warp_after(w, head) if totals.warp else 0)) * totals.warp_weight


@kernel
def _try_tails(w: Workspace, a: int, b: int, reverse: bool, change: float, slack: float) -> bool:
    """Swaps all that follows `a` with all that follows `b`, or reversed with all up to `b`.

    `change` is the cost of the two new legs, less that of the old.
    """
    one, other = w.nodes[a].route, w.nodes[b].route
    anchor, following = widen(w.vehicles[other].anchor), widen(w.nodes[b].next)
    if w.timed and not reverse:
        change += _warp_change(w, a, following) + _warp_change(w, b, w.nodes[a].next)
    if change - w.routes[one].penalty - w.routes[other].penalty >= slack:
        return False
    if not w.rich:
        amount = _amount_after(w, b)
        if reverse:
            amount = _amount_after(w, anchor) - amount
        amount -= _amount_after(w, a)
        change += load_change(w, one, w.routes[one].room, amount)
        change += load_change(w, other, w.routes[other].room, -amount)
    second = (anchor, following) if reverse else (b, end_of(w, other))
    return change < slack and swap_segments(w, (a, end_of(w, one)), second, reverse)


@inline
def _reaches_the_end(w: Workspace, at: int, count: int) -> bool:
    return count > 0 and not is_movable(w, w.extents[at + count - 1].outer)


@inline
def _try_pairs(w: Workspace, junction: Cut, counts: Cut, reverse: bool, slack: float) -> bool:
    """Swaps the listed pair of segments that is likely to cost least.

    `junction` has the nodes that stay behind where the two kinds of segment begin.
    """
    u, inner = junction
    one, other = w.nodes[u].route, w.nodes[inner].route
    rate, relief = w.vehicles[one].distance_cost, w.routes[one].penalty + w.routes[other].penalty
    room, other_room = room_at(w, u), room_at(w, w.extents[_SECOND].node)
    best, least = ((NONE, NONE), (NONE, NONE)), slack
    w.state.work += WORK_AN_ESTIMATE * counts[0] * counts[1]
    for i in range(counts[0]):
        a = w.extents[i]
        for j in range(_SECOND, _SECOND + counts[1] if a.whole else 0):
            b = w.extents[j]
            origin, target = (b.outer, a.node) if reverse else (a.node, b.outer)
            length, drive = leg_between(w, b.node, a.outer)
            other_length, other_drive = leg_between(w, origin, target)
            cost = float((a.distance + b.distance + length + other_length) * rate)
            if cost - relief >= least or not b.whole:
                continue
            cuts = (u, a.outer), (b.outer, inner) if reverse else (inner, b.outer)
            if one != other:
                cost += load_change(w, one, room, b.amount - a.amount)
                cost += load_change(w, other, other_room, a.amount - b.amount)
            if w.timed:
                leave = w.nodes[origin].leave if reverse else a.time
                latest = a.time if reverse else w.nodes[target].latest
                cost += (a.warp + max(leave + other_drive - latest, 0)) * w.routes[
                    other
                ].warp_weight
                cost += (b.warp + warp_into(w, a.outer, b.time + drive)) * w.routes[one].warp_weight
                if cost - relief < least:
                    cost -= warp_relief(w, cuts[0]) + warp_relief(w, cuts[1])
            if cost < least:
                best, least = cuts, cost
    return least < slack and swap_segments(w, best[0], best[1], reverse)


@kernel
def try_cross(w: Workspace, u: int, v: int, reverse: bool, longest: int, slack: float) -> bool:
    """Swaps a segment that follows `u` with one that begins with `v`, or reversed ends with it."""
    host, second = w.nodes[u], w.nodes[v]
    first, inner = widen(host.next), widen(second.next if reverse else second.prev)
    if first == v or inner == u or inner == first or w.nodes[first].fixed:
        return False
    if reverse and not is_movable(w, first):
        return False
    length = leg_between(w, u, v)[0] - host.arc_out
    if reverse:
        length += leg_between(w, first, inner)[0] - second.arc_out
    else:
        length += leg_between(w, inner, first)[0] - second.arc_in
    change = float(length * w.vehicles[host.route].distance_cost)
    # A cheap exchange has a cheap junction at one end or the other, and is found from there.
    if change >= slack:
        return False
    reach = slack - change + w.run.arc_cost
    reach += w.routes[host.route].penalty + w.routes[second.route].penalty
    fences = (v, first) if reverse else (inner, u)
    count = list_extents(w, 0, (first, fences[0]), True, (inner, not reverse), longest, reach)
    others = list_extents(w, _SECOND, (v, fences[1]), not reverse, (u, True), longest, reach)
    # Only the extents tell whether windows allow two tails to be driven backwards.
    timely = _reaches_the_end(w, 0, count) and _reaches_the_end(w, _SECOND, others)
    if host.route != second.route and (timely or not (reverse and w.timed)):
        made = _try_tails(w, u, v if reverse else inner, reverse, change, slack)
        if made or w.state.dirty_routes:
            return made
    return others > 0 and _try_pairs(w, (u, inner), (count, others), reverse, slack)


@kernel
def try_split(w: Workspace, u: int, slack: float) -> bool:
    """The cross with an empty route: gives all that follows `u` to an idle vehicle."""
    other, host = any_idle_vehicle(w), w.nodes[u]
    if other == NONE or other == host.route or not is_movable(w, host.next):
        return False
    vehicle = w.vehicles[other]
    length = leg_between(w, u, end_of(w, host.route))[0] - host.arc_out
    length += leg_between(w, vehicle.anchor, host.next)[0]
    change = length * vehicle.distance_cost + vehicle.fixed_cost
    return _try_tails(w, u, vehicle.anchor, False, float(change), slack)
