"""An instance in its file's own units, with nodes numbered from 0."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Nodes = NDArray[np.int64]


@dataclass(frozen=True)
class Fleet:
    """An instance's vehicles, a row each. A limit that the file does not set is infinite."""

    depot: Nodes
    capacity: Floats
    """A column for each dimension."""
    fixed_cost: Floats
    distance_cost: Floats
    max_distance: Floats
    max_duration: Floats
    max_reloads: Floats

    @classmethod
    def alike(cls, size: int, capacity: float) -> Fleet:
        """A fleet of equal vehicles at node 0, which make one trip and pay only for distance."""
        zero, endless = np.zeros(size), np.full(size, np.inf)
        depot, room = np.zeros(size, dtype=np.int64), np.full((size, 1), capacity)
        return cls(depot, room, zero, np.ones(size), endless, endless, zero)

    @property
    def is_uniform(self) -> bool:
        """Whether all vehicles are alike."""
        return all((column == column[0]).all() for column in vars(self).values())


@dataclass(frozen=True)
class Instance:
    """A benchmark instance, with a row for each node. A depot's window bounds its vehicles' day."""

    name: str
    fleet: Fleet
    depots: Nodes
    demand: Floats
    """A column for each dimension. It is negative at the delivery of a shipment."""
    windows: Floats
    service: Floats
    coordinates: Floats | None = None
    weights: Floats | None = None
    """Given distances, which are also durations. They overrule the coordinates."""
    release: Floats | None = None
    prize: Floats | None = None
    """Zero marks a node that must be served."""
    pickup_of: Nodes | None = None
    """At the delivery of a shipment, its pickup's node; elsewhere -1."""
    fewest_vehicles: bool = False
    """Distance only counts between solutions with equally many vehicles."""

    @property
    def customers(self) -> Nodes:
        """The node of each of the solver's stops."""
        return np.setdiff1d(np.arange(len(self.demand)), self.depots)
