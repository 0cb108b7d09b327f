"""The segments that begin at one node, summed up for each length as they would lie elsewhere.

The sums are estimates from the labels. They choose a move, and the candidate's price judges it.
"""

from typing import Final

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.records import SHIPMENT_DELIVERY, SHIPMENT_PICKUP
from routestream_solver.plan.segments import visit_backwards, visit_forwards
from routestream_solver.plan.travel import distance, duration
from routestream_solver.plan.workspace import Workspace

LONGEST_SEGMENT: Final = 32
_WORK_A_STOP = 12


@inline
def is_movable(w: Workspace, node: int) -> bool:
    """Whether a planned node is a stop that the search may move."""
    return node < w.stop_count and not w.nodes[node].fixed


@inline
def _opens(w: Workspace, node: int) -> int:
    """1 for a shipment's pickup, -1 for its delivery, and else 0."""
    kind = w.stops[node].kind
    return (kind == SHIPMENT_PICKUP) - (kind == SHIPMENT_DELIVERY)


@kernel
def list_extents(
    w: Workspace,
    at: int,
    origin: tuple[int, int],
    onwards: bool,
    target: tuple[int, bool],
    longest: int,
    slack: float,
) -> int:
    """Lists in `w.extents`, from `at`, the segments that grow from one stop. Returns their number.

    `origin` is that stop, and a node that they stop short of. They grow `onwards` along their
    route, or else backwards. `target` is a node of the new route, and whether they follow it or
    lead to it. Growth ends when their time warp costs more than `slack`.
    """
    (first, fence), (host, follows) = origin, target
    count = amount = warp = unmatched = 0
    node, place, weight = first, w.nodes[host].place, w.routes[w.nodes[host].route].warp_weight
    time = w.nodes[host].leave if follows else w.nodes[host].latest
    length = -(w.nodes[first].arc_in if onwards else w.nodes[first].arc_out)
    while count < longest and is_movable(w, node) and node != fence:
        here = w.nodes[node]
        start, end = (place, here.place) if follows else (here.place, place)
        arc = distance(w, start, end)
        if w.timed:
            drive = duration(w, start, end, arc)
            if follows:
                time, own_warp = visit_forwards(w, node, time + drive)
            else:
                time, own_warp = visit_backwards(w, node, time - drive)
            warp += own_warp
            if warp * weight > slack:
                break
        length += arc - (here.arc_out if onwards else here.arc_in)
        amount += w.needs[node].amount
        if w.rich:
            unmatched += _opens(w, node)
        extent = w.extents[at + count]
        extent.node, extent.outer = node, here.next if onwards else here.prev
        extent.distance, extent.amount, extent.time, extent.warp = length, amount, time, warp
        extent.whole = unmatched == 0
        node, place, count = extent.outer, here.place, count + 1
    w.state.work += _WORK_A_STOP * (count + 1)
    return count
