"""Which of a vehicle's next stops no longer change."""

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.stop import Route
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.load_profile import LoadProfile


def locked_stops(context: Context, vehicle: Vehicle) -> Route:
    """The locked stops after the current one, or after the place where the vehicle waits.

    They end before goods that no longer fit, or that no depot stop before them loads, as after a
    stop that was done out of turn.
    """
    stops = (
        [] if vehicle.progress.parked else vehicle.route[: max(context.policy.locked_stops - 1, 0)]
    )
    while stops and (_overloads(context, vehicle, stops) or _misses_a_depot(vehicle, stops)):
        stops.pop()
    return stops


def _misses_a_depot(vehicle: Vehicle, stops: Route) -> bool:
    """Whether one of these deliveries follows a depot stop, but not at the depot that has it."""
    current = vehicle.progress.current_stop
    depot = current if current and current.kind == "depot" else vehicle.progress.depot
    for stop in stops:
        if stop.request is None:
            depot = stop
        elif (
            depot and stop.request.at_depot and stop.request.spec.depot_id not in (None, depot.name)
        ):
            return True
    return False


def _overloads(context: Context, vehicle: Vehicle, stops: Route) -> bool:
    """Whether these stops alone would have it take on more than it can carry."""
    if not any(s.kind == "pickup" or (s.request and s.request.at_depot) for s in stops):
        return False
    hold, start = (
        LoadProfile(context, vehicle),
        vehicle.progress.current_stop or vehicle.progress.depot,
    )
    if start is not None and start.kind == "break" and vehicle.progress.depot:
        start = vehicle.progress.depot
    if start is not None and start.kind == "end" and vehicle.settings.end_depot:
        start = vehicle.settings.end_depot
    route = stops if start is None else [start, *stops]
    for index, stop in enumerate(route):
        taken = hold.visit(route, index)
        committed = stop is vehicle.progress.current_stop and (
            stop.request or vehicle.cargo.loading is not None
        )
        if not committed and hold.has_no_room_for(taken):
            return True
    return False
