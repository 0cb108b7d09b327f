"""How a fleet's times, loads and money become the solver's whole numbers."""

import math
from collections.abc import Iterable, Mapping
from typing import Final, NamedTuple

from routestream.dispatch.model.units import DAY, NEVER
from routestream.dispatch.planning.prices import Prices
from routestream.travel import Network
from routestream_schemas import VehicleRegistered
from routestream_solver.problem import NO_LIMIT

LONG_AGO: Final = -400 * DAY
FAR_AHEAD: Final = NO_LIMIT // 8
_LARGEST_CAPACITY: Final = 10**11


class Dimensions:
    """The dimensions in which some vehicle has a limit, each counted as finely as it can be."""

    def __init__(self, vehicles: Iterable[VehicleRegistered] = ()) -> None:
        largest: dict[str, float] = {}
        for spec in vehicles:
            for name, limit in spec.capacity.items():
                largest[name] = max(limit, largest.get(name, 1.0))
        self.scales = {
            name: min(10.0 ** math.floor(math.log10(_LARGEST_CAPACITY / limit)), 1e6)
            for name, limit in sorted(largest.items())
        }

    def amount(self, amount: Mapping[str, float]) -> tuple[int, ...]:
        """A demand, with a number for each dimension."""
        scaled = [
            min(int(amount.get(name, 0) * scale + 0.01), 2 * _LARGEST_CAPACITY)
            for name, scale in self.scales.items()
        ]
        return tuple(scaled) or (0,)

    def capacity(self, capacity: Mapping[str, float]) -> tuple[int, ...]:
        """A capacity, with no limit in the dimensions that it does not name."""
        scaled = [
            int(capacity[name] * scale + 0.01) if name in capacity else NO_LIMIT
            for name, scale in self.scales.items()
        ]
        return tuple(scaled) or (NO_LIMIT,)


class Scales(NamedTuple):
    """The units and numbering of one solver model."""

    origin: int
    """The moment from which its times count."""
    dimensions: Dimensions
    prices: Prices
    profiles: list[Network]
    """The vehicles' own networks, which it numbers from 1."""

    def time(self, time: int) -> int:
        """A moment as the solver counts it, cut off where its range ends."""
        relative = time - self.origin
        if LONG_AGO < relative < FAR_AHEAD:
            return relative
        if time >= NEVER:
            return NO_LIMIT
        return LONG_AGO if relative < 0 else FAR_AHEAD
