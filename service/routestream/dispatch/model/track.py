"""What a vehicle's position fixes have shown."""

from dataclasses import dataclass, field
from typing import NamedTuple

from routestream_schemas import Location


class Fix(NamedTuple):
    """One position from a tracker."""

    location: Location
    time: int
    speed_mps: float | None = None
    heading_deg: float | None = None


@dataclass(slots=True)
class Dwell:
    """Consecutive fixes at one stop."""

    stop_id: str
    since: int
    until: int
    left: int | None = None
    """Set by a first fix elsewhere. A second one confirms it."""


@dataclass(slots=True)
class Track:
    """A vehicle's last good fix, and what the detectors remember between fixes."""

    fix: Fix | None = None
    place: int | None = None
    """The place of the fix, while the vehicle is driving."""
    doubted: list[Fix] = field(default_factory=list)
    """Fixes that agree with each other, but not with `fix`."""
    dwell: Dwell | None = None
    halt: Fix | None = None
    """The first of the latest fixes that lie close together."""
    away_since: int | None = None
    """The time of a first fix away from where it should be standing."""

    @property
    def sighted(self) -> bool:
        """Whether a fix says where the vehicle is on its present leg."""
        return self.place is not None
