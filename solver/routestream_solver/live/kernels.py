"""Loading one route into a workspace, inserting one request, and scheduling one route.

Repair and fixed stops change the rows of a route's stops and vehicle. So the rows are also kept as
they were given, and every load starts from those. A stop on no route is `REMOVED`: a live
workspace has no pool.
"""

from typing import Final

from routestream_solver.constraints.route_groups import link_groups
from routestream_solver.insertion.cheapest import EVERYWHERE, place
from routestream_solver.insertion.late_work import place_late
from routestream_solver.jit.compiler import kernel
from routestream_solver.jit.rows import Column, Row
from routestream_solver.jit.structs import pointer_to
from routestream_solver.plan.depot_stops import drop_depot_stops, spare_depot_stop
from routestream_solver.plan.evaluation import append, evaluate_route, list_route
from routestream_solver.plan.labels import install
from routestream_solver.plan.nodes import end_of, second_stop, start_of
from routestream_solver.plan.records import (
    ABOARD,
    NEVER,
    POOL,
    REMOVED,
    SHIPMENT_DELIVERY,
    VISIT,
    Need,
    Stop,
    Vehicle,
)
from routestream_solver.plan.repair import repair
from routestream_solver.plan.schedule import write_route_schedule
from routestream_solver.plan.undo_log import keep, touch
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE, REQUIRED

LOAD: Final = 0
"""Makes `w.entries` the route, repaired, and writes it back."""
SCHEDULE: Final = 1
"""Makes `w.entries` the route as it is, and writes its times."""
INSERT: Final = 2
"""Inserts `stop`, and writes the route that took it to `w.entries`."""
ADVANCE: Final = 3
"""Has no idle vehicle start before `now`."""
ALONE: Final = 4
"""As `SCHEDULE`, with no stop fixed."""
LINK: Final = 5
"""Reads the stops' route groups again."""


class Call(Row):
    """The arguments and results of one operation."""

    operation: int
    route: int
    length: int
    """Of the route in `w.entries`."""
    stop: int
    now: int
    restricted: int
    """Whether only the vehicles marked in `Live.offered` may take the stop."""
    evicted: int
    """The length of `Live.evicted`."""


class Live:
    """What a live workspace holds besides the `Workspace`."""

    needs: Column[Need]
    stops: Column[Stop]
    vehicles: Column[Vehicle]
    offered: Column[bool]
    evicted: Column[int]
    """Routes that were emptied because another took one of their stops."""
    call: Call


_live_at = pointer_to(Live)


@kernel
def _restore_stop(w: Workspace, live: Live, node: int) -> None:
    """Copies the stop's given row, and reads a shipment's terms at its pickup."""
    w.needs[node], w.stops[node] = live.needs[node], live.stops[node]
    stop = w.stops[node]
    stop.lead = stop.partner if stop.kind == SHIPMENT_DELIVERY else node
    lead = live.stops[stop.lead]
    stop.vehicle, stop.group = lead.vehicle, lead.group
    stop.accepted = lead.accepted or stop.kind == ABOARD
    stop.prize = REQUIRED if stop.accepted else lead.prize
    for dimension in range(w.dimensions):
        amount = 0 if stop.kind == VISIT else w.amounts[stop.lead * w.dimensions + dimension]
        w.amounts[node * w.dimensions + dimension] = amount
    w.needs[node].amount = w.amounts[node * w.dimensions]


@kernel
def _restore_vehicle(w: Workspace, live: Live, route: int) -> None:
    vehicle, start = w.vehicles[route], start_of(w, route)
    idle, unsaved = vehicle.idle, vehicle.unsaved
    w.vehicles[route] = live.vehicles[route]
    vehicle.idle, vehicle.unsaved, vehicle.anchor = idle, unsaved, start
    for node in (start, end_of(w, route)):
        w.needs[node], w.stops[node] = live.needs[node], live.stops[node]
    depot = w.stops[start].depot
    w.needs[start].service = 0 if depot == NONE else w.depots[depot].service


@kernel
def _empty(w: Workspace, route: int) -> None:
    start, end = w.nodes[start_of(w, route)], end_of(w, route)
    node = start.next
    while node != end:
        touch(w, node)
        here = w.nodes[node]
        here.route, here.fixed = REMOVED if node < w.stop_count else POOL, False
        node = here.next
    start.next = end
    keep(w)


@kernel
def _fix(w: Workspace, route: int, node: int) -> None:
    """A delivery whose pickup is fixed becomes a request of its own, bound to that vehicle."""
    w.nodes[node].fixed, w.vehicles[route].anchor = True, node
    if node >= w.stop_count:
        return
    w.stops[node].accepted, w.stops[node].prize = True, REQUIRED
    delivery = second_stop(w, node)
    if delivery != NONE:
        stop = w.stops[delivery]
        stop.lead, stop.vehicle, stop.group = delivery, route, NONE
        stop.accepted, stop.prize = True, REQUIRED


