"""What drivers and customers were told changes only for a cause that a dispatcher would accept."""

from routestream.simulation.checker.broken import require
from routestream.simulation.checker.eligibility import can_always_take, may_serve
from routestream.simulation.checker.published import PLANNED_STATES
from routestream.simulation.checker.step import Step
from routestream_schemas import (
    FleetConfigured,
    Request,
    RequestStatus,
    Stop,
    StopArrived,
    StopEvent,
    VehicleDeparted,
    VehicleRegistered,
)

_NOT_DONE = ("assigned", "unassigned")
_WHAT_IS_ASKED = ("pickup", "delivery", "visit", "depot_id", "ready_at", "max_ride_s", "group")


def locked_stops_stay_first(step: Step) -> None:
    """Require the stops that a driver is bound to, or is at, to stay first and in order."""
    if isinstance(step.event, StopArrived) and step.event.time >= step.now:
        _is_where_it_arrived(step, step.event)
    for route in step.revised:
        vehicle_id = route.vehicle_id
        was = [stop for stop in step.before.stops(vehicle_id) if stop.request_id and stop.locked]
        if not was or vehicle_id in step.facts.out_of_service or _went_elsewhere(step, vehicle_id):
            continue
        if (
            step.after.is_silent(vehicle_id)
            and route.removed
            and step.before.is_waiting(vehicle_id)
        ):
            continue  # it never left
        if step.type == "route.pinned" and step.is_about(vehicle_id=vehicle_id):
            continue  # the dispatcher's order overrules the plan's
        if isinstance(step.history.replaced, FleetConfigured):  # fewer may be locked now
            was = [stop for stop in was if stop in _still_locked(step, vehicle_id)]
        if _has_less_room(step, vehicle_id):  # only the stop that it is bound for is sure
            was = [stop for stop in was if stop is step.before.stops(vehicle_id)[0]]
        released = {stop.request_id for stop in was if _is_released(step, vehicle_id, stop)}
        stops = [stop for stop in route.stops if stop.request_id not in (None, *released)]
        order = [stop.stop_id for stop in stops]
        locked = [
            stop.stop_id
            for stop in was
            if stop.request_id not in released
            and (stop.stop_id in order or step.after.state(stop.request_id) in _NOT_DONE)
        ]
        cause = f"{vehicle_id} was bound to {locked}, and its route is now {order}"
        require(order[: len(locked)] == locked, "locked", cause)


def enough_stops_are_locked(step: Step) -> None:
    """Require a vehicle under way to have `locked_stops` stops locked, where room allows."""
    count = step.facts.policy.locked_stops
    for vehicle, route in step.driven:
        stops = route.stops[:count]
        if vehicle.capacity or len(vehicle.shifts) > 1 or not step.is_revised(route):
            continue
        if all(stop.request_id for stop in stops) and not step.after.is_waiting(vehicle.vehicle_id):
            loose = [stop.stop_id for stop in stops if not stop.locked]
            require(not loose, "locked", f"{vehicle.vehicle_id} is under way, and {loose} may move")


def accepted_work_is_kept(step: Step) -> None:
    """Require accepted work to stay on a route, unless no vehicle can have it any longer."""
    for request_id, was in step.earlier_statuses:
        now = step.after.statuses[request_id]
        if was.state not in PLANNED_STATES or now.state not in ("unassigned", "pending", "expired"):
            continue
        name = f"{request_id} was {was.state}, and is now {now.state}"
        if _is_made_harder(step, request_id) or step.is_reopening(request_id):
            continue  # changed work is new work
        if now.reason in ("stranded", "unreachable"):
            continue  # no vehicle could help, and the reason is checked for itself
        if _is_displaced(step, was):
            continue
        require(_lost_its_place(step, was), "kept", name)
        request = step.facts.requests[request_id]
        for vehicle in step.facts.vehicles.values():
            able = can_always_take(step, vehicle, request)
            require(not able, "kept", f"{name}, though {vehicle.vehicle_id} could serve it")


def _is_where_it_arrived(step: Step, event: StopArrived) -> None:
    if event.stop_id == "end":  # it may be the end of the trip before
        return
    order = [stop.stop_id for stop in step.after.stops(event.vehicle_id)]
    if "end" in order:  # what follows is a later shift's
        order = order[: order.index("end")]
    # A vehicle at a depot is at its next call there, whichever call the driver names.
    first = next((name for name in order if not name.startswith("break/")), "")
    at_depot = "/depot/" in first and event.stop_id.startswith(first.rstrip("0123456789"))
    cause = f"{event.vehicle_id} is at {event.stop_id}, but its route is {order}"
    require(at_depot or event.stop_id not in order[1:], "locked", cause)


def _still_locked(step: Step, vehicle_id: str) -> list[Stop]:
    stops = step.before.stops(vehicle_id)
    return stops[: max(step.facts.policy.locked_stops - (stops[0].leave_at > step.now), 1)]


