"""Placing a route's breaks, by a labelling algorithm over its rows.

A label is one way to reach the end of a row. It is dropped when another has taken the same breaks,
is no later, has driven no longer and is no dearer. Few labels survive, so it is nearly O(rows).
"""

from typing import Final

from routestream_solver.constraints.tie_breaks import urgency_cost
from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.prices import start_cost
from routestream_solver.plan.records import (
    ABOARD,
    NEVER,
    SHIPMENT_DELIVERY,
    SHIPMENT_PICKUP,
    BreakLabel,
)
from routestream_solver.plan.timing import earliest_start
from routestream_solver.plan.travel import arrive
from routestream_solver.plan.trips import partner_row
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NO_LIMIT, NONE

LABELS_FOR_A_ROW: Final = 5
"""With one for each number of breaks taken, the least that any row has room for."""
SPARE_LABELS: Final = 1024
MOST_LABELS: Final = 48
"""The most that a row keeps."""


@inline
def _dominates(a: BreakLabel, b: BreakLabel) -> bool:
    if a.taken != b.taken or a.time > b.time or a.driving > b.driving:
        return False
    cheaper = (a.cost, a.awkward, a.tie_cost) <= (b.cost, b.awkward, b.tie_cost)
    return cheaper and a.rest_count <= b.rest_count


@kernel
def _admit(w: Workspace, first: int, end: int, variety: int, room: int) -> int:
    """Adds the label at `end` to the row's labels, which begin at `first`. Returns their new end.

    Up to `variety` labels are kept even if dominated, and beyond `room` only the earliest.
    """
    if end - first < min(variety, room):
        return end + 1
    new = w.break_labels[end]
    for index in range(first, end):
        if _dominates(w.break_labels[index], new):
            return end
    kept = first
    for index in range(first, end + 1):
        label = w.break_labels[index]
        if index == end or not _dominates(new, label):
            w.break_labels[kept] = label
            kept += 1
    return kept if kept - first <= room else _drop_slowest(w, first, kept)


@kernel
def _drop_slowest(w: Workspace, first: int, end: int) -> int:
    """Drops the latest of the labels with as many breaks as the last, if there are several."""
    slowest, rivals = end - 1, 0
    for index in range(first, end - 1):
        label = w.break_labels[index]
        if label.taken == w.break_labels[end - 1].taken:
            rivals += 1
            if label.time > w.break_labels[slowest].time:
                slowest = index
    if not rivals:
        return end
    w.break_labels[slowest] = w.break_labels[end - 1]
    return end - 1


@kernel
def _reach(
    w: Workspace, route: int, row: int, at: int, free: int, rests: bool, punctual: bool
) -> bool:
    """Drives the label at `at`, free at `free`, to the end of a row. False if it may not."""
    vehicle, visit, label = w.vehicles[route], w.candidate[row], w.break_labels[at]
    if rests:
        free, label.driving = free + vehicle.driving_break, 0
        label.rest_count += 1
    arrival = arrive(w, free, visit.drive)
    if vehicle.max_driving < NO_LIMIT and visit.drive:
        # A leg that is too long even straight after a break is the evaluation's to refuse.
        if label.driving and label.driving + arrival - free > vehicle.max_driving:
            return False
        label.driving += arrival - free
    start = earliest_start(w, row, arrival)
    label.time = start + visit.work
    if punctual and start > visit.limit:
        return False
    if w.priced:
        tie = urgency_cost(w, visit.node, start) if w.breaking_ties else 0
        label.cost += start_cost(w, route, visit.node, start) - tie
        label.tie_cost += tie
    pending = vehicle.first_break + label.taken
    return pending == vehicle.end_break or label.time <= w.breaks[pending].latest


@kernel
def _extend(
    w: Workspace, route: int, row: int, parent: int, first: int, end: int, punctual: bool
) -> int:
    """Adds the labels that go from `parent` to this row after no further break, one, two..."""
    vehicle, search, origin = w.vehicles[route], w.break_search, w.break_labels[parent]
    free, driving, awkward = origin.time, origin.driving, origin.awkward
    for index in range(vehicle.first_break + origin.taken, vehicle.end_break + 1):
        may_rest = row > 0 and driving > 0 and driving + search.driving_left > vehicle.max_driving
        for rests in range(1 + may_rest):
            w.break_labels[end] = origin
            label = w.break_labels[end]
            label.parent, label.taken, label.driving = parent, index - vehicle.first_break, driving
            label.awkward = awkward + (rests == 1 and search.aboard > 0)
            if _reach(w, route, row, end, free, rests == 1, punctual):
                end = _admit(w, first, end, search.variety, search.room)
        # Before anything else, a break that is overdue is still taken: it cannot be sooner.
        if index == vehicle.end_break or (free > w.breaks[index].latest and row > 0):
            break
        pause = w.breaks[index]
        if search.has_shipments:
            unbroken = earliest_start(w, row, arrive(w, free, w.candidate[row].drive))
            awkward += search.aboard > 0 or pause.earliest > unbroken
        free = max(free, pause.earliest) + pause.duration
        if pause.duration >= vehicle.driving_break:
            driving = 0
    return end


