"""Why a vehicle cannot serve a request, found by evaluating a route with nothing else on it."""

from collections.abc import Iterator
from enum import IntEnum
from typing import Final

from routestream_solver.live.contents import Contents
from routestream_solver.live.kernels import ALONE, ALONE_WITHOUT_BREAKS
from routestream_solver.live.routes import LoadedRoutes
from routestream_solver.plan import violations
from routestream_solver.problem import NONE, Kind


class Reason(IntEnum):
    """The rule that a request alone on a route breaks. A higher one came nearer to being served."""

    NOT_ALLOWED = 0
    """It is not for this vehicle, or the vehicle cannot call at its depot."""
    CAPACITY = 1
    TIME_WINDOW = 2
    """A stop or the route's end would be late."""
    BREAK = 3
    """It would be on time if the vehicle took no break."""
    MAX_DURATION = 4
    MAX_DISTANCE = 5


_REASONS: Final = {
    violations.MISPLACED: Reason.NOT_ALLOWED,
    violations.OVERLOADED: Reason.CAPACITY,
    violations.LATE: Reason.TIME_WINDOW,
    violations.TOO_LONG: Reason.MAX_DURATION,
    violations.TOO_FAR: Reason.MAX_DISTANCE,
}


def reason_alone(
    contents: Contents, routes: LoadedRoutes, stop: int, vehicle: int
) -> Reason | None:
    """The reason of the route that comes nearest to serving the request; None if one does."""
    nearest = Reason.NOT_ALLOWED
    for route in _lone_routes(contents, routes, stop):
        cause = routes.load(vehicle, route, ALONE).result("cause")
        routes.outdated.add(vehicle)
        if cause == NONE:
            return None
        reason = _REASONS[cause]
        if reason == Reason.TIME_WINDOW and contents.vehicles.rows[vehicle]["breaks"]:
            unbroken = routes.load(vehicle, route, ALONE_WITHOUT_BREAKS).result("cause")
            reason = Reason.BREAK if unbroken == NONE else reason
        nearest = max(nearest, reason)
    return nearest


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
