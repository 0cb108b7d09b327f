"""How far real times have been from the ETAs that were published, and the ranges that follow."""

from bisect import bisect
from dataclasses import dataclass, field
from typing import Final

from routestream.dispatch.model.units import MINUTE, SECOND

_HORIZONS: Final = (10 * MINUTE, 30 * MINUTE, 90 * MINUTE)
"""ETAs are told apart by how far ahead they are."""
_TAIL: Final = 0.1
_FIRST_STEP, _LAST_STEP = 3.0, 0.1
_NARROWEST: Final = 30 * SECOND


@dataclass(slots=True)
class EtaErrors:
    """For each horizon, the tenth and the ninetieth percentile of the error, in `_unit`s.

    Each percentile is tracked by stochastic approximation: every outcome nudges it, outward nine
    times as far as inward. That needs no history, and no outlier counts for more than one step.
    """

    low: list[float] = field(default_factory=lambda: [-0.6] * (len(_HORIZONS) + 1))
    high: list[float] = field(default_factory=lambda: [0.9] * (len(_HORIZONS) + 1))
    counts: list[int] = field(default_factory=lambda: [0] * (len(_HORIZONS) + 1))

    def add(self, told_at: int, eta: int, real: int) -> None:
        """Take in how one published ETA turned out."""
        ahead = max(eta - told_at, 0)
        band, error = bisect(_HORIZONS, ahead), (real - eta) / _unit(ahead)
        self.counts[band] += 1
        step = max(_FIRST_STEP / (self.counts[band] + 30) ** 0.5, _LAST_STEP)
        self.low[band] = min(self.low[band] + step * (_TAIL - (error < self.low[band])), 0)
        self.high[band] = max(self.high[band] - step * (_TAIL - (error > self.high[band])), 0)

    def range(self, now: int, eta: int, earliest: int) -> tuple[int, int]:
        """The span that holds the real time four times in five. It cannot be before `earliest`."""
        ahead = max(eta - now, 0)
        band, unit = bisect(_HORIZONS, ahead), _unit(ahead)
        start = eta + _whole_seconds(min(self.low[band] * unit, -_NARROWEST))
        end = eta + _whole_seconds(max(self.high[band] * unit, _NARROWEST))
        return min(max(start, earliest, now), eta), end


def _unit(ahead: int) -> float:
    return 2 * MINUTE + ahead / 4


def _whole_seconds(time: float) -> int:
    return round(time / SECOND) * SECOND
