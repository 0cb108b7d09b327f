"""The dispatcher's word is final."""

from routestream.simulation.checker.broken import require
from routestream.simulation.checker.eligibility import may_serve
from routestream.simulation.checker.overrides import request_of
from routestream.simulation.checker.published import FINAL_STATES, PLANNED_STATES
from routestream.simulation.checker.step import Step
from routestream_schemas import RequestLocked, RequestReopened, RoutePinned


def pins_are_kept(step: Step) -> None:
    """Require pinned stops to be on their vehicle in order, and a closed route to gain no other."""
    overrides = step.history.overrides
    for route in step.routes:
        vehicle_id = route.vehicle_id
        if (pinned := overrides.pins.get(vehicle_id)) is None:
            continue
        # A driver may be at any stop, whatever the order.
        first = route.stops[0].stop_id if route.stops and route.stops[0].locked else None
        order = [key for key in step.after.order(vehicle_id) if key in pinned and key != first]
        cause = f"{vehicle_id} is pinned to {pinned}, and its route is {order}"
        require(order == [key for key in pinned if key in order], "pins", cause)
        if vehicle_id in overrides.closed:
            for request_id in step.after.requests(vehicle_id) - step.before.requests(vehicle_id):
                chosen = overrides.is_imposed(request_id) or request_id in step.facts.locks
                aboard = step.after.state(request_id) == "aboard"
                cause = f"{vehicle_id} is closed, and is given {request_id}"
                require(chosen or aboard or step.is_about_stop_of(request_id), "pins", cause)
    if isinstance(step.event, RoutePinned):
        for request_id in map(request_of, overrides.pins[step.event.vehicle_id]):
            _is_on(step, request_id, step.event.vehicle_id, "pins")


def forced_locks_are_obeyed(step: Step) -> None:
    """Require a request that is locked with `force` to be on that vehicle at once."""
    if isinstance(step.event, RequestLocked) and step.event.force:
        _is_on(step, step.event.request_id, step.event.vehicle_id, "forced")


def reopened_requests_are_open(step: Step) -> None:
    """Require a finished request to be open again once it is reopened."""
    if isinstance(step.event, RequestReopened):
        request_id = step.event.request_id
        if step.before.state(request_id) in FINAL_STATES:
            state = step.after.state(request_id)
            cause = f"{request_id} was reopened, and is {state}"
            require(state not in FINAL_STATES or step.history.ever_assumed, "past", cause)


def _is_on(step: Step, request_id: str, vehicle_id: str, rule: str) -> None:
    status, request = step.after.statuses.get(request_id), step.facts.requests.get(request_id)
    vehicle = step.facts.vehicles.get(vehicle_id)
    if not (status and request and vehicle) or vehicle_id in step.facts.out_of_service:
        return
    if status.state in FINAL_STATES or status.reason in ("stranded", "unreachable", "outside_area"):
        return
    limits = (vehicle.max_distance_m, vehicle.max_trips, vehicle.max_stops)
    if rule == "forced" and any(limit is not None for limit in limits):
        return  # force overrules only time
    if step.facts.fleet is not None and may_serve(step, vehicle, request):
        is_on_it = status.state in PLANNED_STATES and status.vehicle_id == vehicle_id
        cause = f"{request_id} was put on {vehicle_id}, and is {status.state} ({status.vehicle_id})"
        require(is_on_it, rule, cause)
