"""What drivers and customers were told changes only for a good cause."""

from routestream.simulation.checker.broken import SLACK_S, require
from routestream.simulation.checker.step import PLANNED_STATES, Step
from routestream_schemas import (
    RequestCancelled,
    RequestCreated,
    RouteUpdated,
    StopArrived,
    StopEvent,
    VehicleRegistered,
)

# After these, a vehicle may be unable to do what it was given.
_UPHEAVALS = (
    "fleet.configured",
    "vehicle.registered",
    "vehicle.unavailable",
    "vehicle.removed",
    "vehicle.departed",
    "request.updated",
    "request.locked",
    "request.refused",
    "stop.failed",
)


def locked_stops_stay_first(step: Step) -> None:
    event = step.event
    if isinstance(event, StopArrived) and event.stop_id != "end":  # may be the last trip's end
        order = [stop.stop_id for stop in step.after.stops(event.vehicle_id)]
        cause = f"{event.vehicle_id} is at {event.stop_id}, but its route is {order}"
        # A vehicle at a depot is at its next call there, whichever call the driver names.
        first = next((name for name in order if not name.startswith("break/")), "")
        at_depot = "/depot/" in first and event.stop_id.startswith(first.rstrip("0123456789"))
        require(at_depot or event.stop_id not in order[1:], "locked", cause)
    if event is not None and event.type == "fleet.configured":
        return
    for route in step.revised:
        if step.is_about(vehicle_id=route.vehicle_id) and event and "position" not in event.type:
            continue  # the driver's own word outranks the plan
        was = [stop for stop in step.before.stops(route.vehicle_id) if stop.request_id]
        if any(stop.locked and step.is_about(request_id=stop.request_id) for stop in was):
            continue
        # A lock that waited for its vehicle takes effect when that is registered.
        locks = (step.facts.locks.get(stop.request_id or "") for stop in was if stop.locked)
        if isinstance(event, VehicleRegistered) and event.vehicle_id in locks:
            continue
        order = [stop.stop_id for stop in route.stops if stop.request_id]
        locked = [
            stop.stop_id
            for stop in was
            if stop.locked
            and (stop.stop_id in order or step.after.state(stop.request_id) == "assigned")
        ]
        cause = f"{route.vehicle_id} was bound to {locked}, and its route is now {order}"
        require(order[: len(locked)] == locked, "locked", cause)


def accepted_work_is_kept(step: Step) -> None:
    event = step.event
    if event is not None and event.type in _UPHEAVALS:
        return
    if isinstance(event, RequestCancelled) and step.before.state(event.request_id) == "aboard":
        return  # its goods keep their room until the next depot
    if isinstance(event, StopEvent):
        later = step.before.stops(event.vehicle_id)[1:]
        if any(stop.stop_id == event.stop_id for stop in later):
            return  # a stop out of turn may have used up the vehicle's last trip, or its range
    for request_id, was in step.earlier_statuses:
        if was.state in PLANNED_STATES and not step.is_about(request_id=request_id):
            state = step.after.state(request_id)
            cause = f"{request_id} was {was.state}, and is now {state}"
            require(state not in ("unassigned", "pending", "expired"), "kept", cause)


def planning_makes_nothing_late(step: Step) -> None:
    """Judged when no time has passed, since only then is the world not a possible cause."""
    event = step.event
    is_new = isinstance(event, RequestCreated) and step.before.state(event.request_id) is None
    if step.time_passed or not (step.metrics or is_new):
        return
    was_late = {
        stop.stop_id: stop.late_s for route in step.before.routes.values() for stop in route.stops
    }
    factors = [1, *(period.factor for period in step.facts.traffic)]
    unpublished = step.facts.policy.eta_tolerance_s * max(factors) / min(factors) + SLACK_S
    for route in step.revised:
        for stop in route.stops:
            if stop.stop_id in was_late and stop.request_id:
                allowed = was_late[stop.stop_id] + unpublished
            elif is_new and step.is_about(request_id=stop.request_id):
                allowed = SLACK_S
            else:
                continue
            cause = f"{stop.stop_id} was made {stop.late_s:.0f} s late"
            require(stop.late_s <= allowed, "late", cause)


def changes_pay_for_themselves(step: Step) -> None:
    """A search that neither places more work nor saves late work must save the change cost."""
    metrics, price = step.metrics, step.facts.policy.change_cost
    if metrics is None or not price or not metrics.requests_moved or step.time_passed:
        return
    waiting = [key for key, was in step.before.statuses.items() if was.state == "unassigned"]
    if any(step.after.state(request_id) in PLANNED_STATES for request_id in waiting):
        return
    if any(_runs_late(step, route) for route in step.before.routes.values()):
        return
    saving = metrics.cost_before - metrics.cost
    cause = f"{metrics.requests_moved} requests were moved, at {price:g} each, to save {saving:g}"
    require(saving >= price * metrics.requests_moved - 0.01, "calm", cause)


def _runs_late(step: Step, route: RouteUpdated) -> bool:
    """An open route has no `end` stop to show that it outlasts the shift."""
    vehicle = step.facts.vehicles.get(route.vehicle_id)
    over = vehicle.shift.end if vehicle and vehicle.shift else None
    return any(stop.late_s or (over is not None and stop.end > over) for stop in route.stops)
