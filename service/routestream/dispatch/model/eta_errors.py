"""How far real times have been from the ETAs that were published, and the ranges that follow."""

import math
from bisect import bisect
from dataclasses import dataclass, field
from typing import Final

from routestream.dispatch.model.units import MINUTE, SECOND

_HORIZONS: Final = (10 * MINUTE, 30 * MINUTE, 90 * MINUTE)
"""ETAs are told apart by how far ahead they are."""
_TAIL: Final = 0.08
"""Under a tenth, since the ETAs that turn out worst are the last to be heard of."""
_FIRST_STEP, _LAST_STEP = 1.5, 0.05
_LEAST, _MOST = 0.01, 20.0
_NARROWEST: Final = 30 * SECOND


@dataclass(slots=True)
class EtaErrors:
    """For each horizon, how early and how late the real time is all but once in ten, in `_unit`s.

    Each bound is a quantile, tracked by stochastic approximation: a miss widens it, and a hit
    narrows it a little. That needs no history, and no outlier counts for more than one step.
    """

    early: list[float] = field(default_factory=lambda: [0.7, 0.8, 1.0, 0.8])
    late: list[float] = field(default_factory=lambda: [1.4, 2.0, 2.0, 1.6])
    counts: list[int] = field(default_factory=lambda: [0] * (len(_HORIZONS) + 1))

    def add(self, told_at: int, eta: int, real: int) -> None:
        """Take in how one published ETA turned out."""
        ahead = max(eta - told_at, 0)
        band, error = bisect(_HORIZONS, ahead), (real - eta) / _unit(ahead)
        self.counts[band] += 1
        step = max(_FIRST_STEP / (self.counts[band] + 30) ** 0.5, _LAST_STEP)
        for bounds, beyond in ((self.early, -error), (self.late, error)):
            moved = bounds[band] * math.exp(step * ((beyond > bounds[band]) - _TAIL))
            bounds[band] = min(max(moved, _LEAST), _MOST)

    def range(self, now: int, eta: int, earliest: int) -> tuple[int, int]:
        """The span that holds the real time four times in five. It cannot be before `earliest`."""
        ahead = max(eta - now, 0)
        band, unit = bisect(_HORIZONS, ahead), _unit(ahead)
        start = eta - _whole_seconds(max(self.early[band] * unit, _NARROWEST))
        end = eta + _whole_seconds(max(self.late[band] * unit, _NARROWEST))
        return min(max(start, earliest, now), eta), end


def _unit(ahead: int) -> float:
    return 2 * MINUTE + ahead / 4


def _whole_seconds(time: float) -> int:
    return round(time / SECOND) * SECOND
