"""What drivers report: departures and stops. What really happened overrules the plan."""

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.outcomes import Outcome, Refusal, TooEarly
from routestream.dispatch.model.request import FinishedRequest, LiveRequest
from routestream.dispatch.model.stop import LiveStop
from routestream.dispatch.model.units import millis, seconds
from routestream.dispatch.model.vehicle import Source, Vehicle
from routestream.dispatch.progress.corrections import (
    correct_finished,
    correct_pickup,
    echo_of,
    record_past_stop,
)
from routestream.dispatch.progress.dwell import end_dwells
from routestream.dispatch.progress.inference import depart, load_as_published, reach
from routestream.dispatch.progress.machine import ProgressMachine
from routestream.dispatch.progress.registry import VehicleRegistry
from routestream.dispatch.progress.silence import note_signal, recover
from routestream.dispatch.progress.staleness import (
    DriverReport,
    is_overtaken,
    is_repeat,
    note_report,
)
from routestream_schemas import StopEvent, VehicleDeparted, reject


class Reports:
    """Moves vehicles by their drivers' reports. `staleness.py` says which reports count."""

    def __init__(self, machine: ProgressMachine, vehicles: VehicleRegistry) -> None:
        self._machine, self._vehicles = machine, vehicles
        self._context, self._requests = machine.context, machine.requests

    def on_departed(self, event: VehicleDeparted, changes: Changes) -> Outcome:
        """Handle `vehicle.departed`."""
        machine, vehicle = self._machine, self._reporting(event)
        progress, stop = vehicle.progress, vehicle.progress.current_stop
        # A vehicle whose departure was already inferred has not also been to the stop ahead of it.
        inferred = progress.driving and vehicle.cargo.just_loaded is not None
        if is_repeat(vehicle, event) or is_overtaken(vehicle, event, of_present_step=inferred):
            return Outcome.STALE
        time = self._when(vehicle, event.time)
        if inferred:
            machine.redate_departure(vehicle, time)
        elif stop and not stop.request:
            machine.finish(vehicle, stop, time, Source.DEDUCTION, changes)
        load_as_published(machine, vehicle, time, changes)
        if event.loaded is not None:
            self._correct_load(vehicle, event, changes)
        elif (known := _known_by(vehicle, event.time)) != (vehicle.cargo.just_loaded or []):
            self._correct_load(vehicle, event.model_copy(update={"loaded": known}), changes)
        depart(machine, vehicle, time, changes)
        vehicle.cargo.just_loaded = None
        vehicle.track.forget_stay(time)
        changes.locks_moved(vehicle)
        return self._heard(vehicle, event, changes)

    def on_stop(self, event: StopEvent, changes: Changes) -> Outcome:
        """Handle `stop.arrived`, `stop.completed` and `stop.failed`."""
        vehicle = self._reporting(event)
        request_id, _, kind = event.stop_id.rpartition("/")
        if kind in ("pickup", "delivery", "visit"):
            outcome = self._on_request_stop(vehicle, event, request_id, changes)
        elif (stop := self._own_stop(vehicle, event.stop_id)) and not is_repeat(vehicle, event):
            outcome = self._move_to(vehicle, stop, event, changes)
        else:
            outcome = Outcome.STALE
        if outcome is Outcome.APPLIED or millis(event.time) > vehicle.progress.reported_at:
            self._heard(vehicle, event, changes)
        return outcome

    def _reporting(self, event: DriverReport) -> Vehicle:
        """A vehicle that is out of service may still report what it did before that."""
        vehicle = self._vehicles.require(event.vehicle_id)
        if not vehicle.available and event.time >= vehicle.availability_time:
            cause = f"{event.vehicle_id!r} is out of service; register it again first"
            raise Refusal("conflict", "vehicle_id", cause)
        return vehicle

    def _heard(self, vehicle: Vehicle, event: DriverReport, changes: Changes) -> Outcome:
        note_report(vehicle, event)
        note_signal(self._context, self._vehicles, changes)
        vehicle.progress.heard_at = self._context.now
        recover(self._context, self._requests, vehicle, changes)
        changes.vehicle_changed(vehicle)
        return Outcome.APPLIED

    def _when(self, vehicle: Vehicle, time: float) -> int:
        """A report is dated neither after now nor before the vehicle's last step."""
        progress = vehicle.progress
        return min(max(millis(time), progress.arrived or 0, progress.since), self._context.now)

    def _move_to(
        self, vehicle: Vehicle, stop: LiveStop, event: StopEvent, changes: Changes
    ) -> Outcome:
        machine, progress, request = self._machine, vehicle.progress, stop.request
        # A driver who has not heard that the end became a depot stop has loaded nothing there.
        mistaken_end = event.stop_id == "end" and stop.kind != "end"
        only_arrived = event.type == "stop.arrived" or mistaken_end
        current = stop is progress.current_stop
        overtaken = is_overtaken(vehicle, event, of_present_step=current and not progress.driving)
        if only_arrived and ((current and progress.arrival_reported) or is_repeat(vehicle, event)):
            return Outcome.STALE
        if overtaken and (only_arrived or request is None):
            return Outcome.STALE
        if request and not only_arrived:
            request.execution.report = echo_of(event) or request.execution.report
            if overtaken:
                progress.shift.reports_stops = True
                record_past_stop(machine, vehicle, request, stop, event, changes)
                return Outcome.APPLIED
        end_dwells(machine, vehicle, stop, self._left_by(vehicle, stop, event), changes)
        if request and stop not in request.stops:  # a delivery that fixes showed implies its pickup
            return Outcome.STALE
        time = self._when(vehicle, event.time)
        reach(machine, vehicle, stop, time, changes)
        changes.locks_moved(vehicle)
        progress.shift.reports_stops |= request is not None
        if only_arrived and stop.kind != "end":
            if progress.driving:
                machine.arrive(vehicle, stop, time, Source.REPORT, changes)
            progress.arrival_reported = True
        else:
            failed = event.type == "stop.failed"
            machine.finish(vehicle, stop, time, Source.REPORT, changes, failed=failed)
            progress.just_finished = True
            if request and stop.kind in request.execution.evidence:  # by the driver's own clock
                evidence = request.execution.evidence
                evidence[stop.kind] = evidence[stop.kind]._replace(time=millis(event.time))
        return Outcome.APPLIED

    def _left_by(self, vehicle: Vehicle, stop: LiveStop, event: StopEvent) -> int:
        """When a vehicle that reports this stop must have left the one that it was bound for."""
        bound_for, time = vehicle.progress.current_stop, millis(event.time)
        if event.type != "stop.arrived":
            time -= vehicle.service_time(stop)
        if bound_for is None or stop.kind == "break":
            return time
        return 2 * time - self._context.arrival(vehicle, bound_for.place, stop.place, time)

    def _own_stop(self, vehicle: Vehicle, name: str) -> LiveStop | None:
        """The depot stop, break or end of this name, or None if it is behind the vehicle."""
        owner, current = name.rpartition("/")[0], vehicle.progress.current_stop
        if name.startswith("end/") and vehicle.going_home and not vehicle.settings.later_shifts:
            return current  # by the name that it had while an earlier shift was on the route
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
        if name == "end" or name.startswith(("end/", "break/")) or of_depot:
            return None
        raise _not_on_route(vehicle, name)

    def _on_request_stop(
        self, vehicle: Vehicle, event: StopEvent, request_id: str, changes: Changes
    ) -> Outcome:
        machine, requests = self._machine, self._requests
        known = requests.finished.get(request_id) or requests.open.get(request_id)
        if known is None:
            raise TooEarly(("request", request_id))
        if _is_of_earlier_attempt(event, known.reopened_at):
            return Outcome.STALE
        if isinstance(known, LiveRequest):
            _check_carrier(vehicle, known, event)
        else:
            _check_finished(vehicle, known, event)
            if outcome := correct_finished(machine, vehicle, known, event, changes):
                return outcome
        request = requests.open[request_id]
        picked_up = request.aboard or (
            request.transfer and request.transfer.vehicle_id == vehicle.id
        )
        again = picked_up and request.spec.pickup and event.stop_id.endswith("/pickup")
        if again and (outcome := correct_pickup(machine, vehicle, request, event, changes)):
            return outcome
        stop = next((stop for stop in request.stops if stop.name == event.stop_id), None)
        if stop is not None:
            return self._move_to(vehicle, stop, event, changes)
        if picked_up and event.stop_id.endswith("/pickup"):  # from a broken-down vehicle
            return Outcome.STALE
        raise _not_on_route(vehicle, event.stop_id)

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


