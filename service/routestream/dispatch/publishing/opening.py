"""A fleet's standing inputs as events, with which a recording of its day begins."""

from typing import cast

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.units import seconds
from routestream.dispatch.progress.registry import VehicleRegistry
from routestream.dispatch.requests.book import RequestBook
from routestream_schemas import (
    Event,
    RequestLocked,
    RequestRefused,
    RoutePinned,
    VehicleUnavailable,
)


def opening_events(
    context: Context, requests: RequestBook, vehicles: VehicleRegistry
) -> list[Event]:
    """The settings, vehicles and open requests, dated now. Progress is not among them."""
    events: list[Event] = [each for each in (context.config, context.traffic.event) if each]
    for vehicle in vehicles:
        events.append(vehicle.spec)
        if not vehicle.available:
            events.append(VehicleUnavailable(vehicle_id=vehicle.id))
    for request in requests.open.values():
        events.append(cast(Event, request.spec))
        for vehicle_id in sorted(request.refused_by):
            events.append(RequestRefused(request_id=request.id, vehicle_id=vehicle_id))
        if request.locked_to is not None:
            vehicle_id, force = request.locked_to, request.forced
            events.append(RequestLocked(request_id=request.id, vehicle_id=vehicle_id, force=force))
    for vehicle in vehicles:
        pinned = vehicle.pinned_ids
        if pinned or vehicle.closed:
            events.append(
                RoutePinned(vehicle_id=vehicle.id, stop_ids=pinned, closed=vehicle.closed)
            )
    now = seconds(context.now)
    stamp = {"fleet_id": context.fleet_id, "time": now, "received_at": now, "event_id": None}
    return [event.model_copy(update=stamp) for event in events]
