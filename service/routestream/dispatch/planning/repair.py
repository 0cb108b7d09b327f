"""Small repairs that a route needs before it is timed."""

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.stop import first_trip, requests_on
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.nights import with_nights
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.start_state import bound_for_depot, collection_depot


def repair_depot_stops(planner: Planner, vehicle: Vehicle, changes: Changes) -> None:
    """Drop the depot stops that say nothing, and park a vehicle that is home with nothing to do."""
    if vehicle.later:
        _drop_lost_shifts(planner, vehicle, changes)
    progress, settings, loading = vehicle.progress, vehicle.settings, vehicle.cargo.loading
    stop = progress.current_stop
    depot = stop if stop and stop.kind == "depot" and loading is None else progress.depot
    while vehicle.route and vehicle.route[0] is depot and loading is None:
        if _needs_a_rest_first(planner, vehicle):
            break
        planner.routes.replace(vehicle, vehicle.route[1:])
    _visit_collection_depot(planner, vehicle, changes)
    if vehicle.route and not any(each.request for each in vehicle.route):
        needed = bound_for_depot(vehicle) and vehicle.route[0] is not settings.end_depot
        planner.routes.replace(vehicle, vehicle.route[:1] if needed else [])
    if vehicle.route and vehicle.available:
        planner.routes.replace(vehicle, with_nights(planner, vehicle, vehicle.route))
    if vehicle.route or settings.end is None:
        return
    if stop is not None and stop is settings.end_depot and progress.driving:
        planner.machine.redirect(vehicle, settings.end, changes)
    elif stop is None and not progress.parked and progress.place == settings.end.place:
        planner.machine.park(vehicle, settings.end_depot, changes)


def _needs_a_rest_first(planner: Planner, vehicle: Vehicle) -> bool:
    """A driving break precedes a leg, so one before loading needs a further depot stop."""
    if vehicle.spec.driving_limit is None or not vehicle.available:
        return False
    routes = vehicle.route, vehicle.route[1:]
    with_it, without = (planner.model.schedule(vehicle, route)[1].violation for route in routes)
    return with_it is None and without is not None


def _drop_lost_shifts(planner: Planner, vehicle: Vehicle, changes: Changes) -> None:
    """Work on a later shift that the vehicle no longer has is placed anew."""
    starts = {start for start, _ in vehicle.settings.later_shifts}
    for start in vehicle.later.keys() - starts:
        for request in requests_on(vehicle.later[start]):
            planner.machine.replan(request, changes)


def _visit_collection_depot(planner: Planner, vehicle: Vehicle, changes: Changes) -> None:
    """A pickup made out of turn may need its own depot before the one that was planned."""
    here = vehicle.progress.current_stop or vehicle.progress.depot
    wanted = collection_depot(planner.context, vehicle, here)
    if wanted is None or not vehicle.available:
        return
    route, at = vehicle.route, len(first_trip(vehicle.route))
    if (route[at] if at < len(route) else vehicle.settings.end_depot) is not wanted:
        if vehicle.going_home:
            planner.machine.abandon(vehicle, changes)
        planner.routes.insert(vehicle, at, wanted)
