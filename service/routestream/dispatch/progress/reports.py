"""What drivers report: departures and stops. What really happened overrules the plan."""

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.outcomes import Outcome, Refusal
from routestream.dispatch.model.stop import LiveStop
from routestream.dispatch.model.units import millis, seconds
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.progress.dwell import end_dwell
from routestream.dispatch.progress.inference import depart, load_as_published, reach
from routestream.dispatch.progress.machine import ProgressMachine
from routestream.dispatch.progress.registry import VehicleRegistry
from routestream_schemas import StopEvent, VehicleDeparted, reject


class Reports:
    """Moves vehicles by their drivers' reports."""

    def __init__(self, machine: ProgressMachine, vehicles: VehicleRegistry) -> None:
        self._machine, self._vehicles = machine, vehicles
        self._context, self._requests = machine.context, machine.requests

    def on_departed(self, event: VehicleDeparted, changes: Changes) -> Outcome:
        """Handle `vehicle.departed`."""
        machine, vehicle = self._machine, self._reporting(event.vehicle_id)
        time, stop = self._when(vehicle, event.time), vehicle.progress.current_stop
        # A vehicle whose departure was already inferred has not also been to the stop ahead of it.
        inferred = vehicle.progress.driving and vehicle.cargo.just_loaded is not None
        if stop and not stop.request and not inferred:
            machine.finish(vehicle, stop, time, changes)
        load_as_published(machine, vehicle, time, changes)
        if event.loaded is not None:
            self._correct_load(vehicle, event, changes)
        depart(machine, vehicle, time, changes)
        vehicle.cargo.just_loaded = None
        changes.locks_moved(vehicle)
        changes.vehicle_changed(vehicle)
        return Outcome.APPLIED

    def on_stop(self, event: StopEvent, changes: Changes) -> Outcome:
        """Handle `stop.arrived`, `stop.completed` and `stop.failed`."""
        machine, vehicle = self._machine, self._reporting(event.vehicle_id)
        progress, stop = vehicle.progress, self._stop_meant(vehicle, event, changes)
        if stop is None:
            return Outcome.STALE
        # A driver who has not heard that the end became a depot stop has loaded nothing there.
        mistaken_end = event.stop_id == "end" and stop.kind != "end"
        only_arrived = event.type == "stop.arrived" or mistaken_end
        if only_arrived and stop is progress.current_stop and progress.arrival_reported:
            return Outcome.STALE
        end_dwell(machine, vehicle, stop, changes)
        time = self._when(vehicle, event.time)
        reach(machine, vehicle, stop, time, changes)
        changes.locks_moved(vehicle)
        progress.shift.reports_stops |= stop.request is not None
        if only_arrived and stop.kind != "end":
            if progress.driving:
                machine.arrive(vehicle, stop, time, changes)
            progress.arrival_reported = True
            changes.vehicle_changed(vehicle)
        else:
            machine.finish(vehicle, stop, time, changes, failed=event.type == "stop.failed")
            progress.just_finished = True
        return Outcome.APPLIED

    def _reporting(self, vehicle_id: str) -> Vehicle:
        vehicle = self._vehicles.require(vehicle_id)
        if not vehicle.available:
            cause = f"{vehicle_id!r} is out of service; register it again first"
            raise Refusal("conflict", "vehicle_id", cause)
        return vehicle

    def _when(self, vehicle: Vehicle, time: float) -> int:
        """A report is dated neither after now nor before the vehicle's last step."""
        progress = vehicle.progress
        return min(max(millis(time), progress.arrived or 0, progress.since), self._context.now)

    def _stop_meant(self, vehicle: Vehicle, event: StopEvent, changes: Changes) -> LiveStop | None:
        """The stop that the event names, or None if it is already behind the vehicle."""
        name, current = event.stop_id, vehicle.progress.current_stop
        owner, _, kind = name.rpartition("/")
        if kind in ("pickup", "delivery", "visit"):
            return self._request_stop(vehicle, event, owner, changes)
        if name == "end" and current is not None and current is vehicle.settings.end_depot:
            return current
        if name == "end" and vehicle.progress.parked:  # it belongs to the route before
            return None
        depots = 0
        for row in vehicle.timeline.stops:
            if row.stop.kind == "depot":
                if name == vehicle.depot_stop_id(row.stop, depots):
                    return row.stop
                depots += 1
            elif name == row.stop.name:
                return current if current and current.name == name else row.stop
        of_depot = owner.endswith("/depot") and owner.removesuffix("/depot") in self._context.depots
        if name == "end" or name.startswith("break/") or of_depot:
            return None
        raise _not_on_route(vehicle, name)

    def _request_stop(
        self, vehicle: Vehicle, event: StopEvent, request_id: str, changes: Changes
    ) -> LiveStop | None:
        if finished := self._requests.finished.get(request_id):
            state = finished.status.state
            if (state, event.type) in (("completed", "stop.failed"), ("failed", "stop.completed")):
                raise Refusal("already_finished", "stop_id", f"{request_id!r} is already {state}")
            if state == "cancelled" and event.type == "stop.completed":  # the driver had not heard
                if event.stop_id.endswith("/pickup"):
                    vehicle.cargo.returns[request_id] = finished.demand
                else:
                    vehicle.cargo.returns.pop(request_id, None)
                changes.route_disrupted(vehicle)
            return None
        request = self._requests.open.get(request_id)
        if request is None or not (request.vehicle is vehicle or vehicle.id in request.carriers):
            raise _not_on_route(vehicle, event.stop_id)
        if request.aboard and request.vehicle and request.vehicle is not vehicle:
            raise Refusal("conflict", "stop_id", f"the goods are aboard {request.vehicle.id!r}")
        stop = next((stop for stop in request.stops if stop.name == event.stop_id), None)
        if stop is None and not (request.aboard and event.stop_id.endswith("/pickup")):
            raise _not_on_route(vehicle, event.stop_id)
        return stop

    def _correct_load(self, vehicle: Vehicle, event: VehicleDeparted, changes: Changes) -> None:
        machine, cargo = self._machine, vehicle.cargo
        loaded, strangers = dict.fromkeys(event.loaded or ()), []
        for request_id in cargo.just_loaded or ():
            if request_id not in loaded and (request := cargo.aboard.get(request_id)):
                machine.withdraw(request, changes)
                machine.cargo.take_off(vehicle, request, changes)
                changes.needs_place(request)
        for request_id in loaded:
            request = self._requests.open.get(request_id)
            finished = self._requests.finished.get(request_id)
            if request and request.aboard and request.vehicle is vehicle:
                continue
            if request and request.stops and not request.aboard and not request.spec.visit:
                machine.withdraw(request, changes)
                machine.cargo.take_aboard(vehicle, request, changes)
                changes.needs_place(request)
            elif finished and finished.status.state in ("cancelled", "failed", "expired"):
                cargo.returns[request_id] = finished.demand
            else:
                strangers.append(request_id)
        if strangers:
            names, now = ", ".join(map(repr, strangers[:20])), seconds(self._context.now)
            detail = (
                f"loaded: {names} cannot be aboard this vehicle; the rest of the event is applied"
            )
            changes.publish(reject(event, "conflict", detail, time=now, field="loaded"))


def _not_on_route(vehicle: Vehicle, stop_id: str) -> Refusal:
    stops = vehicle.published.stops if vehicle.published else []
    hint = f"its next stop is {stops[0].stop_id!r}" if stops else "it has no stops"
    return Refusal("unknown_stop", "stop_id", f"{vehicle.id!r} has no stop {stop_id!r}; {hint}")