def _known_by(vehicle: Vehicle, time: float) -> list[str]:
    """What the vehicle was taken to have loaded, without the requests made after this time."""
    aboard = vehicle.cargo.aboard
    later = {key for key, each in aboard.items() if min(seconds(each.known), each.spec.time) > time}
    return [key for key in vehicle.cargo.just_loaded or () if key not in later]


def _is_of_earlier_attempt(event: StopEvent, reopened_at: float | None) -> bool:
    if reopened_at is None:
        return False
    return event.time < reopened_at or (event.time == reopened_at and event.type == "stop.failed")


def _check_carrier(vehicle: Vehicle, request: LiveRequest, event: StopEvent) -> None:
    """A driver can speak for work that they were given, or did before the fleet knew of it."""
    overtook = request.spec.time < event.received_at <= request.spec.received_at
    before_known = overtook or millis(event.time) < request.known
    if not (request.vehicle is vehicle or vehicle.id in request.carriers or before_known):
        raise _not_on_route(vehicle, event.stop_id)
    if request.aboard and request.vehicle and request.vehicle is not vehicle:
        raise Refusal("conflict", "stop_id", f"the goods are aboard {request.vehicle.id!r}")


def _check_finished(vehicle: Vehicle, finished: FinishedRequest, event: StopEvent) -> None:
    kind, spec = event.stop_id.rpartition("/")[2], finished.spec
    if spec and kind != "pickup" and getattr(spec, kind) is None:
        raise _not_on_route(vehicle, event.stop_id)


def _not_on_route(vehicle: Vehicle, stop_id: str) -> Refusal:
    stops = vehicle.published.stops if vehicle.published else []
    hint = f"its next stop is {stops[0].stop_id!r}" if stops else "it has no stops"
    return Refusal("unknown_stop", "stop_id", f"{vehicle.id!r} has no stop {stop_id!r}; {hint}")
