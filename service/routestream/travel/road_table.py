"""The legs between places on real roads: estimated at first, then overwritten as measured."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from routestream.travel.estimates import Estimates, Floats
from routestream.travel.geometry import on_globe
from routestream.travel.matrix import Table
from routestream.travel.survey import Block, Measured, Spots
from routestream_schemas import Location

_PLACE = np.dtype(
    [("point", "f8", 3), ("lon_lat", "f8", 2), ("stamp", "i8"), ("snap_m", "f8"), ("measured", "?")]
)


class RoadTable:
    """Square arrays that grow with the highest place number."""

    def __init__(self, max_snap_m: float) -> None:
        self.legs = Table(np.zeros((0, 0), np.int32), np.zeros((0, 0), np.int32))
        self._max_snap_m = max_snap_m
        self._places: NDArray[Any] = np.zeros(0, _PLACE)
        self._estimates = Estimates()
        self._grow(16)

    def make_room(self, size: int) -> None:
        """Grow to hold the place numbers below `size`."""
        if size > len(self._places):
            self._grow(size + size // 4)

    def put(self, place: int, location: Location) -> None:
        """Say where a place now is. Its legs are left as they were."""
        self.make_room(place + 1)
        lat, lon = location.lat or 0.0, location.lon or 0.0
        stamp = self._places["stamp"][place] + 1
        self._places[place] = (on_globe(lat, lon), (lon, lat), stamp, 0.0, False)

    def forget(self, place: int) -> None:
        """Drop a place, so that an answer still on its way is not taken for its successor's."""
        self._places["stamp"][place] += 1
        self._places["measured"][place] = False

    def estimate(self, place: int) -> None:
        """Fill the place's row and column from straight lines."""
        for cells, guess in zip(self.legs, self._estimates.legs(self._crow(place)), strict=True):
            cells[place, :] = cells[:, place] = guess

    def follow(self, place: int) -> None:
        """Fill the place's row from that of the nearest measured place."""
        crow = self._crow(place)
        guides = np.flatnonzero(self._places["measured"] & self._on_road())
        if guides.size:
            guide = int(guides[crow[guides].argmin()])
            known = Table(self.legs.distance[guide], self.legs.duration[guide])
            row = self._estimates.shifted(known, self._crow(guide), crow)
        else:
            row = self._estimates.legs(crow)
        for cells, guess in zip(self.legs, row, strict=True):
            cells[place, :] = guess
            cells[place, place] = 0

    def spots(self, places: Iterable[int]) -> Spots:
        """Return these places as they are now, to ask the server about."""
        numbers = np.array(sorted(places), dtype=np.intp)
        return Spots(numbers, self._places["stamp"][numbers], self._places["lon_lat"][numbers])

    def write(self, block: Block, measured: Measured) -> None:
        """Take in a block, except for the places that have gone since it was asked for."""
        rows, columns = self._current(block.sources), self._current(block.destinations)
        sources, destinations = block.sources.places[rows], block.destinations.places[columns]
        snaps = self._places["snap_m"]
        np.maximum.at(snaps, sources, measured.source_snaps[rows])
        np.maximum.at(snaps, destinations, measured.destination_snaps[columns])
        # A place that the server found no road for has no legs, and keeps its estimates.
        rows = rows[np.isfinite(measured.source_snaps[rows])]
        columns = columns[np.isfinite(measured.destination_snaps[columns])]
        sources, destinations = block.sources.places[rows], block.destinations.places[columns]
        table = Table(*(cells[np.ix_(rows, columns)] for cells in measured.table))
        for cells, values in zip(self.legs, table, strict=True):
            cells[np.ix_(sources, destinations)] = values
            cells[sources, sources] = 0
        # A sample teaches the proportions as well as the whole would.
        few, others = sources[:64], destinations[:64]
        points, on_road = self._places["point"], self._on_road()
        crow = np.linalg.norm(points[few, None] - points[None, others], axis=2)
        sample = Table(table.distance[:64, :64], table.duration[:64, :64])
        self._estimates.learn(crow, sample, np.outer(on_road[few], on_road[others]))

    def mark_measured(self, spots: Spots) -> list[int]:
        """Mark as measured those of the places that still exist, and return them."""
        places = spots.places[self._current(spots)]
        self._places["measured"][places] = True
        return [int(place) for place in places]

    def off_road_m(self, place: int) -> float | None:
        """How far the place is from a road, if that is too far."""
        snap_m = float(self._places["snap_m"][place])
        return snap_m if snap_m > self._max_snap_m else None

    def roadless(self) -> set[int]:
        """Return the places that the server found no road for."""
        return set(np.flatnonzero(np.isinf(self._places["snap_m"])).tolist())

    def _on_road(self) -> NDArray[np.bool_]:
        return self._places["snap_m"] <= self._max_snap_m

    def _current(self, spots: Spots) -> NDArray[np.intp]:
        return np.flatnonzero(self._places["stamp"][spots.places] == spots.stamps)

    def _crow(self, place: int) -> Floats:
        steps = self._places["point"] - self._places["point"][place]
        lengths: Floats = np.sqrt(np.einsum("ij,ij->i", steps, steps))
        return lengths

    def _grow(self, size: int) -> None:
        extra = size - len(self._places)
        self._places = np.concatenate([self._places, np.zeros(extra, _PLACE)])
        self.legs = Table(*(np.pad(cells, (0, extra)) for cells in self.legs))
