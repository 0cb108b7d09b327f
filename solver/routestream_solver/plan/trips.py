"""A candidate's legs and trips, and whether each stop may be where it is."""

from routestream_solver.jit.compiler import inline, kernel, specialised
from routestream_solver.plan.modes import has_even_time
from routestream_solver.plan.nodes import may_serve, work_after
from routestream_solver.plan.records import (
    DELIVERY,
    DEPOT,
    END,
    NEVER,
    PICKUP,
    SHIPMENT_DELIVERY,
    SHIPMENT_PICKUP,
)
from routestream_solver.plan.travel import leg
from routestream_solver.plan.violations import MISPLACED, note_violation
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@inline
def _misplace(w: Workspace, row: int) -> None:
    if not w.stops[w.candidate[row].node].excused:
        note_violation(w, row, MISPLACED)


@inline
def _reset(w: Workspace, row: int) -> None:
    visit = w.candidate[row]
    visit.ready = visit.hold = -NEVER
    visit.last_delivery = visit.hours = NONE
    visit.limit, visit.rests = w.needs[visit.node].limit, False


@inline
def depot_suits(w: Workspace, node: int, depot: int) -> bool:
    """Whether this depot has the stop's delivery, or takes its pickup."""
    wanted = w.stops[node].depot
    return depot != NONE and (wanted == NONE or wanted == depot)


@inline
def partner_row(w: Workspace, node: int, size: int) -> int:
    """Where the candidate has the other stop of this shipment, or `NONE`."""
    partner = w.stops[node].partner
    row = w.stops[partner].row
    return row if row < size and w.candidate[row].node == partner else NONE


@inline
def loading_row(w: Workspace, row: int) -> int:
    """The start or depot stop at which the trip of this row begins."""
    while w.candidate[row].node < w.stop_count:
        row -= 1
    return row


@inline
def unloading_row(w: Workspace, row: int) -> int:
    """The depot stop or end at which the trip of this row ends."""
    while w.candidate[row].node < w.stop_count:
        row += 1
    return row


@kernel
def _check_extra_reload(w: Workspace, route: int, row: int, size: int) -> None:
    """A depot stop beyond the limit stands if it is fixed, but no trip of new work may follow."""
    node = w.candidate[row].node
    if not w.nodes[node].fixed:
        _misplace(w, row)
    elif node == w.vehicles[route].anchor:
        for later in range(row + 1, size - 1):
            stop = w.stops[w.candidate[later].node]
            if stop.accepted and (stop.old_vehicle == NONE or stop.old_vehicle == route):
                return
        _misplace(w, row + 1)


@kernel
def _check_destinations(w: Workspace, size: int) -> None:
    """What is picked up has somewhere to go."""
    depot = NONE
    for row in range(size - 1, 0, -1):
        node = w.candidate[row].node
        kind = w.stops[node].kind
        if kind >= DEPOT:
            depot = w.stops[node].depot
        elif kind == PICKUP:
            if not depot_suits(w, node, depot):
                _misplace(w, row)
        elif kind == SHIPMENT_PICKUP:
            # The delivery of a fixed pickup is a request of its own, and may be removed.
            is_pair = not w.nodes[node].fixed
            if is_pair and partner_row(w, node, size) < row:
                _misplace(w, row)


@specialised(has_even_time)
def trace_trips(w: Workspace, route: int, size: int) -> None:
    """Fills in each row's leg, work and ready time, and counts stops, reloads and distance."""
    origin = first = w.candidate[0]
    first.distance = first.drive = 0
    _reset(w, 0)
    count = reloads = total = 0
    collects = False
    previous = first.node
    for row in range(1, size):
        visit = w.candidate[row]
        node = visit.node
        stop, before, here = w.stops[node], w.nodes[previous], w.nodes[node]
        visit.distance, visit.drive = leg(w, route, before.place, here.place)
        total += visit.distance
        visit.work = work_after(w, route, previous, node)
        _reset(w, row)
        previous = node
        if stop.kind == DEPOT:
            origin = visit
            if row < size - 2:
                reloads += 1
                if reloads > w.vehicles[route].max_reloads:
                    _check_extra_reload(w, route, row, size)
        elif stop.kind != END:
            count += 1
            stop.row = row
            fits = may_serve(w, route, node)
            if stop.kind == DELIVERY:
                origin.ready, origin.last_delivery = max(origin.ready, stop.ready), row
                fits = fits and depot_suits(w, node, w.stops[origin.node].depot)
            elif stop.kind == SHIPMENT_DELIVERY:
                fits = fits and partner_row(w, node, row) != NONE
            collects |= (stop.kind == PICKUP) | (stop.kind == SHIPMENT_PICKUP)
            if not fits:
                _misplace(w, row)
    first.work = 0 if first.last_delivery == NONE else w.needs[first.node].service
    w.outcome.count, w.outcome.reloads, w.outcome.distance = count, reloads, total
    if collects:
        _check_destinations(w, size)