def _went_elsewhere(step: Step, vehicle_id: str) -> bool:
    """Return whether the driver's report, or fixes, show the vehicle at a stop out of turn."""
    if not step.is_about(vehicle_id=vehicle_id):
        return False
    was = step.before.stops(vehicle_id)
    if isinstance(step.event, StopEvent):
        return not was or step.event.stop_id != was[0].stop_id
    if step.type != "vehicle.position":
        return False
    left = step.after.order(vehicle_id)
    is_left = [stop_id in left for stop_id in step.before.order(vehicle_id)]
    return is_left != sorted(is_left)


def _has_less_room(step: Step, vehicle_id: str) -> bool:
    """Return whether the event left a vehicle with less room for goods than was planned for."""
    event, vehicle = step.event, step.facts.vehicles.get(vehicle_id)
    if vehicle is None or not vehicle.capacity:
        return False
    if step.is_about(vehicle_id=vehicle_id):
        old = step.history.replaced
        if isinstance(old, VehicleRegistered):
            # A new start or end changes where goods come off.
            return (old.capacity, old.start, old.end, old.depot_id) != (
                vehicle.capacity, vehicle.start, vehicle.end, vehicle.depot_id,
            )  # fmt: skip
        if isinstance(event, VehicleDeparted):
            return event.loaded is not None
        return step.type == "stop.failed" or _went_elsewhere(step, vehicle_id)
    # Cancelled goods keep their room until a depot, and an edit may make goods heavier.
    request_id = getattr(event, "request_id", None)
    statuses = (plan.statuses.get(request_id or "") for plan in (step.before, step.after))
    is_its_own = any(status and status.vehicle_id == vehicle_id for status in statuses)
    is_edit = step.type in ("request.created", "request.updated", "request.cancelled")
    was_known = step.before.state(request_id) is not None
    return is_edit and was_known and is_its_own


def _is_released(step: Step, vehicle_id: str, stop: Stop) -> bool:
    """Return whether a person has changed a locked stop's request, or taken it from the vehicle."""
    request = step.facts.requests[stop.request_id or ""]
    if step.is_about(request_id=request.request_id) and step.type != "request.unlocked":
        return True
    if not may_serve(step, step.facts.vehicles[vehicle_id], request):
        return True
    if isinstance(step.event, VehicleDeparted) and step.event.loaded is not None:
        return step.before.state(request.request_id) != step.after.state(request.request_id) or (
            request.request_id in step.event.loaded
        )
    if step.is_about_stop_of(request.request_id):  # by a driver who had not heard that it was moved
        return not step.is_about(vehicle_id=vehicle_id)
    return step.after.statuses[request.request_id].reason == "unreachable"


def _is_made_harder(step: Step, request_id: str) -> bool:
    """Return whether the event is an edit that does more than lighten the request or relabel it."""
    old, new = step.history.replaced, step.event
    if not (isinstance(new, Request) and new.request_id == request_id):
        return False
    if not isinstance(old, Request) or request_id in step.history.overrides.reopened:
        return True
    heavier = any(amount > old.demand.get(unit, 0) for unit, amount in new.demand.items())
    same = all(getattr(old, name) == getattr(new, name) for name in _WHAT_IS_ASKED)
    return heavier or not same or not set(new.skills) <= set(old.skills)


def _is_displaced(step: Step, was: RequestStatus) -> bool:
    """Return whether the `displace` policy let a higher priority push the request out."""
    request_id, requests = was.request_id, step.facts.requests
    if not step.facts.policy.displace or was.state == "aboard" or was.promised:
        return False
    bound = (stop.request_id for stop in step.before.stops(was.vehicle_id or "") if stop.locked)
    if request_id in (*bound, *step.facts.locks) or step.history.overrides.is_imposed(request_id):
        return False
    gained = (key for route in step.revised for key in route.added)
    edited = (key for key in step.requests & requests.keys() if step.is_about(request_id=key))
    return any(requests[key].priority > requests[request_id].priority for key in (*gained, *edited))


def _lost_its_place(step: Step, was: RequestStatus) -> bool:
    """Return whether the event took a request's own vehicle, or its room there, away."""
    vehicle_id, request = was.vehicle_id or "", step.facts.requests[was.request_id]
    if vehicle_id in step.facts.out_of_service:
        return True
    if not may_serve(step, step.facts.vehicles[vehicle_id], request):
        return True
    vehicle = step.facts.vehicles[vehicle_id]
    if step.type == "vehicle.registered" and step.is_about(vehicle_id=vehicle_id):
        limits = (vehicle.max_trips, vehicle.max_distance_m, vehicle.max_stops)
        if any(limit is not None for limit in limits):  # a person has given it less to work with
            return True
    is_imposition = step.type == "route.pinned" or getattr(step.event, "force", False)
    if is_imposition and step.is_about(vehicle_id=vehicle_id):
        return True
    if step.is_about(vehicle_id=vehicle_id) and isinstance(step.event, VehicleDeparted):
        return step.event.loaded is not None  # its goods were left behind
    return bool(request.demand) and _has_less_room(step, vehicle_id)
