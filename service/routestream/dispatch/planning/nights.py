"""A vehicle spends a night's wait at home, and not at a customer's door.

The solver sees no harm in waiting, and would save the drive home. So a stop at the vehicle's depot
is put back on every route that the solver gives, before that route is judged. A home that is no
depot is on no route: the call there is added whenever the route is timed.
"""

from typing import Final

from routestream.dispatch.model.stop import LiveStop, Route
from routestream.dispatch.model.units import HOUR
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.locking import locked_stops
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.tours import Tour, hours_of, vehicle_of
from routestream.dispatch.progress.position import may_turn

NIGHT: Final = 8 * HOUR


def with_nights(planner: Planner, tour: Tour, route: Route) -> Route:
    """The route with a stop at the tour's end depot in each wait of a night or more."""
    return _with_stays(planner, tour, route, vehicle_of(tour).settings.end_depot)


def with_nights_at_home(planner: Planner, tour: Tour, route: Route) -> Route:
    """The route with the tour's end in each wait of a night or more, if that is at no depot."""
    settings = vehicle_of(tour).settings
    if settings.end is None or settings.end_depot or not route:
        return route
    stays = _with_stays(planner, tour, route, settings.end)
    turnable = isinstance(tour, Vehicle) and tour.going_home and may_turn(planner.context, tour)
    if turnable and route is tour.route and stays[0] is not settings.end:
        return [
            settings.end,
            *stays,
        ]  # it has set off, however short the night is by now
    return stays


def _with_stays(planner: Planner, tour: Tour, route: Route, home: LiveStop | None) -> Route:
    """A stay that would break a rule, or make a stop later than it may be, is left out."""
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
    if closes > dawn:
        for stop in route:
            if stop.windows[-1][0] >= dawn and stop.request:
                return True
    return False
