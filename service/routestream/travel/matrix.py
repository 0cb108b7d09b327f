"""Travel looked up in a matrix, in which a place is its index."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routestream.travel.geometry import Point, point_of
from routestream.travel.network import NO_ROUTE, PER_METRE, PER_SECOND, Leg, Network, TravelError
from routestream_schemas import Location
from routestream_solver.problem import Matrices


class Table(NamedTuple):
    """Legs from row to column, in decimetres and milliseconds."""

    distance: NDArray[np.int32]
    duration: NDArray[np.int32]

    @classmethod
    def of(cls, metres: NDArray[np.float64], seconds: NDArray[np.float64]) -> Table:
        """Return the table of these legs. One that is not finite in both arrays has no route."""
        missing = ~(np.isfinite(metres) & np.isfinite(seconds))

        def whole(values: NDArray[np.float64]) -> NDArray[np.int32]:
            cells = np.where(missing, NO_ROUTE, np.clip(np.rint(values), 0, NO_ROUTE - 1))
            return np.ascontiguousarray(cells, dtype=np.int32)

        return cls(whole(metres * PER_METRE), whole(seconds * PER_SECOND))

    def leg(self, start: int, end: int) -> Leg:
        """Return the leg from row `start` to column `end`."""
        return Leg(self.distance.item(start, end), self.duration.item(start, end))

    def cut_off(self, place: int, bases: Sequence[int]) -> str | None:
        """Which half of a round trip from the bases has no route, if one has none."""
        if bases and all(self.duration.item(base, place) == NO_ROUTE for base in bases):
            return "no route leads from a depot to the location"
        if bases and all(self.duration.item(place, base) == NO_ROUTE for base in bases):
            return "no route leads from the location back to a depot"
        return None


class MatrixNetwork(Network):
    """A fleet's places in a matrix. The table is shared between fleets, and never changes."""

    def __init__(self, table: Table) -> None:
        super().__init__()
        self._table = table
        self._holders: Counter[int] = Counter()
        self._points: dict[int, Point] = {}
        """Of the held indices that came with coordinates."""

    def check(self, location: Location) -> str | None:
        size = len(self._table.distance)
        if location.index is None:
            return "this fleet travels by matrix, so a location needs an index"
        if location.index >= size:
            return f"index {location.index} is outside the matrix, which has 0 to {size - 1}"
        return None

    def add(self, location: Location) -> int:
        self._require(location)
        place = location.index or 0
        self._holders[place] += 1
        if (point := point_of(location)) is not None:
            self._points.setdefault(place, point)
        return place

    def track(self, location: Location) -> int:
        """A tracker knows no indices, so a fix without one counts as the nearest place in use."""
        if location.index is not None:
            return self.add(Location(index=location.index))
        fix = point_of(location)
        if fix is None or not self._points:
            raise TravelError("a position needs an index, since no place has coordinates")
        place = min(self._points, key=lambda index: (math.dist(self._points[index], fix), index))
        self._holders[place] += 1
        return place

    def move(self, place: int, location: Location) -> int:
        moved = self.track(location)
        self.release(place)
        return moved

    def release(self, place: int) -> None:
        self._holders[place] -= 1
        if self._holders[place] <= 0:
            del self._holders[place]
            self._points.pop(place, None)

    def leg(self, start: int, end: int) -> Leg:
        return self._table.leg(start, end)

    def view(self) -> Matrices:
        return Matrices(*self._table)

    def snapshot(self) -> Matrices:
        return self.view()

    def unreachable(self, place: int, bases: Sequence[int]) -> str | None:
        return self._table.cut_off(place, bases)

    def _share_places(self, profile: Network) -> None:
        if not isinstance(profile, MatrixNetwork):
            raise TravelError(
                "travel: this fleet's places are indices of a matrix, so a vehicle's own travel"
                " must be a matrix too"
            )
        ours, theirs = len(self._table.distance), len(profile._table.distance)
        if ours != theirs:
            raise TravelError(f"travel: this matrix has {theirs} places and the fleet's has {ours}")
