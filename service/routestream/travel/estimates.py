"""Guesses at road legs from straight lines, in the proportions measured so far."""

import numpy as np
from numpy.typing import NDArray

from routestream.travel.matrix import Table
from routestream.travel.network import NO_ROUTE, PER_METRE, PER_SECOND

Floats = NDArray[np.float64]

_DETOUR = 1.3
_SPEED_MPS = 30 / 3.6
_PRIOR_M = 5000.0
"""Until more than this has been measured, the two figures above weigh most."""


class Estimates:
    """Road distance and driving time for each metre as the crow flies."""

    def __init__(self) -> None:
        self._crow_m = _PRIOR_M
        self._distance = _PRIOR_M * _DETOUR * PER_METRE
        self._duration = _PRIOR_M * _DETOUR / _SPEED_MPS * PER_SECOND

    def learn(self, crow_m: Floats, table: Table, trusted: NDArray[np.bool_]) -> None:
        """Add the `trusted` legs of a measured table to the mean detour and speed."""
        trusted = trusted & (table.duration != NO_ROUTE)
        self._crow_m += float(crow_m[trusted].sum())
        self._distance += float(table.distance[trusted].sum(dtype=np.float64))
        self._duration += float(table.duration[trusted].sum(dtype=np.float64))

    def legs(self, crow_m: Floats) -> Table:
        """Return the estimated legs for these straight-line distances."""
        share = crow_m / self._crow_m
        return Table(_whole(share * self._distance), _whole(share * self._duration))

    def shifted(self, measured: Table, crow_then_m: Floats, crow_now_m: Floats) -> Table:
        """Legs from a point near the start of the `measured` ones: longer by what it lies further.

        One that the shift would wipe out keeps a share of its length, as far as the crow has to go.
        """
        share = (crow_now_m - crow_then_m) / self._crow_m
        left = np.minimum(crow_now_m / np.maximum(crow_then_m, 1e-9), 1)
        plain = self.legs(crow_now_m)

        def shift(known: NDArray[np.int32], rate: float, guess: NDArray[np.int32]) -> Floats:
            return np.where(
                known == NO_ROUTE, guess, np.maximum(known + share * rate, known * left)
            )

        return Table(
            _whole(shift(measured.distance, self._distance, plain.distance)),
            _whole(shift(measured.duration, self._duration, plain.duration)),
        )


def _whole(values: Floats) -> NDArray[np.int32]:
    whole: NDArray[np.int32] = np.minimum(values + 0.5, NO_ROUTE - 1).astype(np.int32)
    return whole
