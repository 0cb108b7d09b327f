"""Estimates of pace on three levels. Each is shrunk toward the one above while evidence is thin.

| Level | Shrunk toward |
|---|---|
| The fleet | What it had learned by midnight, and at first the declared times |
| An hour of the day, for driving | The fleet's whole day |
| A vehicle | The fleet |
"""

import math
from collections.abc import Iterable
from typing import Final, NamedTuple

from routestream.dispatch.model.learned import Learned, Observed, Pace, Ratio
from routestream.dispatch.model.units import HOUR, MINUTE

_QUICKEST, _SLOWEST = 0.5, 3.0
_OUTLIER: Final = 3.0
_IMPOSSIBLY_QUICK: Final = 0.25
_MOST_WEIGHT: Final = 15 * MINUTE
_HOUR_PRIOR: Final = HOUR
_HOUR_STEP: Final = 0.1
_PACE_STEP: Final = 0.05
_FLEET_MEMORY: Final = 20 * HOUR

_SCATTER_PRIOR: Final = HOUR
_SLACK_HORIZON: Final = 60 * MINUTE
_SLACK_STEP: Final = 2 * MINUTE
_MOST_SLACK: Final = 20 * MINUTE


class Kind(NamedTuple):
    """How quickly a vehicle's driving or service is learned, in declared time."""

    prior: int
    """The evidence that weighs as much as the fleet's estimate."""
    memory: int


DRIVING: Final = Kind(4 * MINUTE, 4 * HOUR)
SERVICE: Final = Kind(8 * MINUTE, 3 * HOUR)


def observe(
    learned: Learned, own: Ratio, kind: Kind, fleet_factor: float, real: float, declared: float
) -> tuple[float, float] | None:
    """Add an observation to a vehicle's sums. Returns it as it was counted, if it was.

    One far from the estimate is left out, unless the one before was too. Any other is clipped,
    the more tightly the more evidence there is.
    """
    expected, ratio = own.shrunk(fleet_factor, kind.prior), real / declared
    if ratio < _IMPOSSIBLY_QUICK:  # as when a driver taps several stops at once
        return None
    suspect, own.suspect = own.suspect, not 1 / _OUTLIER <= ratio / expected <= _OUTLIER
    if own.suspect and not suspect:
        return None
    bound = 1.6 + 1.4 * kind.prior / (kind.prior + own.declared)
    ratio, weight = min(max(ratio, expected / bound), expected * bound), min(declared, _MOST_WEIGHT)
    own.add(ratio * weight, weight, kind.memory)
    learned.scatter.add(abs(ratio - expected) * weight, expected * weight, _FLEET_MEMORY)
    learned.fresh_evidence = True
    return ratio * weight, weight


def observe_hour(learned: Learned, hour: int, real: float, declared: float) -> None:
    """Add an observation of driving to its hour of the day."""
    learned.hours[hour].add(real, declared, _FLEET_MEMORY)


def vehicle_pace(observed: Observed, fleet: Pace, planned: Pace) -> Pace:
    """The pace to plan a vehicle with. It stays as `planned` until the estimate is a step away."""
    driving = observed.driving.shrunk(fleet.driving, DRIVING.prior)
    service = observed.service.shrunk(fleet.service, SERVICE.prior)
    return Pace(
        _stepped(driving, planned.driving, _PACE_STEP),
        _stepped(service, planned.service, _PACE_STEP),
    )


def fleet_pace(vehicles: list[Observed], prior: Pace) -> Pace:
    """What the vehicles have in common."""
    return Pace(
        _common((each.driving for each in vehicles), DRIVING, prior.driving),
        _common((each.service for each in vehicles), SERVICE, prior.service),
    )


def hour_factors(learned: Learned) -> list[float]:
    """The driving of each hour beside that of the whole day."""
    declared = sum(hour.declared for hour in learned.hours)
    if not declared:
        return learned.hour_factors
    whole_day = sum(hour.real for hour in learned.hours) / declared
    return [
        _stepped(hour.shrunk(whole_day, _HOUR_PRIOR) / whole_day, planned, _HOUR_STEP)
        for hour, planned in zip(learned.hours, learned.hour_factors, strict=True)
    ]


def slack(learned: Learned) -> int:
    """The time to keep in hand before a hard end: an hour's work times its usual error."""
    wanted = min(learned.scatter.shrunk(0, _SCATTER_PRIOR) * _SLACK_HORIZON, _MOST_SLACK)
    near = abs(wanted - learned.slack) < _SLACK_STEP
    return learned.slack if near else round(wanted / MINUTE) * MINUTE


def _common(ratios: Iterable[Ratio], kind: Kind, prior: float) -> float:
    """A mean in which no vehicle counts more than once. One alone says nothing of the others."""
    seen = [(r.declared / (r.declared + 3 * kind.prior), r) for r in ratios if r.declared]
    if not seen:
        return prior
    total = sum(weight for weight, _ in seen)
    mean = sum(weight * math.log(ratio.real / ratio.declared) for weight, ratio in seen) / total
    others = total - max(weight for weight, _ in seen)
    return prior * math.exp((mean - math.log(prior)) * others / (others + 1))


def _stepped(estimate: float, planned: float, step: float) -> float:
    """Plans and messages stay calm, since a factor moves only in steps, and rests at 1."""
    estimate = min(max(estimate, _QUICKEST), _SLOWEST)
    if abs(estimate - 1) < step / 2:
        return 1.0
    return planned if abs(estimate / planned - 1) < step else round(estimate, 2)
