"""Which vehicles may serve a request, and which certainly could."""

from math import inf

from routestream.simulation.checker.step import Step
from routestream.simulation.checker.windows import shift_end
from routestream_schemas import Request, VehicleRegistered

_SOON_S = 365 * 86_400


def is_allowed(step: Step, vehicle: VehicleRegistered, request: Request) -> bool:
    """Return whether no pin, lock or refusal keeps the request from the vehicle."""
    overrides = step.history.overrides
    if (pinned_to := overrides.pinned_to(request.request_id)) is not None:
        return pinned_to == vehicle.vehicle_id
    locked_to = step.facts.locks.get(request.request_id)
    if locked_to in step.facts.vehicles:  # a lock waits for its vehicle to be known
        return locked_to == vehicle.vehicle_id
    return (request.request_id, vehicle.vehicle_id) not in step.facts.refusals


def has_skills(vehicle: VehicleRegistered, request: Request) -> bool:
    """Return whether the vehicle has every skill that the request needs."""
    return set(request.skills) <= set(vehicle.skills)


def has_room(vehicle: VehicleRegistered, request: Request) -> bool:
    """Return whether the request's goods fit the vehicle when it is empty."""
    return all(request.demand.get(unit, 0) <= limit for unit, limit in vehicle.capacity.items())


def may_serve(step: Step, vehicle: VehicleRegistered, request: Request) -> bool:
    """Return whether the vehicle is allowed the request, and has its skills and the room."""
    fit = has_skills(vehicle, request) and has_room(vehicle, request)
    return fit and is_allowed(step, vehicle, request)


def is_on_duty(step: Step, vehicle: VehicleRegistered) -> bool:
    """Return whether the vehicle is in service, with time and a trip certainly left."""
    vehicle_id = vehicle.vehicle_id
    if vehicle_id in step.facts.out_of_service or step.after.is_silent(vehicle_id):
        return False
    if vehicle_id in step.history.overrides.closed:
        return False
    if any((shift.start or 0) > step.now + _SOON_S for shift in vehicle.all_shifts):
        return False
    has_a_trip = vehicle.max_trips is None or step.history.logbooks[vehicle_id].untouched
    return has_a_trip and shift_end(vehicle) > step.now


def can_always_take(step: Step, vehicle: VehicleRegistered, request: Request) -> bool:
    """Return whether the vehicle could serve the request after all its other work, however late."""
    limits = (vehicle.max_distance_m, vehicle.max_trips, vehicle.max_duration_s, vehicle.max_stops)
    unlimited = shift_end(vehicle) == inf and all(limit is None for limit in limits)
    depots = step.facts.fleet.depots if step.facts.fleet else []
    if vehicle.driving_limit or request.group or any(depot.windows for depot in depots):
        return False
    return unlimited and is_on_duty(step, vehicle) and may_serve(step, vehicle, request)
