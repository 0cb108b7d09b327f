"""What a fleet has learned of its real times. `learning` writes it."""

from dataclasses import dataclass, field
from typing import Final, NamedTuple

from routestream.dispatch.model.eta_errors import EtaErrors
from routestream.dispatch.model.units import DAY, HOUR
from routestream_schemas import Location

HOURS: Final = 24
_DAYS_AHEAD: Final = 3


class Pace(NamedTuple):
    """How many times as long as declared the driving and the service take."""

    driving: float = 1.0
    service: float = 1.0


@dataclass(slots=True)
class Ratio:
    """Running sums of real and declared times, in which old observations fade."""

    real: float = 0.0
    declared: float = 0.0
    suspect: bool = False
    """The last observation was so far off that it was left out."""

    def add(self, real: float, declared: float, memory: float) -> None:
        """Add an observation, keeping about `memory` of declared time in all."""
        fade = min(memory / (self.declared + declared), 1.0)
        self.real, self.declared = (self.real + real) * fade, (self.declared + declared) * fade

    def shrunk(self, prior: float, weight: float) -> float:
        """The ratio, as if `weight` of declared time had also been observed at `prior`."""
        return (self.real + prior * weight) / (self.declared + weight)


@dataclass(slots=True)
class Observed:
    """One vehicle's real times beside the declared ones."""

    driving: Ratio = field(default_factory=Ratio)
    service: Ratio = field(default_factory=Ratio)


@dataclass(slots=True)
class Place:
    """How much longer than expected the latest visits to one place took."""

    overruns: list[int] = field(default_factory=list)
    extra: int = 0
    """What is added to the service of its stops."""
    visited: int = 0


@dataclass(slots=True)
class Learned:
    """The fleet's own level of the estimates. Each vehicle's is in `Vehicle.observed`."""

    pace: Pace = field(default_factory=Pace)
    yesterdays_pace: Pace = field(default_factory=Pace)
    hours: list[Ratio] = field(default_factory=lambda: [Ratio() for _ in range(HOURS)])
    """Driving, by the hour of the day in UTC."""
    hour_factors: list[float] = field(default_factory=lambda: [1.0] * HOURS)
    """Each hour beside the fleet's whole day, as the plan has it."""
    scatter: Ratio = field(default_factory=Ratio)
    """How far observations lie from what was expected of them, either way."""
    slack: int = 0
    eta_errors: EtaErrors = field(default_factory=EtaErrors)
    places: dict[str, Place] = field(default_factory=dict)
    """By `place_key`, the one visited longest ago first."""
    travel: str = ""
    """The fleet's travel setting, against which driving was measured."""
    refreshed_at: int = 0
    fresh_evidence: bool = False

    def hourly_periods(self) -> list[tuple[int, int, float]]:
        """The slow and quick hours of the coming days, as (start, end, factor)."""
        midnight = self.refreshed_at // DAY * DAY
        return [
            (start := midnight + day * DAY + hour * HOUR, start + HOUR, factor)
            for day in range(_DAYS_AHEAD)
            for hour, factor in enumerate(self.hour_factors)
            if factor != 1
        ]

    def service_at(self, location: Location, declared: int) -> int:
        """The service to plan for a task at this place."""
        place = self.places.get(place_key(location)) if self.places else None
        return max(declared + place.extra, declared // 4) if place else declared


def place_key(location: Location) -> str:
    """A name for a location, shared by those within about ten metres."""
    if location.index is not None:
        return str(location.index)
    if location.lat is not None:
        return f"{location.lat:.4f},{location.lon:.4f}"
    return f"{round((location.x or 0) / 10)},{round((location.y or 0) / 10)}"
