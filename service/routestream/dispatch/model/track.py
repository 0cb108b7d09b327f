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
    """The time that a vehicle has spent at one of its stops, by its fixes."""

    stop_id: str
    door: Location
    """Where the stop is."""
    parked_at: Location
    since: int
    until: int
    stood: int = 0
    share: float = 0.0
    """Of the stay that shows the stop to have been served."""
    ample: bool = False
    """It has stood for the whole service time."""
    seen: bool = True
    """Fixes showed it standing. If not, only a gap between two of them left time for the stop."""
    away: int = 0
    """The fixes in a row that have been outside."""
    distance_m: float = 0.0
    """From the door to the latest fix."""


@dataclass(slots=True)
class Track:
    """A vehicle's last good fix, and what the detectors remember between fixes."""

    fix: Fix | None = None
    place: int | None = None
    """The place of the fix, while the vehicle is driving."""
    doubted: list[Fix] = field(default_factory=list)
    """Fixes that agree with each other, but not with `fix`."""
    anchor: Fix | None = None
    """The first of the latest fixes that lie close together."""
    latest: Fix | None = None
    """The last of them."""
    came_from: Location | None = None
    """Where it was before the anchor."""
    speeds_mps: tuple[float, float] = (0.0, 0.0)
    """Over its last two stretches of plain driving."""
    dwells: dict[str, Dwell] = field(default_factory=dict)
    """By stop id: those that it has not left yet."""
    unconfirmed: list[Dwell] = field(default_factory=list)
    """Those too short or too far off to go by, unless the driver carries on as if done."""
    near_since: int | None = None
    """Since when its fixes have stayed near its current stop."""
    away: Fix | None = None
    """A first fix away from where it should be standing."""
    seen_at_start: bool = False

    @property
    def sighted(self) -> bool:
        """Whether a fix says where the vehicle is on its present leg."""
        return self.place is not None

    def forget_stay(self, time: int) -> None:
        """Count no time before this toward any stop: a report has accounted for it."""
        self.dwells, self.unconfirmed = {}, []
        self.near_since = None
        if self.anchor and self.latest and self.anchor.time < time:
            self.anchor = self.latest = self.latest if self.latest.time >= time else None
