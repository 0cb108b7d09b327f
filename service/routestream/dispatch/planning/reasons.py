"""Why a request is on no route.

Vehicles are ruled out one cause at a time, and the cause that rules out the last of them is the
reason. If some vehicle could serve the request were it alone, other work has crowded it out.
"""

from typing import Final

from routestream.dispatch.model.request import LiveRequest, Reason
from routestream.dispatch.model.units import MINUTE, NEVER, seconds
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.model_tours import TourRow
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.tours import Tour, is_on_duty, takes_work, tours_of, vehicle_of
from routestream.dispatch.requests.validation import is_too_far_ahead
from routestream_schemas import format_time
from routestream_solver import NONE, REQUIRED, Violation

CROWDED_OUT: Final = Reason("crowded_out", "it does not fit beside the work already accepted")
_DECLINED: Final = Reason("declined", "serving it would cost more than its decline_cost")
_LATE: Final = Reason("time_window", "no vehicle can serve it within its window and its own shift")
_LATE_BY_DEPOT: Final = Reason(
    "time_window", "no vehicle can serve it within its window, the depot's hours and its own shift"
)
_BY_CAUSE: Final = {
    "max_distance": Reason("max_distance", "it would take any vehicle past its max_distance_m"),
    "max_stops": Reason("crowded_out", "it would take any vehicle past its max_stops"),
    "max_duration": Reason("time_window", "no vehicle can serve it within its max_duration_s"),
    "max_ride": Reason("time_window", "its ride would take longer than its max_ride_s"),
    "max_driving": Reason("time_window", "a leg to or from it is longer than the driving_limit"),
    "depots.latest": Reason("time_window", "no vehicle can reach its depot while that is open"),
    "last_start": Reason("time_window", "no vehicle can begin it within its own shift"),
}
"""Where vehicles fail for several of these, the first is given."""
_ONLY_TIME: Final = frozenset({"late", *_BY_CAUSE}) - {"max_distance", "max_stops"}


def explain(planner: Planner, request: LiveRequest) -> Reason:
    """The reason of a request that could not be placed."""
    if request.aboard and request.vehicle:
        return Reason("stranded", f"its goods are on {request.vehicle.id}, out of service")
    if request.defect:
        return request.defect
    if is_too_far_ahead(planner.context, request):
        return Reason("time_window", "it cannot begin within four years of the fleet's clock")
    tours = able_tours(planner, request)
    if isinstance(tours, Reason):
        return tours
    if _is_declined(planner, request):
        return _DECLINED
    return _reason_alone(planner, request, tours)


def able_tours(planner: Planner, request: LiveRequest) -> list[Tour] | Reason:
    """The tours that take work and have the skills and room for the request, or why none has."""
    context, spec, fleet = planner.context, request.spec, planner.vehicles
    tours = [tour for each in fleet for tour in tours_of(each) if takes_work(context, tour)]
    if not tours and any(is_on_duty(context, each) for each in fleet):
        return Reason("no_vehicle", "every vehicle on duty is silent or has a closed route")
    if not tours:
        return Reason("no_vehicle", "no vehicle is in service with time and trips left")
    owner, tie = (
        (request.pin.vehicle_id, "pinned") if request.pin else (request.locked_to, "locked")
    )
    if owner is not None and not (tours := [t for t in tours if vehicle_of(t).id == owner]):
        return Reason("no_vehicle", f"it is {tie} to {owner}, which {_why_not(planner, owner)}")
    if not (tours := [t for t in tours if vehicle_of(t).settings.skills.issuperset(spec.skills)]):
        return Reason("skills", f"no vehicle that may take it has all of: {', '.join(spec.skills)}")
    if not (tours := [t for t in tours if vehicle_of(t).id not in request.refused_by]):
        return Reason("no_vehicle", "every vehicle that could take it has refused it")
    if not (tours := [t for t in tours if _has_room(vehicle_of(t), spec.demand)]):
        amounts = ", ".join(f"{quantity:g} {name}" for name, quantity in spec.demand.items())
        return Reason("capacity", f"no vehicle that may take it holds {amounts}")
    return tours


def _why_not(planner: Planner, vehicle_id: str) -> str:
    vehicle = planner.vehicles.active.get(vehicle_id)
    if vehicle and vehicle.available and (vehicle.closed or vehicle.silent):
        return "has a closed route" if vehicle.closed else "is silent"
    return "is off duty"


def _has_room(vehicle: Vehicle, demand: dict[str, float]) -> bool:
    return all(demand.get(name, 0) <= limit for name, limit in vehicle.spec.capacity.items())


def _is_declined(planner: Planner, request: LiveRequest) -> bool:
    if request.spec.decline_cost is None or request.accepted:
        return False
    routes = planner.model.insert([request], terms={"prize": REQUIRED})
    return any(request.stops[0] in route for route in routes.values())


def _reason_alone(planner: Planner, request: LiveRequest, tours: list[Tour]) -> Reason:
    closes = min(stop.latest for stop in request.stops)
    if closes < planner.context.now and not request.accepted:
        return Reason("time_window", f"its window closed at {format_time(seconds(closes))}")
    found: dict[str, Reason] = {}
    late = _LATE_BY_DEPOT if _depends_on_depot_hours(planner, request) else _LATE
    for row, violation in planner.model.obstacles(request, tours):
        # Accepted work may be late, so it is never time alone that keeps it off a route.
        if violation is None or (request.accepted and violation.cause in _ONLY_TIME):
            return _crowded_out(request)
        if violation.break_row is not None:
            found.setdefault("break", _in_the_way(row, violation))
        else:
            other = late if violation.cause == "late" else _crowded_out(request)
            found[violation.cause] = _BY_CAUSE.get(violation.cause, other)
    nearest_first = ("route_group", "max_distance", "break", *_BY_CAUSE, "late", *found)
    return next(found[cause] for cause in nearest_first if cause in found)


def _depends_on_depot_hours(planner: Planner, request: LiveRequest) -> bool:
    spec, config = request.spec, planner.context.config
    if spec.visit or (spec.pickup and spec.delivery) or config is None:
        return False
    return any(each.windows for each in config.depots if spec.depot_id in (None, each.depot_id))


def _crowded_out(request: LiveRequest) -> Reason:
    if (group := request.spec.group) is None:
        return CROWDED_OUT
    return Reason("crowded_out", f"it does not fit on one vehicle with its group {group.group_id}")


def _in_the_way(row: TourRow, violation: Violation) -> Reason:
    """Names the break without which the tour could serve the request."""
    rest = "a break for its driving_limit"
    if violation.break_row is not None and violation.break_row != NONE:
        number, (_, latest, duration) = row.state.breaks[violation.break_row]
        by = "" if latest == NEVER else f" that must start by {format_time(seconds(latest))}"
        rest = f"break/{number + 1}, a break of {duration / MINUTE:g} min{by}"
    return Reason("time_window", f"{vehicle_of(row.tour).id} could serve it but for {rest}")
