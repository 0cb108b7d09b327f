"""Repairs the disrupted routes, and answers every request that needs a place."""

from typing import Final

from routestream.dispatch.model.changes import ChangeLog, Changes
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop, Route
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.displacing import displace, relieve
from routestream.dispatch.planning.insertion import assign, inserted, inserted_if_it_pays, placeable
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.reasons import explain
from routestream.dispatch.planning.tours import is_on_duty, tours_of

_NEVER_BROKEN: Final = ("misplaced", "capacity", "route_group", "sequence")
_MOST_ROUNDS: Final = 10


def place_waiting(planner: Planner, log: ChangeLog) -> None:
    """Place or explain each request that needs it. Work that this pushes out is placed in turn."""
    for _ in range(_MOST_ROUNDS):
        if not (log.unplaced or log.disrupted):
            break
        _place(planner, log)
    planner.dropped.clear()


def _place(planner: Planner, log: ChangeLog) -> None:
    """One insertion serves all. The latest cause is given for every route that it changes."""
    unplaced, disrupted = log.unplaced, log.disrupted
    log.unplaced, log.disrupted = {}, {}
    changes = Changes(log, next(reversed((unplaced or disrupted).values())))
    waiting = sorted(filter(_is_waiting, unplaced), key=lambda request: request.serial)
    loose = [request for request in waiting if placeable(planner, request)]
    dropped = assign(planner, inserted(planner, loose), changes)
    for request in waiting + dropped:
        if _is_waiting(request):
            _last_resort(planner, request, changes)
    for vehicle, cause in disrupted.items():
        if vehicle.overdue:
            relieve(planner, vehicle, Changes(log, cause))


def _last_resort(planner: Planner, request: LiveRequest, changes: Changes) -> None:
    """For a request that no route has room for. Accepted work stays where it was, if it can."""
    own = _own_vehicle(planner, request) if placeable(planner, request) else None
    if own and (own.closed or not own.takes_new_work):
        for dropped in assign(
            planner, inserted(planner, [request], only=tours_of(own), reopen=True), changes
        ):
            changes.needs_place(dropped)
        if not _is_waiting(request):
            return
    if request.vehicle and request.vehicle.available:
        _keep_aboard(planner, request.vehicle, request, changes)
        return
    vehicle = own if own and (request.forced or request.pin) else planner.dropped.get(request)
    if vehicle and request.accepted and _serve_regardless(planner, vehicle, request, changes):
        return
    if request.reason is None and placeable(planner, request):
        if routes := inserted_if_it_pays(planner, request):
            for dropped in assign(planner, routes, changes):
                changes.needs_place(dropped)
            return
        if displace(planner, request, changes):
            return
    planner.requests.set_aside(request, request.reason or explain(planner, request), changes)


def _own_vehicle(planner: Planner, request: LiveRequest) -> Vehicle | None:
    """The vehicle that must have the request even if it takes no new work."""
    if request.vehicle:
        return request.vehicle
    owner = request.pin.vehicle_id if request.pin else request.locked_to
    vehicle = planner.vehicles.active.get(owner or "")
    if (
        vehicle is None
        or not vehicle.available
        or (vehicle.closed and not (request.pin or request.forced))
    ):
        return None
    return vehicle


def _is_waiting(request: LiveRequest) -> bool:
    vehicle = request.vehicle
    if vehicle is None or not vehicle.available:
        return True
    planned = vehicle.all_stops
    return any(stop not in planned for stop in request.stops)


def _keep_aboard(
    planner: Planner, vehicle: Vehicle, request: LiveRequest, changes: Changes
) -> None:
    """Goods on a working vehicle are delivered by it, whatever limit that breaks."""
    missing = [stop for stop in request.stops if stop not in vehicle.all_stops]
    assign(planner, {vehicle: _added(vehicle.route, missing)}, changes)
    changes.route_disrupted(vehicle)


def _serve_regardless(
    planner: Planner, vehicle: Vehicle, request: LiveRequest, changes: Changes
) -> bool:
    """Put the request on the route, past its group and any limit but that of room."""
    if not (request.allows(vehicle) and (request.forced or is_on_duty(planner.context, vehicle))):
        return False
    for route in _endings(planner, vehicle, request):
        violation = planner.model.schedule(vehicle, route)[1].violation
        if violation is None or violation.cause not in _NEVER_BROKEN:
            assign(planner, {vehicle: route}, changes)
            return True
    if request not in planner.model.stops.groups.of:
        return False
    planner.model.stops.leave_group(request)
    return _serve_regardless(planner, vehicle, request, changes)


def _endings(planner: Planner, vehicle: Vehicle, request: LiveRequest) -> list[Route]:
    """The route with the request added: alone, after a depot stop, before one, or between two."""
    depots = planner.context.depots
    own = depots.get(request.spec.depot_id or "", vehicle.settings.home)
    route, stops, end = vehicle.route, request.stops, vehicle.settings.end_depot or own
    last = [stops, [own, *stops], [*stops, own], [end, *stops, own], [end, own, *stops]]
    return [_added(route, each) for each in last]


def _added(route: Route, stops: Route) -> Route:
    """The route with these stops as far back as they can be. Only a pin keeps one from the end."""
    route, at = list(route), len(route)
    for stop in reversed(stops):
        if (rank := _pin_rank(stop)) is not None:
            later = (n for n, other in enumerate(route[:at]) if (_pin_rank(other) or 0) > rank)
            at = next(later, at)
        route.insert(at, stop)
    return route


def _pin_rank(stop: LiveStop) -> int | None:
    pin = stop.request.pin if stop.request else None
    return pin.ranks.get(stop.kind) if pin else None
