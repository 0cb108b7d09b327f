"""Why a request is on no route.

Vehicles are ruled out one cause at a time, and the cause that rules out the last of them is the
reason. If some vehicle could serve the request were it alone, other work has crowded it out.
"""

from routestream.dispatch.model.request import LiveRequest, Reason
from routestream.dispatch.model.stop import LiveStop
from routestream.dispatch.model.units import HORIZON, decimetres, millis, seconds
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.start_state import start_state_of, takes_work
from routestream.dispatch.requests.validation import is_too_far_ahead
from routestream_schemas import UnassignedReason, format_time

_CROWDED_OUT = Reason("crowded_out", "it does not fit beside the work already accepted")


def explain(planner: Planner, request: LiveRequest) -> Reason:
    if request.aboard and request.vehicle:
        return Reason("stranded", f"its goods are on {request.vehicle.id}, out of service")
    if request.defect:
        return request.defect
    if is_too_far_ahead(planner.context, request):
        return Reason("time_window", "it cannot begin within four years of the fleet's clock")
    vehicles = [vehicle for vehicle in planner.vehicles if takes_work(planner.context, vehicle)]
    if not vehicles:
        return Reason("no_vehicle", "no vehicle is in service with time and trips left")
    if request.locked_to is not None:
        vehicles = [vehicle for vehicle in vehicles if vehicle.id == request.locked_to]
        if not vehicles:
            return Reason("no_vehicle", f"it is locked to {request.locked_to}, which is off duty")
    skills, demand = request.spec.skills, request.spec.demand
    if not (vehicles := [each for each in vehicles if each.settings.skills.issuperset(skills)]):
        return Reason("skills", f"no vehicle that may take it has all of: {', '.join(skills)}")
    if not (vehicles := [each for each in vehicles if each.id not in request.refused_by]):
        return Reason("no_vehicle", "every vehicle that could take it has refused it")
    if not (vehicles := [each for each in vehicles if _has_room(each, demand)]):
        amounts = ", ".join(f"{quantity:g} {name}" for name, quantity in demand.items())
        return Reason("capacity", f"no vehicle that may take it holds {amounts}")
    causes = set()
    for vehicle in vehicles:
        if (cause := _alone(planner, vehicle, request)) is None:
            return _CROWDED_OUT
        causes.add(cause)
    if "max_distance" in causes:
        return Reason("max_distance", "it would take any vehicle past its max_distance_m")
    if (closes := min(stop.latest for stop in request.stops)) < planner.context.now:
        return Reason("time_window", f"its window closed at {format_time(seconds(closes))}")
    return Reason("time_window", "no vehicle can serve it within its window and its own shift")


def _has_room(vehicle: Vehicle, demand: dict[str, float]) -> bool:
    return all(demand.get(name, 0) <= limit for name, limit in vehicle.spec.capacity.items())


def _alone(planner: Planner, vehicle: Vehicle, request: LiveRequest) -> UnassignedReason | None:
    """What would stop the vehicle from serving the request, had it nothing else to do."""
    depots: list[LiveStop | None] = [None]
    if request.at_depot or not (request.spec.delivery or request.spec.visit):
        named = planner.context.depots.get(request.spec.depot_id or "")
        depots = [named] if named else list(planner.context.depots.values())
    causes = {_drive(planner, vehicle, request, depot) for depot in depots}
    return next(cause for cause in (None, "max_distance", "time_window") if cause in causes)


def _drive(
    planner: Planner, vehicle: Vehicle, request: LiveRequest, depot: LiveStop | None
) -> UnassignedReason | None:
    start_state = start_state_of(planner.context, vehicle, [])
    place, time, driven = start_state.place, start_state.time, start_state.driven
    ready = millis(request.spec.ready_at or 0)
    stops = [depot, *request.stops] if request.at_depot else [*request.stops, depot]
    if stops[-1] is vehicle.settings.end_depot:
        stops.pop()
    for stop in filter(None, [*stops, vehicle.settings.end]):
        leg = planner.context.network.leg(place, stop.place)
        time = stop.start_after(planner.context.traffic.arrival(time, leg.duration))
        if stop.kind == "depot":
            time = max(time, ready)
        if not request.accepted and time > min(stop.latest, planner.context.now + HORIZON):
            return "time_window"
        time += stop.service + (stop.setup if stop.place != place else 0)
        place, driven = stop.place, driven + leg.distance
    if not request.accepted and time > vehicle.settings.hours[1]:
        return "time_window"
    limit_m = vehicle.spec.max_distance_m
    return "max_distance" if limit_m is not None and driven > decimetres(limit_m) else None
