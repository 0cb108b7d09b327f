"""Why a vehicle cannot serve a request, found by scheduling a route with nothing else on it."""

from collections.abc import Iterator
from typing import Final

from routestream_solver.live.contents import Contents
from routestream_solver.live.routes import LoadedRoutes
from routestream_solver.problem import NONE, Kind
from routestream_solver.solution import Violation

_FIRST_CHECKS: Final = {"misplaced": 0, "capacity": 1, "late": 2}
"""The causes that a route is tested for first. One that breaks any other has passed these."""


def reason_alone(
    contents: Contents, routes: LoadedRoutes, stop: int, vehicle: int
) -> Violation | None:
    """The violation of the route that comes nearest to serving the request; None if one does."""
    found = []
    for route in _lone_routes(contents, routes, stop):
        if (violation := routes.violation(vehicle, route)) is None:
            return None
        found.append(violation)
    return max(found, key=_nearness)


def _nearness(violation: Violation) -> tuple[int, bool]:
    return _FIRST_CHECKS.get(violation.cause, len(_FIRST_CHECKS)), violation.break_row is not None


def _lone_routes(contents: Contents, routes: LoadedRoutes, stop: int) -> Iterator[list[int]]:
    """The request alone, and with each depot stop that could load it or make room for it."""
    row = contents.stops.rows[stop]
    stops = [stop]
    if row["partner"] != NONE:
        stops.insert(row["kind"] == Kind.SHIPMENT_PICKUP, row["partner"])
    yield stops
    if row["kind"] in (Kind.VISIT, Kind.ABOARD):
        return
    for depot in range(routes.workspace.arrays["depot_count"]):
        yield [~depot, *stops]
        if row["kind"] == Kind.PICKUP:
            yield [*stops, ~depot]
