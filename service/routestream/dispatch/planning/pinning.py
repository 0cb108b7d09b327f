"""Pinned routes: stops that a dispatcher has given to one vehicle, in an order that stands."""

from collections.abc import Sequence

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.request import LiveRequest, Pin
from routestream.dispatch.model.stop import LiveStop, requests_on
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.insertion import assign, inserted
from routestream.dispatch.planning.placing import place_waiting
from routestream.dispatch.planning.planner import Planner
from routestream_schemas import RoutePinned


def pin(
    planner: Planner,
    vehicle: Vehicle,
    stops: Sequence[LiveStop],
    event: RoutePinned,
    changes: Changes,
) -> None:
    """Give the vehicle these stops in this order, as far as its capacity allows.

    Its other work stays where it is still on time, unless the route is closed, and is otherwise
    placed anew. The solver chooses the depot stops.
    """
    unpin(planner, vehicle, changes)
    stops = _still_free(planner, vehicle, stops, changes)
    pinned = requests_on(list(stops))
    named = set(stops)
    in_order = [stop for stop in vehicle.all_stops if stop in named] == stops
    others = [request for request in requests_on(vehicle.all_stops) if request not in pinned]
    _mark(planner, vehicle, stops, event.time, changes)
    if not in_order:
        for request in pinned + others:
            _take_off(planner, vehicle, request, changes)
        _place_in_turn(planner, pinned, changes)
    for request in others:
        _keep_or_move(planner, vehicle, request, event.closed, changes)
    _gather_groups(planner, vehicle, pinned, changes)
    vehicle.closed, vehicle.pin_time = event.closed, event.time
    changes.locks_moved(vehicle)


def unpin(planner: Planner, vehicle: Vehicle, changes: Changes) -> None:
    """Let the vehicle's route be planned freely again. It stays as it is until a search."""
    requests = planner.requests
    held = [*requests_on(vehicle.all_stops), *vehicle.cargo.aboard.values(), *requests.unassigned]
    for request in held:
        if request.pin and request.pin.vehicle_id == vehicle.id:
            requests.set_pin(request, None, changes)
    if vehicle.closed:
        vehicle.closed = False
        requests.retry_unassigned(changes)
    changes.vehicle_changed(vehicle)


def _still_free(
    planner: Planner, vehicle: Vehicle, stops: Sequence[LiveStop], changes: Changes
) -> list[LiveStop]:
    """The stops in the order to plan. A driver turns from a stop, but finishes one begun."""
    current = vehicle.progress.current_stop
    if current is None or current not in stops[1:]:
        return list(stops)
    if vehicle.progress.driving:
        planner.machine.turn_round(vehicle, changes)
        return list(stops)
    return [current, *(stop for stop in stops if stop is not current)]


def _mark(
    planner: Planner, vehicle: Vehicle, stops: list[LiveStop], time: float, changes: Changes
) -> None:
    """A pin overrules an earlier lock to another vehicle, and a refusal by this one."""
    requests, ranks = planner.requests, {stop: rank for rank, stop in enumerate(stops)}
    for request in requests_on(stops):
        locked_to = vehicle.id if request.locked_to == vehicle.id else None
        requests.restrict(request, locked_to, time, request.refused_by - {vehicle.id}, changes)
        own = {stop.kind: ranks[stop] for stop in request.stops if stop in ranks}
        requests.set_pin(request, Pin(vehicle.id, own), changes)


def _take_off(planner: Planner, vehicle: Vehicle, request: LiveRequest, changes: Changes) -> None:
    """Take a request off its route. On this vehicle, it keeps its current stop and its loading."""
    if request.vehicle is not vehicle:
        planner.machine.withdraw(request, changes)
    elif request.stops != [vehicle.progress.current_stop]:
        planner.routes.remove_request(vehicle, request)
        planner.requests.unassign(request)
        planner.requests.outdate_searches(request)


def _place_in_turn(planner: Planner, pinned: list[LiveRequest], changes: Changes) -> None:
    """Other requests wait meanwhile, or they would find room that is not really free."""
    log = changes.log
    waiting, log.unplaced = log.unplaced, {}
    for request in pinned:
        planner.requests.retry(request, changes)
        place_waiting(planner, log)
    log.unplaced |= waiting


def _keep_or_move(
    planner: Planner, vehicle: Vehicle, request: LiveRequest, closed: bool, changes: Changes
) -> None:
    begun = request.aboard or request.bound or vehicle.progress.current_stop in request.stops
    if closed and not begun:
        planner.machine.replan(request, changes)
    elif any(stop not in vehicle.all_stops for stop in request.stops):
        routes = inserted(planner, [request], only=[vehicle], as_new=not begun)
        for dropped in [request, *assign(planner, routes, changes)]:
            changes.needs_place(dropped)


def _gather_groups(
    planner: Planner, vehicle: Vehicle, pinned: list[LiveRequest], changes: Changes
) -> None:
    """The rest of a pinned request's group follows it."""
    groups = {request.spec.group.group_id for request in pinned if request.spec.group}
    for request in list(planner.requests.open.values()) if groups else ():
        group, elsewhere = request.spec.group, request.vehicle not in (None, vehicle)
        if group and group.group_id in groups and elsewhere and not (request.aboard or request.pin):
            planner.machine.replan(request, changes)
