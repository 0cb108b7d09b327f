"""Where each vehicle may fairly be planned from."""

from dataclasses import dataclass, field

from routestream.simulation.checker.published import Published
from routestream.simulation.geometry import metres_apart
from routestream_schemas import Location, RouteUpdated, VehiclePosition

_PLACES_KEPT = 50
_PLAUSIBLE_MPS = 40
_GOOD_ACCURACY_M = 50


@dataclass
class Whereabouts:
    """The places that one vehicle may have been at since it last reported a stop.

    Which doubtful fixes to believe is the planner's choice, so any of them will do.
    """

    places: list[Location] = field(default_factory=list)
    turned: bool = False
    """It gave up a leg, and may be anywhere along it."""
    _last_fix: VehiclePosition | None = None
    _steady_fixes: int = 0

    def add(self, place: Location | None) -> None:
        """Note a place that it may be at."""
        if place is not None and place not in self.places[-3:]:
            self.places.append(place)
            del self.places[1:-_PLACES_KEPT]

    def see(self, fix: VehiclePosition, now: float) -> bool:
        """Note a fix. Return whether it is sure: fresh, and the fourth in a row to agree."""
        self.add(fix.location)
        last, self._last_fix = self._last_fix, fix
        steady = last is not None and last.time < fix.time == now
        if steady and last is not None:
            apart_m = metres_apart(last.location, fix.location)
            steady = apart_m is not None and apart_m <= _PLAUSIBLE_MPS * (fix.time - last.time)
        steady = steady and (fix.accuracy_m or 0) <= _GOOD_ACCURACY_M
        self._steady_fixes = self._steady_fixes + 1 if steady else 0
        return self._steady_fixes >= 3

    def follow(
        self, route: RouteUpdated, before: Published, named: str | None, assumed: bool
    ) -> None:
        """Take in a new route. `named` is the stop that the driver has just reported."""
        left = [(stop.stop_id, stop.location) for stop in route.stops]
        for stop in before.stops(route.vehicle_id):
            gone = (stop.stop_id, stop.location) not in left
            if stop.stop_id == named and stop.request_id and gone:
                self.places, self.turned = [], False
            elif gone and stop.stop_id != named:
                self.turned |= stop.locked or (assumed and stop.leave_at < route.time)
            # A stop that leaves the route may have been done, or driven towards.
            if stop.stop_id == named or stop.locked or stop.leave_at <= route.time:
                self.add(stop.location)
