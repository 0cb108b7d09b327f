"""A request with a `decline_cost` is not accepted while serving it would cost more."""

from routestream.simulation.checker.broken import require
from routestream.simulation.checker.step import Step
from routestream_schemas import RequestCreated

_ROUNDING = 0.01


def costly_requests_are_declined(step: Step) -> None:
    """Require a new request that an unused vehicle takes to be worth that vehicle's driving."""
    request = step.event
    if not isinstance(request, RequestCreated) or request.decline_cost is None:
        return
    request_id = request.request_id
    if request_id in step.before.statuses or step.history.overrides.is_imposed(request_id):
        return
    for vehicle, route in step.driven:
        vehicle_id = vehicle.vehicle_id
        unused = vehicle_id not in step.before.routes and vehicle_id not in step.history.heard
        if unused and step.after.requests(vehicle_id) == {request_id}:
            cost = vehicle.fixed_cost + vehicle.cost_per_km * route.distance_m / 1000
            cause = f"{request_id} is worth {request.decline_cost:g}, and is accepted at {cost:g}"
            locked = request_id in step.facts.locks
            require(locked or cost <= request.decline_cost + _ROUNDING, "declined", cause)
