"""Which of a vehicle's next stops no longer change."""

from routestream.dispatch.planning.hold import Hold
from routestream.dispatch.state.live import LivePlan
from routestream.dispatch.state.stop import Route
from routestream.dispatch.state.vehicle import Vehicle


def locked_stops(plan: LivePlan, vehicle: Vehicle) -> Route:
    """Those after the head, or after the place where it waits.

    They end before goods that no longer fit, as after a stop that was done out of turn.
    """
    stops = [] if vehicle.parked else vehicle.route[: max(plan.policy.locked_stops - 1, 0)]
    while stops and _overloads(plan, vehicle, stops):
        stops.pop()
    return stops


def _overloads(plan: LivePlan, vehicle: Vehicle, stops: Route) -> bool:
    """Whether these stops alone would have it take on more than it can carry."""
    if not any(s.kind == "pickup" or (s.request and s.request.at_depot) for s in stops):
        return False
    hold, start = Hold(plan, vehicle), vehicle.head or vehicle.depot
    if start is not None and start.kind == "break" and vehicle.depot:
        start = vehicle.depot
    if start is not None and start.kind == "end" and vehicle.end_depot:
        start = vehicle.end_depot
    route = stops if start is None else [start, *stops]
    for index, stop in enumerate(route):
        taken = hold.visit(route, index)
        committed = stop is vehicle.head and (stop.request or vehicle.loading is not None)
        if not committed and hold.has_no_room_for(taken):
            return True
    return False
