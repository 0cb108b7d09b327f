"""Vehicles registered, taken out of service and removed."""

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.outcomes import Outcome, Refusal, TooEarly
from routestream.dispatch.model.request import Transfer
from routestream.dispatch.model.stop import requests_on
from routestream.dispatch.model.vehicle import A_NIGHTS_REST, Vehicle
from routestream.dispatch.progress.machine import ProgressMachine
from routestream.dispatch.progress.refitting import apply_settings
from routestream.dispatch.progress.registry import VehicleRegistry, settings_of, start_of
from routestream.dispatch.progress.shifts import (
    go_to_start,
    is_new_shift,
    start_afresh,
    with_standing_shifts,
)
from routestream.dispatch.progress.silence import recover
from routestream.dispatch.requests.validation import check_depot
from routestream.travel import TravelError
from routestream_schemas import Location, VehicleRegistered, VehicleRemoved, VehicleUnavailable
from routestream_schemas.limits import MAX_DIMENSIONS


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
            self._machine.learner.set_pace(vehicle, changes)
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
            vehicle.hands_over = True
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
        try:
            context.network_for(spec.travel)
        except TravelError as error:
            raise Refusal("unknown_travel", "travel", str(error).removeprefix("travel: ")) from None
        for field, location in (("start", spec.start), ("end", spec.end)):
            if isinstance(location, Location) and (fault := context.network.check(location)):
                raise Refusal("invalid_location", field, fault)

    def _replace_settings(
        self, vehicle: Vehicle, spec: VehicleRegistered, changes: Changes
    ) -> None:
        """A vehicle that is out on its round stays where it is, with its goods."""
        machine, context, progress = self._machine, self._context, vehicle.progress
        removed, settings = vehicle.removed_at is not None, settings_of(context, spec)
        if not removed:
            settings = with_standing_shifts(vehicle, settings, context.now)
        afresh = removed or is_new_shift(vehicle, settings, context.now)
        rested = max(settings.hours[0], context.now) - progress.since >= A_NIGHTS_REST
        empty = not (vehicle.cargo.aboard or vehicle.cargo.returns)
        done = empty and not vehicle.stops and settings.hours[0] >= vehicle.settings.hours[1]
        moved = start_of(context, spec) != start_of(context, vehicle.spec)
        returning = not vehicle.available and spec.time >= vehicle.availability_time
        if vehicle.going_home and spec.end != vehicle.spec.end:
            machine.abandon(vehicle, changes)
        self._vehicles.release_devices(vehicle)
        vehicle.availability_time = max(vehicle.availability_time, spec.time)
        if (spec.travel, spec.service_factor) != (vehicle.spec.travel, vehicle.spec.service_factor):
            machine.learner.start_over(vehicle, changes)
        apply_settings(machine, vehicle, settings, changes)
        if afresh:
            start_afresh(machine, vehicle, changes, at_start=progress.parked or rested or done)
        unused = progress.parked and not progress.shift.used
        if moved and progress.current_stop is None and (unused or (returning and empty)):
            go_to_start(machine, vehicle, changes)
        if returning:
            self._bring_back(vehicle, changes)
        for request in requests_on(vehicle.all_stops):
            if not request.allows(vehicle):
                machine.replan(request, changes)
        recover(context, self._requests, vehicle, changes)
        changes.route_disrupted(vehicle)

    def _bring_back(self, vehicle: Vehicle, changes: Changes) -> None:
        """Its cargo is its own again, except what another vehicle has set off to fetch."""
        machine = self._machine
        vehicle.available, vehicle.hands_over = True, False
        vehicle.progress.since = self._context.now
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
        for request in [*requests_on(vehicle.all_stops), *vehicle.cargo.aboard.values()]:
            machine.replan(request, changes)
        machine.routes.clear(vehicle)
        vehicle.available, vehicle.availability_time = False, time
        vehicle.progress.just_finished = vehicle.silent = False
        self._requests.retry_unassigned(changes)
        changes.vehicle_changed(vehicle)


def _removal_time(vehicle: Vehicle) -> float:
    return 0.0 if vehicle.removed_at is None else vehicle.availability_time
