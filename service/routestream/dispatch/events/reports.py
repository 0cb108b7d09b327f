"""What drivers report: departures and stops. What really happened overrules the plan."""

from routestream.dispatch.driving.cargo import take_aboard, take_off
from routestream.dispatch.driving.progress import arrive, finish
from routestream.dispatch.driving.reaching import leave_base, load_as_told, reach
from routestream.dispatch.driving.stays import end_stay
from routestream.dispatch.events.vehicles import known_vehicle
from routestream.dispatch.outcomes import Outcome, Refusal
from routestream.dispatch.planning.routes import withdraw
from routestream.dispatch.state.live import LivePlan
from routestream.dispatch.state.stop import LiveStop
from routestream.dispatch.state.vehicle import Vehicle
from routestream.dispatch.units import millis, seconds
from routestream_schemas import StopEvent, VehicleDeparted, reject


def on_departed(plan: LivePlan, event: VehicleDeparted) -> Outcome:
    vehicle = _reporting(plan, event.vehicle_id)
    time = _when(plan, vehicle, event.time)
    head = vehicle.head
    # A vehicle whose departure was already inferred has not also been to the stop ahead of it.
    if head and not head.request and (vehicle.arrived is not None or vehicle.just_loaded is None):
        finish(plan, vehicle, head, time)
    load_as_told(plan, vehicle, time)
    if event.loaded is not None:
        _correct_load(plan, vehicle, event)
    leave_base(plan, vehicle, time)
    vehicle.just_loaded = None
    plan.unannounced[vehicle] = None
    plan.touch(vehicle)
    return Outcome.APPLIED


def on_stop(plan: LivePlan, event: StopEvent) -> Outcome:
    vehicle = _reporting(plan, event.vehicle_id)
    stop = _stop_meant(plan, vehicle, event)
    if stop is None:
        return Outcome.STALE
    # A driver who has not heard that the end became a depot stop has loaded nothing there.
    only_arrived = event.type == "stop.arrived" or (event.stop_id == "end" and stop.kind != "end")
    if only_arrived and stop is vehicle.head and vehicle.reported:
        return Outcome.STALE
    end_stay(plan, vehicle, stop)
    time = _when(plan, vehicle, event.time)
    stop = reach(plan, vehicle, stop, time)
    plan.unannounced[vehicle] = None
    vehicle.shift.reports_stops |= stop.request is not None
    if only_arrived and stop.kind != "end":
        if vehicle.arrived is None:
            arrive(plan, vehicle, stop, time)
        vehicle.reported = True
        plan.touch(vehicle)
    else:
        finish(plan, vehicle, stop, time, failed=event.type == "stop.failed")
        plan.released[vehicle] = None
    return Outcome.APPLIED


def _reporting(plan: LivePlan, vehicle_id: str) -> Vehicle:
    vehicle = known_vehicle(plan, vehicle_id)
    if not vehicle.available:
        cause = f"{vehicle_id!r} is out of service; register it again first"
        raise Refusal("conflict", "vehicle_id", cause)
    return vehicle


def _when(plan: LivePlan, vehicle: Vehicle, time: float) -> int:
    """A report is dated neither after now nor before the vehicle's last step."""
    return min(max(millis(time), vehicle.arrived or 0, vehicle.since), plan.now)


def _stop_meant(plan: LivePlan, vehicle: Vehicle, event: StopEvent) -> LiveStop | None:
    """The stop that the event names, or None if it is already behind the vehicle."""
    name = event.stop_id
    owner, _, kind = name.rpartition("/")
    if kind in ("pickup", "delivery", "visit"):
        return _request_stop(plan, vehicle, event, owner)
    if name == "end" and vehicle.head is not None and vehicle.head is vehicle.end_depot:
        return vehicle.head
    if name == "end" and vehicle.parked:  # it belongs to the route before
        return None
    depots = 0
    for row in vehicle.timeline.stops:
        if row.stop.kind == "depot":
            if name == vehicle.depot_stop_id(row.stop, depots):
                return row.stop
            depots += 1
        elif name == row.stop.name:
            return vehicle.head if vehicle.head and vehicle.head.name == name else row.stop
    depot = plan.depots.get(owner.removesuffix("/depot")) if owner.endswith("/depot") else None
    if name == "end" or owner == "break" or depot:
        return None
    raise _not_on_route(vehicle, name)


def _request_stop(
    plan: LivePlan, vehicle: Vehicle, event: StopEvent, request_id: str
) -> LiveStop | None:
    if finished := plan.finished.get(request_id):
        state = finished.status.state
        if (state, event.type) in (("completed", "stop.failed"), ("failed", "stop.completed")):
            raise Refusal("already_finished", "stop_id", f"{request_id!r} is already {state}")
        if state == "cancelled" and event.type == "stop.completed":  # the driver had not heard
            if event.stop_id.endswith("/pickup"):
                vehicle.returns[request_id] = finished.demand
            else:
                vehicle.returns.pop(request_id, None)
            plan.shake(vehicle)
        return None
    request = plan.requests.get(request_id)
    if request is None or not (request.vehicle is vehicle or vehicle.id in request.carriers):
        raise _not_on_route(vehicle, event.stop_id)
    if request.aboard and request.vehicle and request.vehicle is not vehicle:
        raise Refusal("conflict", "stop_id", f"the goods are aboard {request.vehicle.id!r}")
    stop = next((stop for stop in request.stops if stop.name == event.stop_id), None)
    if stop is None and not (request.aboard and event.stop_id.endswith("/pickup")):
        raise _not_on_route(vehicle, event.stop_id)
    return stop


def _not_on_route(vehicle: Vehicle, stop_id: str) -> Refusal:
    told = vehicle.told.stops if vehicle.told else []
    hint = f"its next stop is {told[0].stop_id!r}" if told else "it has no stops"
    return Refusal("unknown_stop", "stop_id", f"{vehicle.id!r} has no stop {stop_id!r}; {hint}")


def _correct_load(plan: LivePlan, vehicle: Vehicle, event: VehicleDeparted) -> None:
    loaded, strangers = dict.fromkeys(event.loaded or ()), []
    for request_id in vehicle.just_loaded or ():
        if request_id not in loaded and (request := vehicle.cargo.get(request_id)):
            withdraw(plan, request)
            take_off(plan, vehicle, request)
            plan.offer(request)
    for request_id in loaded:
        request, finished = plan.requests.get(request_id), plan.finished.get(request_id)
        if request and request.aboard and request.vehicle is vehicle:
            continue
        if request and request.stops and not request.aboard and not request.spec.visit:
            withdraw(plan, request)
            take_aboard(plan, vehicle, request)
            plan.offer(request)
        elif finished and finished.status.state in ("cancelled", "failed", "expired"):
            vehicle.returns[request_id] = finished.demand
        else:
            strangers.append(request_id)
    if strangers:
        names = ", ".join(map(repr, strangers[:20]))
        detail = f"loaded: {names} cannot be aboard this vehicle; the rest of the event is applied"
        rejection = reject(event, "conflict", detail, time=seconds(plan.now), field="loaded")
        plan.outbox.append(rejection)