@kernel
def _list_entries(w: Workspace, live: Live, route: int) -> int:
    call = live.call
    _empty(w, route)
    _restore_vehicle(w, live, route)
    vehicle = w.vehicles[route]
    if call.operation == ALONE:
        vehicle.fixed_stops = 0
    for index in range(call.length):
        node = w.entries[index]
        if node >= 0:
            other = w.nodes[node].route
            if other >= 0:
                _empty(w, other)
                live.evicted[call.evicted] = other
                call.evicted += 1
            _restore_stop(w, live, node)
            delivery = second_stop(w, node)
            if delivery != NONE and w.nodes[delivery].route < 0:
                _restore_stop(w, live, delivery)
    size = append(w, 0, start_of(w, route))
    for index in range(call.length):
        node = w.entries[index]
        if node < 0:
            node = spare_depot_stop(w, -1 - node)
            w.state.spare -= 1
            touch(w, node)  # or one that repair takes out would never be spare again
        if index < vehicle.fixed_stops:
            _fix(w, route, node)
        size = append(w, size, node)
    return append(w, size, end_of(w, route))


@kernel
def _write_entries(w: Workspace, live: Live, route: int) -> None:
    drop_depot_stops(w, route, 1.0)
    size = list_route(w, route)
    for row in range(1, size - 1):
        node = w.candidate[row].node
        w.entries[row - 1] = node if node < w.stop_count else -1 - w.stops[node].depot
    live.call.route, live.call.length = route, size - 2


@kernel
def _load(w: Workspace, live: Live, route: int) -> None:
    """Repairs and installs the entries, and again if a better depot stop has then saved time.

    Otherwise a limit that the repair moved would leave that time free for new work.
    """
    while True:
        size = repair(w, route, _list_entries(w, live, route))
        cost = evaluate_route(w, route, size)
        install(w, route, size, cost)
        _write_entries(w, live, route)
        if w.routes[route].cost == cost:
            return
        keep(w)


@kernel
def _close_others(w: Workspace, live: Live, closing: bool) -> None:
    """Closes the open vehicles that are not offered, or opens them again."""
    for route in range(w.vehicle_count):
        if closing:
            live.offered[route] |= w.vehicles[route].closed
        if not live.offered[route]:
            w.vehicles[route].closed = closing


@kernel
def _insert(w: Workspace, live: Live, lead: int) -> bool:
    stop = w.stops[lead]
    # The delivery of a fixed pickup has its terms from the load that fixed it.
    if live.stops[lead].kind != SHIPMENT_DELIVERY:
        _restore_stop(w, live, lead)
        if second_stop(w, lead) != NONE:
            _restore_stop(w, live, stop.partner)
    elif w.nodes[stop.partner].route < 0 or not w.nodes[stop.partner].fixed:
        return False
    if live.call.restricted:
        _close_others(w, live, True)
    placed = place(w, lead, NEVER if stop.prize == REQUIRED else stop.prize, EVERYWHERE)
    placed = placed or (stop.accepted and place_late(w, lead))
    if live.call.restricted:
        _close_others(w, live, False)
    return placed


@kernel
def _advance(w: Workspace, now: int) -> None:
    for route in range(w.vehicle_count):
        start = w.needs[start_of(w, route)]
        if w.vehicles[route].idle and start.earliest < now:
            start.earliest = now
            size = list_route(w, route)
            install(w, route, size, evaluate_route(w, route, size))


@kernel
def _link(w: Workspace, live: Live) -> None:
    for node in range(w.stop_count):
        stop, given = w.stops[node], live.stops[node]
        stop.route_group, stop.kind = given.route_group, given.kind
        if w.nodes[node].route < 0 and stop.kind != SHIPMENT_DELIVERY:
            stop.accepted, stop.vehicle = given.accepted, given.vehicle
    link_groups(w)


@kernel
def perform_live(w: Workspace, address: int) -> None:
    """Carries out the `Call` of the `Live` struct at this address."""
    live = _live_at(address)
    call = live.call
    call.evicted = 0
    if call.operation == ADVANCE:
        _advance(w, call.now)
    elif call.operation == LINK:
        if w.uses.route_group:
            _link(w, live)
    elif call.operation == INSERT:
        call.route = NONE
        if _insert(w, live, call.stop):
            _write_entries(w, live, w.nodes[call.stop].route)
    elif call.operation == LOAD:
        _load(w, live, call.route)
    else:
        size = _list_entries(w, live, call.route)
        install(w, call.route, size, evaluate_route(w, call.route, size))
        write_route_schedule(w, call.route, 0)
    keep(w)
