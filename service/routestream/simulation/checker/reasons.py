"""A request is unassigned only for a true reason."""

from collections.abc import Iterator
from math import inf

from routestream.simulation.checker.broken import SLACK_M, SLACK_S, require
from routestream.simulation.checker.eligibility import (
    has_room,
    has_skills,
    is_allowed,
    is_on_duty,
    may_serve,
)
from routestream.simulation.checker.step import Step
from routestream.simulation.checker.windows import first_start, hard_end, shift_at, shift_end
from routestream.simulation.geometry import metres_apart
from routestream_schemas import Location, Request, RequestStatus, Task, VehicleRegistered

_FAR_M = 500_000
_SOON_S = 365 * 86_400


def reasons_are_true(step: Step) -> None:
    """Require each reason that is published to be one that the fleet's inputs bear out."""
    for status in step.told:
        request = step.facts.requests.get(status.request_id)
        if status.state == "unassigned" and request is not None:
            cause = f"{status.request_id} is unassigned for {status.reason}, which is not so"
            require(_may_be_true(step, request, status), "reasons", cause)


def idle_vehicles_take_waiting_work(step: Step) -> None:
    """Require that no request waits which an unused vehicle could simply drive out and serve."""
    idle = [
        vehicle
        for vehicle in step.facts.vehicles.values()
        if step.history.logbooks[vehicle.vehicle_id].untouched
        and not step.after.stops(vehicle.vehicle_id)
        and is_on_duty(step, vehicle)
    ]
    for request_id in sorted(step.requests) if idle else ():
        status, request = step.after.statuses.get(request_id), step.facts.requests.get(request_id)
        if status is None or request is None or status.state != "unassigned":
            continue
        if status.reason in ("outside_area", "unreachable", "stranded", "declined"):
            continue
        for vehicle in idle:
            cause = f"{request_id} waits, though {vehicle.vehicle_id} is idle and could serve it"
            require(not _could_serve_alone(step, vehicle, request), "reasons", cause)


def _may_be_true(step: Step, request: Request, status: RequestStatus) -> bool:
    facts = step.facts
    in_service = [v for v in facts.vehicles.values() if v.vehicle_id not in facts.out_of_service]
    able = [v for v in in_service if may_serve(step, v, request)]
    allowed = [v for v in in_service if is_on_duty(step, v) and is_allowed(step, v, request)]
    skilled = [vehicle for vehicle in allowed if has_skills(vehicle, request)]
    if request.request_id in step.history.maybe_locked:
        skilled = []
    match status.reason:
        case "no_vehicle":
            return not skilled
        case "skills":
            return bool(request.skills) and not skilled
        case "capacity":
            return bool(request.demand) and not any(has_room(v, request) for v in skilled)
        case "max_distance":
            return any(vehicle.max_distance_m is not None for vehicle in able)
        case "time_window":
            return _has_a_deadline(step, request, able)
        case "outside_area":
            area = facts.fleet.area if facts.fleet else None
            places = _places(request)
            return area is not None and _any_beyond(places, [area.center], area.radius_m)
        case "unreachable":
            return _may_be_unreachable(step, request)
        case "stranded":
            return request.request_id in step.history.accepted and bool(facts.out_of_service)
        case "declined":
            return request.decline_cost is not None
    return bool(able)


def _tasks(request: Request) -> Iterator[Task]:
    return (task for task in (request.pickup, request.delivery, request.visit) if task)


def _places(request: Request) -> list[Location]:
    return [task.location for task in _tasks(request)]


def _any_beyond(places: list[Location], centres: list[Location], radius_m: float) -> bool:
    return any(all((metres_apart(c, p) or 0) > radius_m for c in centres) for p in places)


def _has_a_deadline(step: Step, request: Request, able: list[VehicleRegistered]) -> bool:
    depots = step.facts.fleet.depots if step.facts.fleet else []
    return (
        any(task.windows for task in _tasks(request))
        or request.max_ride_s is not None
        or (request.ready_at or 0) > step.now + _SOON_S
        or any(depot.windows for depot in depots)
        or any(v.all_shifts or v.max_duration_s is not None or v.driving_limit for v in able)
    )


def _may_be_unreachable(step: Step, request: Request) -> bool:
    fleet = step.facts.fleet
    if fleet is None or fleet.travel.kind != "straight" or not step.facts.depot(request.depot_id):
        return True
    depots, places = [depot.location for depot in fleet.depots], _places(request)
    return any(place.kind != depots[0].kind for place in places) or _any_beyond(
        places, depots, _FAR_M
    )


def _could_serve_alone(step: Step, vehicle: VehicleRegistered, request: Request) -> bool:
    """Return whether the plainest trip for this one request keeps every limit with ease."""
    facts, vehicle_id = step.facts, vehicle.vehicle_id
    home, depot = facts.depot(vehicle.depot_id), facts.depot(request.depot_id or vehicle.depot_id)
    place = step.history.logbooks[vehicle_id].place
    if not (home and depot and place and step.driving.knows(vehicle_id)):
        return False
    if step.has_learned or vehicle_id in step.history.unsure_shifts:
        return False
    if not may_serve(step, vehicle, request) or request.request_id in step.history.transferred:
        return False
    if vehicle.breaks or vehicle.driving_limit or request.group or request.decline_cost is not None:
        return False
    at_depot = Task(location=depot.location, windows=depot.windows, service_s=depot.load_s)
    tasks = list(_tasks(request))
    if request.visit is None and len(tasks) == 1:
        tasks = [at_depot, *tasks] if request.delivery else [*tasks, at_depot]
    if vehicle.end != "open":
        tasks.append(
            Task(location=vehicle.end if isinstance(vehicle.end, Location) else home.location)
        )
    time = began = max(step.now, shift_at(vehicle, step.now).start or 0)
    metres, departures = 0.0, 0
    for task in tasks:
        leg_m, leg_s = step.driving.leg(vehicle_id, place, task.location)
        time = max(step.driving.arrival(time, leg_s), request.ready_at or 0)
        time = first_start(task.windows, time + SLACK_S)
        if time > min(hard_end(task.windows), step.now + _SOON_S):
            return False
        time += (task.service_s + task.setup_s) * max(vehicle.service_factor, 1)
        place, metres = task.location, metres + leg_m
        departures += task is at_depot
    limits = [
        (time, shift_end(vehicle, began)),
        (metres + SLACK_M, vehicle.max_distance_m),
        (departures + 1, vehicle.max_trips),
        (time - began, vehicle.max_duration_s),
        (time - began, request.max_ride_s),
        (len(tasks), vehicle.max_stops),
    ]
    return all(used <= (inf if limit is None else limit) for used, limit in limits)
