"""What dispatch knows about travel: numbered places, and the legs between them."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Final, NamedTuple

from routestream_schemas import Location, Travel
from routestream_solver.problem import Matrices, Points

PER_METRE: Final = 10
"""Distances are whole decimetres."""

PER_SECOND: Final = 1000
"""Durations are whole milliseconds."""

NO_ROUTE: Final = 2**30
"""In a matrix, the distance and the duration of a leg that cannot be driven."""


class TravelError(ValueError):
    """A location or a source of travel times cannot be used. The message says why."""


class Leg(NamedTuple):
    """One drive, in decimetres and milliseconds, exactly as the solver sees it."""

    distance: int
    duration: int


class Network(ABC):
    """The places of one fleet. It lasts between periods, and is rebuilt after a restart."""

    revision: int = 0
    """Rises whenever measured legs replace estimates that a plan may rest on."""

    def __init__(self) -> None:
        self._profiles: dict[Travel, Network] = {}

    @property
    def most_requests(self) -> int:
        """The open requests that there is room for, where every pair of places takes memory."""
        return min((each.most_requests for each in self.profiles), default=sys.maxsize)

    @property
    def estimated(self) -> int:
        """How many places are planned on estimates for want of an answer from the road server."""
        return max((each.estimated for each in self.profiles), default=0)

    @property
    def profiles(self) -> list[Network]:
        """The networks that `profile` has made and `keep_profiles` has kept."""
        return list(self._profiles.values())

    def profile(self, travel: Travel, open_travel: OpenTravel) -> Network:
        """Return the legs of another `travel` between this network's places, by the same numbers.

        Only read it: places are added, moved and released here, and it follows. Its measurements
        raise this network's `revision`. Raises `TravelError` if the two cannot share places.
        """
        if travel not in self._profiles:
            self._share_places(profile := open_travel(travel))
            self._profiles[travel] = profile
        return self._profiles[travel]

    def keep_profiles(self, travels: Iterable[Travel | None]) -> None:
        """Drop every profile but these, so that its legs are no longer measured or stored."""
        for travel in self._profiles.keys() - set(travels):
            del self._profiles[travel]

    @abstractmethod
    def check(self, location: Location) -> str | None:
        """Why `add` would refuse the location, if it would."""

    @abstractmethod
    def add(self, location: Location) -> int:
        """The number of a fixed place. Equal locations share one; each `add` needs a `release`."""

    @abstractmethod
    def track(self, location: Location) -> int:
        """The number of a vehicle's own place, from which legs may start but not end."""

    @abstractmethod
    def move(self, place: int, location: Location) -> int:
        """Move a tracked place, and return the number that it has from now on."""

    @abstractmethod
    def release(self, place: int) -> None:
        """Undo one `add` or `track`."""

    @abstractmethod
    def leg(self, start: int, end: int) -> Leg:
        """The drive from one place to another."""

    @abstractmethod
    def view(self) -> Points | Matrices:
        """All legs, without a copy. The arrays have spare rows, and are replaced only to grow."""

    @abstractmethod
    def snapshot(self) -> Points | Matrices:
        """All legs as they are now, for a search on another thread."""

    @abstractmethod
    def unreachable(self, place: int, bases: Sequence[int]) -> str | None:
        """Why no vehicle can drive from one of the `bases` to the place and back, if none can."""

    @abstractmethod
    def _share_places(self, profile: Network) -> None:
        """Give an empty network this one's places, or raise `TravelError`."""

    def _require(self, location: Location) -> None:
        if (cause := self.check(location)) is not None:
            raise TravelError(cause)


OpenTravel = Callable[[Travel], Network]
"""Makes an empty network for a fleet's `travel` setting, or raises `TravelError`."""
