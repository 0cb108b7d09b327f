"""Straight lines at one speed, on a plane or on the globe. Nothing is stored for a pair."""

import math
from collections.abc import Sequence

import numpy as np

from routestream.travel.coordinate_network import CoordinateNetwork
from routestream.travel.geometry import FAR_M, likely_mistake, point_of
from routestream.travel.network import PER_METRE, PER_SECOND, Leg, Network, TravelError
from routestream_schemas import Location, StraightTravel, Travel
from routestream_solver.problem import Points


class StraightNetwork(CoordinateNetwork):
    """Straight-line travel. Its first place decides between `lat`/`lon` and `x`/`y`."""

    def __init__(self, travel: StraightTravel) -> None:
        super().__init__()
        self._scale = travel.detour * PER_METRE
        self._pace = PER_SECOND / (travel.speed_kmh / 3.6 * PER_METRE)
        self._points = np.zeros((16, 3))
        self._on_globe = False

    def leg(self, start: int, end: int) -> Leg:
        (ax, ay, az), (bx, by, bz) = self._points[start].tolist(), self._points[end].tolist()
        x, y, z = ax - bx, ay - by, az - bz
        distance = int(math.sqrt(x * x + y * y + z * z) + 0.5)
        return Leg(distance, int(distance * self._pace + 0.5))

    def view(self) -> Points:
        self._make_room()  # a profile on roads takes numbers of its own
        return Points(self._points, self._pace)

    def snapshot(self) -> Points:
        self._make_room()
        return Points(self._points[: max(self._places.size, 1)].copy(), self._pace)

    def unreachable(self, place: int, bases: Sequence[int]) -> str | None:
        locations = self._places.locations
        return likely_mistake(locations[place], (locations[b] for b in bases), beyond_m=FAR_M)

    def _refusal(self, location: Location) -> str | None:
        if location.lat is None and location.x is None:
            return "an index alone needs travel of kind 'matrix'; this fleet's is 'straight'"
        if self._places.locations and self._on_globe != (location.lat is not None):
            pairs = ("x and y", "lat and lon")
            return f"this fleet uses {pairs[self._on_globe]}, not {pairs[not self._on_globe]}"
        return None

    def _added(self, place: int, location: Location) -> None:
        self._make_room()
        self._on_globe = location.lat is not None
        (x, y, z), scale = point_of(location) or (0, 0, 0), self._scale
        self._points[place] = scale * x, scale * y, scale * z

    def _moved(self, place: int, location: Location) -> None:
        self._added(place, location)

    def _make_room(self) -> None:
        while self._places.size > len(self._points):
            self._points = np.concatenate([self._points, np.zeros_like(self._points)])


def straight_only(travel: Travel) -> Network:
    """Open travel where the settings name no road server and no matrix."""
    if isinstance(travel, StraightTravel):
        return StraightNetwork(travel)
    raise TravelError(f"travel: the settings have no {travel.kind} entry named {travel.name!r}")
