"""Making a route of the warm start feasible, since a start is never refused.

Work that was not promised gives way first. What is then still late keeps its present time as its
limit: it may improve, and no move may make it worse.
"""

from routestream_solver.constraints.duty import duty_of
from routestream_solver.jit.compiler import kernel
from routestream_solver.plan.evaluation import evaluate_route
from routestream_solver.plan.nodes import second_stop
from routestream_solver.plan.records import ABOARD, DEPOT
from routestream_solver.plan.violations import (
    LATE,
    MISPLACED,
    OVERLOADED,
    SPLIT_GROUP,
    TOO_FAR,
    TOO_LONG,
    excuse,
)
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@kernel
def _last_movable(w: Workspace, until: int, accepted: bool) -> int:
    for row in range(until, 0, -1):
        node = w.candidate[row].node
        stop = w.stops[node]
        movable = not w.nodes[node].fixed and stop.kind < DEPOT and stop.kind != ABOARD
        # Once its pickup is fixed, a shipment is as good as aboard.
        movable &= stop.partner == NONE or not w.nodes[stop.partner].fixed
        if movable and (accepted or not stop.accepted):
            return row
    return NONE


@kernel
def _culprit(w: Workspace, size: int) -> int:
    """The row to take out for the present violation, or `NONE`."""
    violation, cause = w.outcome.violation, w.outcome.cause
    if cause == MISPLACED or cause == SPLIT_GROUP:
        return violation
    row = _last_movable(w, violation, False)
    if row == NONE and cause == OVERLOADED:
        row = _last_movable(w, violation, True)
        if row == NONE:
            row = _last_movable(w, size - 2, True)
    return row


@kernel
def _take_out(w: Workspace, size: int, row: int) -> int:
    first = second = w.candidate[row].node
    if first < w.stop_count:
        first = w.stops[first].lead
        second = second_stop(w, first)
    kept = 0
    for index in range(size):
        node = w.candidate[index].node
        if (node != first and node != second) or w.nodes[node].fixed:
            w.candidate[kept].node = node
            kept += 1
    return kept


@kernel
def relax(w: Workspace, route: int, size: int) -> bool:
    """Moves the limit that the evaluated candidate breaks. False if it is not one that can move."""
    cause, visit = w.outcome.cause, w.candidate[w.outcome.violation]
    if cause <= OVERLOADED or cause == SPLIT_GROUP:
        return False
    if cause == LATE:
        w.needs[visit.node].limit = visit.start
    elif cause == TOO_FAR:
        w.vehicles[route].max_distance = w.outcome.distance
    elif cause == TOO_LONG:
        w.vehicles[route].max_duration = duty_of(w, route, size)
    else:
        excuse(w, route)
    return True


@kernel
def repair(w: Workspace, route: int, size: int) -> int:
    """Repairs the candidate and returns its new size. An overloaded fixed part closes it."""
    while True:
        evaluate_route(w, route, size)
        if w.outcome.violation == NONE:
            return size
        row = _culprit(w, size)
        if row != NONE and w.nodes[w.candidate[row].node].fixed:
            w.stops[w.candidate[row].node].excused = True
        elif row != NONE:
            size = _take_out(w, size, row)
        elif not relax(w, route, size):
            w.vehicles[route].closed = True
            return size
