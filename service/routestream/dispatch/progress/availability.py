"""Vehicles registered, taken out of service and removed."""

from typing import Final

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.outcomes import Outcome, Refusal, TooEarly
from routestream.dispatch.model.request import Transfer
from routestream.dispatch.model.stop import requests_on
from routestream.dispatch.model.track import Track
from routestream.dispatch.model.units import HOUR, NEVER, bounds
from routestream.dispatch.model.vehicle import Shift, Vehicle
from routestream.dispatch.progress.machine import ProgressMachine
from routestream.dispatch.progress.position import stand_at
from routestream.dispatch.progress.refitting import apply_settings
from routestream.dispatch.progress.registry import VehicleRegistry, depot_at, start_of
from routestream.dispatch.requests.validation import check_depot
from routestream_schemas import Location, VehicleRegistered, VehicleRemoved, VehicleUnavailable
from routestream_schemas.limits import MAX_DIMENSIONS

_A_NIGHTS_REST: Final = 6 * HOUR


class Availability:
    """Puts vehicles into service and takes them out of it."""

    def __init__(self, machine: ProgressMachine, vehicles: VehicleRegistry) -> None:
        self._machine, self._vehicles = machine, vehicles
        self._context, self._requests = machine.context, machine.requests

    def on_registered(self, spec: VehicleRegistered, changes: Changes) -> Outcome:
        """Handle `vehicle.registered`."""
        if self._context.config is None:
            raise TooEarly(("fleet", ""))
        vehicle = self._vehicles.find(spec.vehicle_id)
        if vehicle and spec.time < max(vehicle.spec.time, _removal_time(vehicle)):
            return Outcome.STALE
        self._check(spec)
        if vehicle is None:
            vehicle = self._vehicles.create(spec)
        else:
            self._replace_settings(vehicle, spec, changes)
        self._vehicles.enrol(vehicle)
        self._requests.retry_unassigned(changes)
        changes.vehicle_changed(vehicle)
        return Outcome.APPLIED

    def on_unavailable(self, event: VehicleUnavailable, changes: Changes) -> Outcome:
        """Handle `vehicle.unavailable`."""
        vehicle = self._vehicles.require(event.vehicle_id)
        if event.time < vehicle.availability_time:
            return Outcome.STALE
        self._take_out_of_service(vehicle, event.time, changes)
        if event.cargo == "transfer":
            transfer = Transfer(vehicle.id, vehicle.progress.location)
            for request in list(vehicle.cargo.aboard.values()):
                self._machine.cargo.take_off(vehicle, request, changes)
                self._requests.await_transfer(request, transfer)
        return Outcome.APPLIED

    def on_removed(self, event: VehicleRemoved, changes: Changes) -> Outcome:
        """Handle `vehicle.removed`."""
        vehicle = self._vehicles.require(event.vehicle_id)
        if event.time < vehicle.availability_time:
            return Outcome.STALE
        self._take_out_of_service(vehicle, event.time, changes)
        self._vehicles.remove(vehicle)
        return Outcome.APPLIED

    def _check(self, spec: VehicleRegistered) -> None:
        context, vehicles = self._context, self._vehicles
        limit = context.limits.vehicles
        if spec.vehicle_id not in vehicles.active and len(vehicles.active) >= limit:
            cause = f"the fleet is at its limit of {limit} vehicles"
            raise Refusal("limit_exceeded", "vehicle_id", cause)
        if len(vehicles.dimensions | spec.capacity.keys()) > MAX_DIMENSIONS:
            vehicles.recount_dimensions()
        if len(vehicles.dimensions | spec.capacity.keys()) > MAX_DIMENSIONS:
            cause = (
                f"the fleet's vehicles would pass the limit of {MAX_DIMENSIONS} dimensions in all"
            )
            raise Refusal("limit_exceeded", "capacity", cause)
        check_depot(context, spec.depot_id)
        for field, location in (("start", spec.start), ("end", spec.end)):
            if isinstance(location, Location) and (fault := context.network.check(location)):
                raise Refusal("invalid_location", field, fault)

    def _replace_settings(
        self, vehicle: Vehicle, spec: VehicleRegistered, changes: Changes
    ) -> None:
        machine, progress = self._machine, vehicle.progress
        afresh = vehicle.removed_at is not None or self._is_new_shift(vehicle, spec)
        moved = start_of(self._context, spec) != start_of(self._context, vehicle.spec)
        returning = not vehicle.available and spec.time >= vehicle.availability_time
        if vehicle.going_home and (afresh or spec.end != vehicle.spec.end):
            machine.abandon(vehicle, changes)
        self._vehicles.release_devices(vehicle)
        vehicle.availability_time = max(vehicle.availability_time, spec.time)
        apply_settings(machine, vehicle, spec, changes)
        standing = progress.current_stop is None
        if afresh:
            progress.shift = Shift(used=not standing)
            machine.routes.start_shift(vehicle)
        if standing and (afresh or (moved and (returning or not progress.shift.used))):
            self._go_to_start(vehicle, afresh, changes)
        if returning:
            self._bring_back(vehicle, changes)
        for request in requests_on(vehicle.stops):
            if not request.allows(vehicle):
                machine.replan(request, changes)
        changes.route_disrupted(vehicle)

    def _is_new_shift(self, vehicle: Vehicle, spec: VehicleRegistered) -> bool:
        (old_start, old_end), (start, _) = vehicle.settings.hours, bounds(spec.shift)
        progress = vehicle.progress
        if start > old_start:
            return start >= (old_end if old_end != NEVER else progress.since)
        idle = not vehicle.route and (progress.current_stop is None or vehicle.going_home)
        return start == 0 and idle and self._context.now - progress.since >= _A_NIGHTS_REST

    def _go_to_start(self, vehicle: Vehicle, afresh: bool, changes: Changes) -> None:
        context, progress = self._context, vehicle.progress
        stand_at(context, vehicle, start_of(context, vehicle.spec), changes)
        progress.set_up, progress.since, vehicle.track = False, context.now, Track()
        changes.record_changed("track", vehicle.id)
        if afresh:
            self._machine.cargo.unload(vehicle, None, changes)
        depot = depot_at(context, vehicle.settings.home, progress.place)
        self._machine.park(vehicle, depot, changes)

    def _bring_back(self, vehicle: Vehicle, changes: Changes) -> None:
        """Its cargo is its own again, except what another vehicle has set off to fetch."""
        machine = self._machine
        vehicle.available, vehicle.progress.since = True, self._context.now
        for request in self._requests.open.values():
            if request.transfer and request.transfer.vehicle_id == vehicle.id and not request.bound:
                machine.withdraw(request, changes)
                machine.cargo.take_aboard(vehicle, request, changes)
        for request in list(vehicle.cargo.aboard.values()):
            machine.cargo.take_aboard(vehicle, request, changes)
            changes.needs_place(request)

    def _take_out_of_service(self, vehicle: Vehicle, time: float, changes: Changes) -> None:
        machine = self._machine
        machine.put_back(vehicle, changes)
        for request in [*requests_on(vehicle.route), *vehicle.cargo.aboard.values()]:
            machine.replan(request, changes)
        machine.routes.clear(vehicle)
        vehicle.available, vehicle.availability_time = False, time
        vehicle.progress.just_finished = False
        self._requests.retry_unassigned(changes)
        changes.vehicle_changed(vehicle)


def _removal_time(vehicle: Vehicle) -> float:
    return 0.0 if vehicle.removed_at is None else vehicle.availability_time
