"""Vehicles joining and leaving a fleet, and what that means for requests, pins and links."""

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.outcomes import Outcome
from routestream.dispatch.parts import Parts
from routestream.dispatch.planning.pinning import unpin
from routestream_schemas import VehicleRegistered, VehicleRemoved, VehicleUnavailable


def on_registered(parts: Parts, spec: VehicleRegistered, changes: Changes) -> Outcome:
    """Handle `vehicle.registered`."""
    before = parts.vehicles.active.get(spec.vehicle_id)
    lost_dimensions = before and before.spec.capacity.keys() - spec.capacity.keys()
    outcome = parts.availability.on_registered(spec, changes)
    if lost_dimensions:
        parts.vehicles.recount_dimensions()
    parts.requests.set_dimensions(frozenset(parts.vehicles.dimensions), changes)
    return outcome


def on_unavailable(parts: Parts, event: VehicleUnavailable, changes: Changes) -> Outcome:
    """Handle `vehicle.unavailable`."""
    _end_pin(parts, event, changes)
    return parts.availability.on_unavailable(event, changes)


def on_removed(parts: Parts, event: VehicleRemoved, changes: Changes) -> Outcome:
    """Handle `vehicle.removed`."""
    _end_pin(parts, event, changes)
    outcome = parts.availability.on_removed(event, changes)
    if outcome is Outcome.APPLIED:
        parts.links.revoke("vehicle_id", event.vehicle_id, changes)
        parts.vehicles.recount_dimensions()
        parts.requests.set_dimensions(frozenset(parts.vehicles.dimensions), changes)
    return outcome


def _end_pin(parts: Parts, event: VehicleUnavailable | VehicleRemoved, changes: Changes) -> None:
    """The work of a vehicle that drops out must be free to move."""
    vehicle = parts.vehicles.require(event.vehicle_id)
    if event.time >= vehicle.availability_time:
        unpin(parts.planner, vehicle, changes)
