"""`route.pinned` and `route.unpinned`. A pin is tried on a copy first, so a refusal is clean."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Final

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.outcomes import Outcome, Refusal, TooEarly
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop, requests_on
from routestream.dispatch.model.units import millis, seconds
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.parts import Parts
from routestream.dispatch.planning.pinning import pin, unpin
from routestream.dispatch.settling import settle
from routestream.dispatch.storage.copying import working_copy
from routestream_schemas import RoutePinned, RouteUnpinned, reject

_REQUEST_STOPS: Final = ("pickup", "delivery", "visit")


def on_pinned(parts: Parts, event: RoutePinned, changes: Changes) -> Outcome:
    """Handle `route.pinned`."""
    vehicle, context = parts.vehicles.require(event.vehicle_id), parts.context
    if event.time < vehicle.pin_time:
        return Outcome.STALE
    if (unknown := _unknown_request(parts, event)) is not None:
        if millis(event.received_at) >= context.now:  # once, and not each time that it is looked at
            detail = f"stop_ids: no request {unknown!r} is known; the event waits in case it comes"
            now = seconds(context.now)
            changes.publish(reject(event, "unknown_stop", detail, time=now, field="stop_ids"))
        raise TooEarly(("request", unknown))
    with copy_for(parts, [event]) as copy:
        try_pin(copy, event)
    pin(parts.planner, vehicle, _stops_named(parts, vehicle, event), event, changes)
    return Outcome.APPLIED


def on_unpinned(parts: Parts, event: RouteUnpinned, changes: Changes) -> Outcome:
    """Handle `route.unpinned`."""
    vehicle = parts.vehicles.require(event.vehicle_id)
    if event.time < vehicle.pin_time:
        return Outcome.STALE
    unpin(parts.planner, vehicle, changes)
    vehicle.pin_time = event.time
    return Outcome.APPLIED


@contextmanager
def copy_for(parts: Parts, pins: Sequence[RoutePinned]) -> Iterator[Parts]:
    """A working copy of the vehicles that these pins give stops to or take stops from."""
    vehicles: dict[Vehicle, None] = {}
    for event in pins:
        if (vehicle := parts.vehicles.find(event.vehicle_id)) is None:
            raise Refusal("unknown_vehicle", "vehicle_id", f"no vehicle {event.vehicle_id!r}")
        if (unknown := _unknown_request(parts, event)) is not None:
            raise Refusal("unknown_stop", "stop_ids", f"no request {unknown!r} is known")
        named = requests_on(_stops_named(parts, vehicle, event))
        vehicles |= dict.fromkeys([vehicle, *(each.vehicle for each in named if each.vehicle)])
    request_ids = [name for event in pins for name in _request_ids(event)]
    with working_copy(parts, vehicles, request_ids) as copy:
        yield copy


def try_pin(copy: Parts, event: RoutePinned) -> None:
    """Pin a route of a working copy. Raises `Refusal` if the vehicle cannot drive it."""
    vehicle = copy.vehicles.require(event.vehicle_id)
    stops = _stops_named(copy, vehicle, event)
    pin(copy.planner, vehicle, stops, event, Changes(copy.log, event.type))
    settle(copy, copy.log)
    places = {stop: index for index, stop in enumerate(vehicle.all_stops)}
    reached = 0
    for stop in stops:
        if stop.request and stop is not vehicle.progress.current_stop:
            if places.get(stop, -1) < reached:
                raise _no_room(vehicle, stop.request)
            reached = places[stop]


def _request_ids(event: RoutePinned) -> list[str]:
    """The requests that a pin names. Ids of depots, breaks and ends are passed over."""
    parts = (stop_id.rpartition("/") for stop_id in event.stop_ids)
    return [request_id for request_id, _, kind in parts if kind in _REQUEST_STOPS]


def _unknown_request(parts: Parts, event: RoutePinned) -> str | None:
    requests = parts.requests
    unknown = (
        name
        for name in _request_ids(event)
        if name not in requests.open and requests.finished.get(name) is None
    )
    return next(unknown, None)


def _stops_named(parts: Parts, vehicle: Vehicle, event: RoutePinned) -> list[LiveStop]:
    """The pin's stops that are still to do. Raises `Refusal` for one that it cannot have."""
    if not vehicle.available:
        cause = f"{vehicle.id!r} is out of service; register it again first"
        raise Refusal("conflict", "vehicle_id", cause)
    stops: dict[LiveStop, None] = {}
    for stop_id in event.stop_ids:
        owner, _, kind = stop_id.rpartition("/")
        if kind not in _REQUEST_STOPS:
            if not (stop_id == "end" or owner.endswith(("/depot", "break"))):
                cause = f"{stop_id!r} is no stop's id; a request's is as '{stop_id}/delivery'"
                raise Refusal("unknown_stop", "stop_ids", cause)
        # A request that a later pin or lock has placed stays where that put it.
        elif (request := parts.requests.open.get(owner)) and request.lock_time <= event.time:
            _check_request(vehicle, request)
            stop = next((each for each in request.stops if each.kind == kind), None)
            if stop is None and not (kind == "pickup" and request.aboard):
                raise Refusal("unknown_stop", "stop_ids", f"{owner!r} has no {kind}")
            if stop and kind == "pickup" and request.stops[-1] in stops:
                cause = f"the delivery of {owner!r} comes before its pickup"
                raise Refusal("conflict", "stop_ids", cause)
            stops |= {stop: None} if stop else {}
    return list(stops)


def _check_request(vehicle: Vehicle, request: LiveRequest) -> None:
    cause = None
    if request.aboard:
        if request.vehicle and request.vehicle is not vehicle:
            cause = f"the goods of {request.id!r} are aboard {request.vehicle.id!r}"
    elif request.defect:
        cause = f"{request.id!r} cannot be planned: {request.defect.detail}"
    elif lacking := [name for name in request.spec.skills if name not in vehicle.settings.skills]:
        cause = f"{request.id!r} needs skills that {vehicle.id!r} lacks: {', '.join(lacking)}"
    if cause:
        raise Refusal("conflict", "stop_ids", cause)


def _no_room(vehicle: Vehicle, request: LiveRequest) -> Refusal:
    capacity, demand = vehicle.spec.capacity, request.spec.demand
    if limited := [name for name in capacity if demand.get(name)]:
        needs = ", ".join(f"{demand[name]:g} {name}" for name in limited)
        room = ", ".join(f"{capacity[name]:g} {name}" for name in limited)
        why = f"its {needs} would take the load past the capacity of {room}"
    else:
        why = request.reason.detail if request.reason else "it does not fit"
    cause = f"{vehicle.id!r} cannot serve {request.id!r} in this order: {why}"
    return Refusal("conflict", "stop_ids", cause)
