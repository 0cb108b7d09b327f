"""A vehicle spends a night's wait at its depot, and not at a customer's door.

The solver sees no harm in waiting, and would save the drive home. So the depot stop is put back
on every route that the solver gives, before that route is judged.
"""

from typing import Final

from routestream.dispatch.model.stop import Route
from routestream.dispatch.model.units import HOUR
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.locking import locked_stops
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.tours import Tour, hours_of, vehicle_of

NIGHT: Final = 8 * HOUR


def with_nights(planner: Planner, tour: Tour, route: Route) -> Route:
    """The route with a stop at home in each wait of a night or more, where that breaks no rule."""
    home = vehicle_of(tour).settings.end_depot
    if home is None or not _may_span_a_night(planner, tour, route):
        return route
    row, times = planner.model.schedule(tour, route)
    waits = (times.start - times.arrival).tolist()[1 + (row.collection is not None) : -1]
    first = len(locked_stops(planner.context, tour)) if isinstance(tour, Vehicle) else 0
    places = [row.state.place, *(stop.place for stop in route)]
    for index in reversed(range(first, len(route))):
        if waits[index] >= NIGHT and route[index].request and places[index] != home.place:
            trial = [*route[:index], home, *route[index:]]
            _, after = planner.model.schedule(tour, trial)
            was, now = (each.violation and each.violation.cause for each in (times, after))
            if now == was and after.late.sum() <= times.late.sum():
                route, times = trial, after
    return route


def _may_span_a_night(planner: Planner, tour: Tour, route: Route) -> bool:
    opens, closes = hours_of(tour)
    dawn = max(opens, planner.context.now) + NIGHT
    return closes > dawn and any(stop.windows[-1][0] >= dawn for stop in route if stop.request)
