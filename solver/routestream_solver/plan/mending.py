"""Making a route of the warm start feasible, since a start is never refused.

Work that was not promised gives way first. What is then still late keeps its present time as its
limit: it may improve, and no move may make it worse.
"""

from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.drafts import duration_of, measure
from routestream_solver.plan.faults import LATE, MISPLACED, OVERLOADED, TOO_FAR
from routestream_solver.plan.nodes import second_stop
from routestream_solver.plan.records import ABOARD, DEPOT
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@kernel
def _last_movable(w: Workspace, until: int, accepted: bool) -> int:
    for row in range(until, 0, -1):
        node = w.draft[row].node
        stop = w.stops[node]
        movable = not w.nodes[node].fixed and stop.kind < DEPOT and stop.kind != ABOARD
        # Once its pickup is fixed, a shipment is as good as aboard.
        movable &= stop.partner == NONE or not w.nodes[stop.partner].fixed
        if movable and (accepted or not stop.accepted):
            return row
    return NONE


@kernel
def _culprit(w: Workspace, size: int) -> int:
    """The row to take out for the present fault, or `NONE`."""
    fault, cause = w.outcome.fault, w.outcome.cause
    if cause == MISPLACED:
        return fault
    row = _last_movable(w, fault, False)
    if row == NONE and cause == OVERLOADED:
        row = _last_movable(w, fault, True)
        if row == NONE:
            row = _last_movable(w, size - 2, True)
    return row


@kernel
def _take_out(w: Workspace, size: int, row: int) -> int:
    first = second = w.draft[row].node
    if first < w.stop_count:
        first = w.stops[first].lead
        second = second_stop(w, first)
    kept = 0
    for index in range(size):
        node = w.draft[index].node
        if (node != first and node != second) or w.nodes[node].fixed:
            w.draft[kept].node = node
            kept += 1
    return kept


@kernel
def relax(w: Workspace, route: int, size: int) -> bool:
    """Moves the limit that the measured draft breaks. False if it is not one that can move."""
    cause, visit = w.outcome.cause, w.draft[w.outcome.fault]
    if cause <= OVERLOADED:
        return False
    if cause == LATE:
        w.needs[visit.node].limit = visit.start
    elif cause == TOO_FAR:
        w.vehicles[route].max_distance = w.outcome.distance
    else:
        w.vehicles[route].max_duration = duration_of(w, size)
    return True


@kernel
def mend(w: Workspace, route: int, size: int) -> int:
    """Returns the draft's new size. A route whose fixed part is overloaded is closed as it is."""
    while True:
        measure(w, route, size)
        if w.outcome.fault == NONE:
            return size
        row = _culprit(w, size)
        if row != NONE and w.nodes[w.draft[row].node].fixed:
            w.stops[w.draft[row].node].excused = True
        elif row != NONE:
            size = _take_out(w, size, row)
        elif not relax(w, route, size):
            w.vehicles[route].closed = True
            return size
