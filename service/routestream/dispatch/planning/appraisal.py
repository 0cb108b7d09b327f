"""What the solver makes of a route as of now, for comparing a search's with the live plan's."""

from typing import NamedTuple

from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop, Route
from routestream.dispatch.model.units import NEVER, decimetres
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.tours import Routes, Tour, vehicle_of


class Appraisal(NamedTuple):
    """One route's cost in the solver's units, and how far it is past its hard limits."""

    cost: int
    """With the price of stops that are past a hard end."""
    tie_cost: int
    overdue: dict[LiveStop, int]
    """The requests' stops that are past a hard end, and by how long."""
    overruns: tuple[int, int]
    """Time past the end of its shift, and distance past its limit."""
    violation: str | None


class Appraisals:
    """Appraises routes while nothing in the fleet changes, each only once."""

    def __init__(self, planner: Planner) -> None:
        self._planner = planner
        self._known: dict[tuple[object, ...], Appraisal] = {}

    def of(self, tour: Tour, route: Route) -> Appraisal:
        """The appraisal of this route for this tour."""
        if (key := (tour, *route)) not in self._known:
            row, times = self._planner.model.schedule(tour, route)
            late = times.late.tolist()
            rows = zip(route, late[1 + (row.collection is not None) :], strict=False)
            overdue = {stop: amount for stop, amount in rows if amount and stop.request}
            limit_m = vehicle_of(tour).spec.max_distance_m
            distance = row.state.distance + int(times.distance.sum())
            excess = max(distance - (NEVER if limit_m is None else decimetres(limit_m)), 0)
            cause = times.violation.cause if times.violation else None
            self._known[key] = Appraisal(
                times.cost, times.tie_cost, overdue, (late[-1], excess), cause
            )
        return self._known[key]

    def made_later(self, routes: Routes) -> list[LiveStop]:
        """The stops that these routes would take past a hard end, further than the live plan."""
        before = {s: n for tour in routes for s, n in self.of(tour, tour.route).overdue.items()}
        return [
            stop
            for tour, route in routes.items()
            for stop, late in self.of(tour, route).overdue.items()
            if late > before.get(stop, 0) and not is_overdue_work(stop.request)
        ]


def is_overdue_work(request: LiveRequest | None) -> bool:
    """Whether it is accepted work that is on no route, and so better served late than never."""
    return request is not None and request.accepted and request.vehicle is None