@kernel
def _extend_all(
    w: Workspace, route: int, row: int, parents: int, first: int, punctual: bool
) -> int:
    """Labels a row from the labels of the row before, which lie from `parents` up to `first`."""
    end = first
    # Of labels that tie the first is kept, which so has its breaks soonest.
    for parent in range(first - 1, parents - 1, -1):
        end = _extend(w, route, row, parent, first, end, punctual)
    return end


@kernel
def _keep_earliest(w: Workspace, first: int, end: int) -> int:
    earliest, kept = NEVER, first
    for index in range(first, end):
        earliest = min(earliest, w.break_labels[index].time)
    for index in range(first, end):
        if w.break_labels[index].time == earliest:
            w.break_labels[kept] = w.break_labels[index]
            kept += 1
    return kept


@inline
def _boarding(w: Workspace, node: int, size: int) -> int:
    """How a stop changes the number of shipments aboard."""
    stop = w.stops[node]
    if stop.kind == SHIPMENT_PICKUP:
        return 0 if partner_row(w, node, size) == NONE else 1
    return -1 if stop.kind == SHIPMENT_DELIVERY or (stop.kind == ABOARD and stop.picked_up) else 0


@kernel
def _label_rows(w: Workspace, route: int, size: int, punctual: bool) -> tuple[int, int]:
    """Returns the span of the last row's labels, which is empty if there is no way through."""
    search, root, slowest = w.break_search, w.break_labels[0], 1.0
    search.aboard, search.has_shipments, drive_left = 0, False, 0
    for row in range(1, size):
        change = _boarding(w, w.candidate[row].node, size)
        search.aboard -= change
        search.has_shipments |= change != 0
        drive_left += w.candidate[row].drive
    for index in range(w.traffic_count):
        slowest = max(slowest, w.traffic[index].factor)
    root.time, root.driving = w.needs[w.candidate[0].node].earliest, w.vehicles[route].driven
    root.cost = root.tie_cost = root.awkward = root.taken = root.rest_count = 0
    parents, first = 0, 1
    for row in range(size):
        search.driving_left = int(drive_left * slowest) + (size if w.traffic_count else 0)
        end = _extend_all(w, route, row, parents, first, punctual)
        if end == first and punctual:
            end = _keep_earliest(w, first, _extend_all(w, route, row, parents, first, False))
        parents, first = first, end
        search.aboard += _boarding(w, w.candidate[row].node, size)
        drive_left -= w.candidate[row].drive
    return parents, first


@kernel
def list_placements(w: Workspace, route: int, size: int, variety: int) -> tuple[int, int]:
    """The span in `w.break_labels` of the ways to place the breaks that are worth timing.

    In each, every row in turn is on time, or else the least late. `variety` is as in `_admit`.
    """
    search = w.break_search
    capacity = w.node_count * (w.break_states + LABELS_FOR_A_ROW) + SPARE_LABELS
    search.variety = variety
    search.room = min(MOST_LABELS, (capacity - 2) // size - w.break_states - 1)
    first, end = _label_rows(w, route, size, True)
    return (first, end) if first < end else _label_rows(w, route, size, False)


@kernel
def best_placement(w: Workspace, first: int, end: int) -> int:
    """The cheapest of these labels, then the least awkward, then the one that is soonest done."""
    best = first
    for index in range(first + 1, end):
        a, b = w.break_labels[index], w.break_labels[best]
        ranks = a.cost, a.awkward, a.tie_cost, a.time, a.rest_count, a.taken
        if ranks < (b.cost, b.awkward, b.tie_cost, b.time, b.rest_count, b.taken):
            best = index
    return best


@kernel
def apply_placement(w: Workspace, route: int, size: int, last: int) -> None:
    """Gives the breaks the rows that the label `last` of the last row stands for."""
    vehicle, label = w.vehicles[route], w.break_labels[last]
    for index in range(vehicle.first_break + label.taken, vehicle.end_break):
        w.breaks[index].row = NONE
    for row in range(size - 1, -1, -1):
        parent = w.break_labels[label.parent]
        for index in range(parent.taken, label.taken):
            w.breaks[vehicle.first_break + index].row = row
        w.candidate[row].rests = label.rest_count > parent.rest_count
        label = parent
