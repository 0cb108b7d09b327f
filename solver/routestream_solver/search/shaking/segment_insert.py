"""The paper's insert: moving a segment to another place, on its own route or another."""

from routestream_solver.jit.compiler import inline, kernel, widen
from routestream_solver.plan.rng import randint
from routestream_solver.plan.segments import warp_into
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE
from routestream_solver.search.shaking.extents import list_extents
from routestream_solver.search.shaking.segment_moves import (
    WORK_AN_ESTIMATE,
    leg_between,
    load_change,
    room_at,
    swap_segments,
    warp_relief,
)

_REVERSAL_ODDS = 4
"""Windows seldom allow a segment to be reversed, so with them only one draw in so many may be."""


@inline
def _joining(w: Workspace, index: int, beyond: int, follows: bool) -> tuple[int, int]:
    """The length of the leg between an extent and the node `beyond` it, and its time warp."""
    extent = w.extents[index]
    if follows:
        length, drive = leg_between(w, extent.node, beyond)
        return length, warp_into(w, beyond, extent.time + drive)
    length, drive = leg_between(w, beyond, extent.node)
    return length, max(w.nodes[beyond].leave + drive - extent.time, 0)


@kernel
def try_insert(w: Workspace, u: int, v: int, longest: int, slack: float) -> bool:
    """Moves a segment that begins or ends with `v` to just after or just before `u`."""
    follows = onwards = randint(w, 2) == 0
    if not w.timed or randint(w, _REVERSAL_ODDS) == 0:
        onwards = randint(w, 2) == 0
    host, first = w.nodes[u], w.nodes[v]
    beyond = widen(host.next if follows else host.prev)
    inner = widen(first.prev if onwards else first.next)
    if beyond == v or inner == u or w.nodes[beyond if follows else u].fixed:
        return False
    one, other = host.route, first.route
    rate, relief = w.vehicles[one].distance_cost, w.routes[one].penalty + w.routes[other].penalty
    skipped = host.arc_out if follows else host.arc_in
    dropped = first.arc_in if onwards else first.arc_out
    if (leg_between(w, u, v)[0] - max(skipped, dropped)) * rate > slack + relief:
        return False
    count = list_extents(
        w, 0, (v, u), onwards, (u, follows), longest, slack + relief + dropped * rate
    )
    w.state.work += WORK_AN_ESTIMATE * count
    room, other_room = room_at(w, u), room_at(w, v)
    best, least = (NONE, NONE), slack
    for index in range(count):
        extent = w.extents[index]
        cut = (inner, extent.outer) if onwards else (extent.outer, inner)
        length, warp = _joining(w, index, beyond, follows)
        length += extent.distance + leg_between(w, cut[0], cut[1])[0] - skipped
        cost = float(length * rate)
        if one != other:
            cost += load_change(w, one, room, extent.amount)
            cost += load_change(w, other, other_room, -extent.amount)
        if w.timed:
            cost += (extent.warp + warp) * w.routes[one].warp_weight
            if cost - relief < least:
                cost -= warp_relief(w, cut)
        if cost < least and extent.whole:
            best, least = cut, cost
    gap = (u, beyond) if follows else (beyond, u)
    return best[0] != NONE and swap_segments(w, gap, best, onwards != follows)
