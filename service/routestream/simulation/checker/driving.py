"""How long a vehicle's drives take, by the fleet's settings and traffic."""

from dataclasses import dataclass
from itertools import pairwise

from routestream.simulation.facts import Facts
from routestream.simulation.geometry import Legs, straight_legs
from routestream_schemas import Location, StraightTravel


@dataclass(frozen=True)
class Driving:
    """The roads as declared. `legs` stands for any travel that is not a straight line."""

    facts: Facts
    legs: Legs | None

    def knows(self, vehicle_id: str) -> bool:
        """Return whether this vehicle's legs can be measured."""
        return self._legs_of(vehicle_id) is not None

    def leg(self, vehicle_id: str, origin: Location | None, to: Location) -> tuple[float, float]:
        """Return a leg's metres, and its seconds without traffic. An unknown leg counts as 0."""
        legs = self._legs_of(vehicle_id)
        if legs is None or origin is None or origin.kind != to.kind:
            return 0.0, 0.0
        return legs(origin, to)

    def metres(self, vehicle_id: str, places: list[Location]) -> float:
        """Return the length of a drive through these places."""
        return sum(self.leg(vehicle_id, a, b)[0] for a, b in pairwise(places))

    def arrival(self, leave: float, seconds: float) -> float:
        """Return when a drive ends. Of two traffic periods, the later in the list holds."""
        periods, now = self.facts.traffic[::-1], leave
        for edge in sorted({t for p in periods for t in (p.start, p.end) if t > leave}):
            factor = next((p.factor for p in periods if p.start <= now < p.end), 1.0)
            if seconds * factor <= edge - now:
                return now + seconds * factor
            seconds -= (edge - now) / factor
            now = edge
        return now + seconds

    @property
    def stretch(self) -> float:
        """The most that traffic can multiply a delay by."""
        factors = [1, *(period.factor for period in self.facts.traffic)]
        return max(factors) / min(factors)

    def _legs_of(self, vehicle_id: str) -> Legs | None:
        vehicle, fleet = self.facts.vehicles.get(vehicle_id), self.facts.fleet
        if vehicle and vehicle.travel and not (fleet and vehicle.travel == fleet.travel):
            is_straight = isinstance(vehicle.travel, StraightTravel)
            return straight_legs(vehicle.travel) if is_straight else None  # type: ignore[arg-type]
        if self.legs is None and fleet and isinstance(fleet.travel, StraightTravel):
            return straight_legs(fleet.travel)
        return self.legs
