"""What a road network wants to know, and what the road server answers."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routestream.travel.matrix import Table


class Spots(NamedTuple):
    """Places as they were when the question was put."""

    places: NDArray[np.intp]
    stamps: NDArray[np.int64]
    """A number may go to another place before the answer comes. Its stamp then differs."""
    lon_lat: NDArray[np.float64]


class Block(NamedTuple):
    """The legs from every source to every destination."""

    sources: Spots
    destinations: Spots


class Measured(NamedTuple):
    """A block's legs, and how far in metres each of its places lies from a road.

    That is infinite for a place that the server found no road for.
    """

    table: Table
    source_snaps: NDArray[np.float64]
    destination_snaps: NDArray[np.float64]


@dataclass(frozen=True)
class Question:
    """The rows and columns of some `new` places. It shares no memory with its network."""

    new: Spots
    blocks: list[Block]
