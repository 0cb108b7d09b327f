"""A simulated vehicle's movement: where it is, and how it got there since its last stop."""

from dataclasses import dataclass, field
from itertools import pairwise

from routestream.simulation.geometry import heading, part_way
from routestream.simulation.street import STEADY, Profile
from routestream_schemas import Location


@dataclass(frozen=True)
class Drive:
    """One drive to a place."""

    to: Location
    left: float
    arrives: float
    metres: float
    profile: Profile = STEADY

    def share(self, now: float) -> float:
        """The share of the distance that is behind it."""
        return self._progress(now)[0]

    def speed_mps(self, now: float) -> float:
        """Its speed at that moment."""
        if self.arrives == self.left:
            return 0
        return self._progress(now)[1] * self.metres / (self.arrives - self.left)

    def _progress(self, now: float) -> tuple[float, float]:
        """The share of the distance, and the speed as a multiple of the drive's mean."""
        if now < self.arrives:
            elapsed = (now - self.left) / (self.arrives - self.left)
            for (since, start), (until, end) in pairwise(self.profile):
                if elapsed < until:
                    speed = (end - start) / (until - since)
                    return start + (elapsed - since) * speed, speed
        return 1, 1


@dataclass
class Way:
    """The driving between two stops."""

    left: float
    path: list[Location] = field(default_factory=list)
    metres: float = 0
    seconds: float = 0


class Van:
    """Stands at a place or drives to one."""

    def __init__(self, place: Location) -> None:
        self.place = place
        """Where it stands, or where its present drive began."""
        self.drive: Drive | None = None
        self.way: Way | None = None
        self.parked_at: Location | None = None
        """Where its tracker finds it while the driver is at a door."""

    def set_off(self, drive: Drive) -> None:
        """Begin a drive from where it stands."""
        self.parked_at = None
        self.way = self.way or Way(drive.left)
        self.way.path.append(self.place)
        self.drive = drive

    def halt(self, now: float) -> None:
        """Stop driving, at the goal or short of it."""
        if self.drive is not None and self.way is not None:
            self.place = self.position(now)
            self.way.metres += self.drive.share(now) * self.drive.metres
            self.way.seconds += min(now, self.drive.arrives) - self.drive.left
            self.drive = None

    def take_way(self, now: float) -> Way:
        """Return the driving since the last stop, and start counting anew."""
        way, self.way = self.way or Way(now, [self.place]), None
        return way

    def position(self, now: float) -> Location:
        """Where it is at that moment."""
        if self.drive is None:
            return self.parked_at or self.place
        share = self.drive.share(now)
        return self.drive.to if share == 1 else part_way(self.place, self.drive.to, share)

    def motion(self, now: float) -> tuple[float, float | None]:
        """Return its speed in metres a second, and its heading."""
        drive = self.drive
        if drive is None or drive.arrives == drive.left:
            return 0, None
        return drive.speed_mps(now), heading(self.place, drive.to)
