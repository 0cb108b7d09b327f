"""Travel on real roads, without I/O: it puts questions, and someone else brings the answers.

Every leg between two measured places is measured. So a new place costs one row and one column,
and until they come its legs are estimates. A vehicle's own place is never asked about: its row
follows the nearest measured place, and once a period a *probe* is measured where it then stands.
"""

import math
from collections.abc import Sequence

from routestream.travel.coordinate_network import CoordinateNetwork
from routestream.travel.geometry import FAR_M, likely_mistake, metres_between
from routestream.travel.network import Leg
from routestream.travel.road_table import RoadTable
from routestream.travel.survey import Block, Measured, Question
from routestream_schemas import Location
from routestream_solver.problem import Matrices

PROBE_AFTER_M = 30
"""A vehicle that has moved less than this since its last probe needs no other."""

MOST_NEW = 300
"""The new places in one question, so that a large fleet is corrected step by step."""


class RoadNetwork(CoordinateNetwork):
    """The places of one fleet on the roads of the server called `server`."""

    def __init__(self, server: str, max_snap_m: float, most_requests: int) -> None:
        super().__init__()
        self.server, self._most_requests = server, most_requests
        self._table = RoadTable(max_snap_m)
        self._unmeasured: set[int] = set()
        """Fixed places and probes."""
        self._probes: dict[int, int | None] = {}
        """For each vehicle's place."""
        self._outdated: set[int] = set()
        """Vehicles' places whose rows must be filled again before they are read."""

    @property
    def most_requests(self) -> int:
        return min(self._most_requests, super().most_requests)

    @property
    def estimated(self) -> int:
        own = len(self._unmeasured & self._fixed) if len(self._fixed) > 1 else 0
        return max(own, super().estimated)

    def leg(self, start: int, end: int) -> Leg:
        if start in self._outdated:
            self._outdated.remove(start)
            self._table.follow(start)
        return self._table.legs.leg(start, end)

    def view(self) -> Matrices:
        self._table.make_room(self._places.size)  # another profile takes numbers of its own
        while self._outdated:
            self._table.follow(self._outdated.pop())
        return Matrices(*self._table.legs)

    def snapshot(self) -> Matrices:
        self.view()
        size = max(self._places.size, 1)
        return Matrices(*(cells[:size, :size].copy() for cells in self._table.legs))

    def unreachable(self, place: int, bases: Sequence[int]) -> str | None:
        location = self._places.locations[place]
        homes = [self._places.locations[base] for base in bases]
        if (away_m := self._table.off_road_m(place)) is not None:
            cause = f"the location is {_off_road(away_m)}"
            mistake = likely_mistake(location, homes)
            return cause if mistake is None else f"{cause}; {mistake}"
        if place in self._unmeasured:
            return likely_mistake(location, homes, beyond_m=FAR_M)
        bases_away_m = [self._table.off_road_m(base) or 0 for base in bases]
        if bases and all(bases_away_m):
            return f"the fleet's depot is {_off_road(min(bases_away_m))}"
        on_road = [base for base, away in zip(bases, bases_away_m, strict=True) if not away]
        return self._table.legs.cut_off(place, on_road)

    def probe_vehicles(self) -> None:
        """Want the row of each vehicle that has moved, from where it is now."""
        locations = self._places.locations
        for place, probe in self._probes.items():
            if probe is not None:
                if (metres_between(locations[place], locations[probe]) or 0) < PROBE_AFTER_M:
                    continue
                self._release_probe(probe)
            self._probes[place] = probe = self._places.own(locations[place])
            self._added(probe, locations[place])

    def question(self) -> Question | None:
        """The rows and columns wanted next. Put one question at a time."""
        if not self._unmeasured or not self._fixed:
            return None
        new = set(sorted(self._unmeasured, key=lambda p: (p not in self._fixed, p))[:MOST_NEW])
        probes = {probe for probe in self._probes.values() if probe is not None}
        known = (self._fixed | probes) - self._unmeasured - self._table.roadless()
        pairs = [(new, (known | new) & self._fixed), (known, new & self._fixed)]
        spots = self._table.spots
        return Question(spots(new), [Block(spots(a), spots(b)) for a, b in pairs if a and b])

    def accept(self, question: Question, answers: Sequence[Measured]) -> None:
        """Replace estimates by what was measured for each of the question's blocks."""
        for block, measured in zip(question.blocks, answers, strict=True):
            self._table.write(block, measured)
        places = self._table.mark_measured(question.new)
        self._unmeasured.difference_update(places)
        self._outdated.update(self._probes)
        # No plan has seen the estimates of a place that is only expected, so none needs re-timing.
        fleets_own = self._fleets_own
        if any(self._places.holders(place) > fleets_own._expected[place] for place in places):
            fleets_own.revision += 1

    def _refusal(self, location: Location) -> str | None:
        if location.lat is None:
            return "this fleet travels on roads, so a location needs lat and lon"
        return None

    def _moved(self, place: int, location: Location) -> None:
        self._table.put(place, location)
        if place not in self._probes:
            self._probes[place] = None
            self._table.estimate(place)
        self._outdated.add(place)

    def _freed(self, place: int) -> None:
        self._table.forget(place)
        self._unmeasured.discard(place)
        self._outdated.discard(place)
        if (probe := self._probes.pop(place, None)) is not None:
            self._release_probe(probe)

    def _release_probe(self, probe: int) -> None:
        self._places.release(probe)
        self._freed(probe)

    def _added(self, place: int, location: Location) -> None:
        self._unmeasured.add(place)
        self._table.put(place, location)
        self._table.estimate(place)


def _off_road(metres: float) -> str:
    if metres == math.inf:
        return "further from a road than the OSRM server searches"
    return f"{metres:,.0f} m from the nearest road"
