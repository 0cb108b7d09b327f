"""Networks whose places are coordinates. A fleet's profiles share one numbering of them."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Iterable
from typing import cast

from routestream.travel.network import Network, TravelError
from routestream.travel.places import Places
from routestream_schemas import Location, Travel


class CoordinateNetwork(Network):
    """Numbers the places, and tells itself and each of its profiles what became of them."""

    def __init__(self) -> None:
        super().__init__()
        self._places = Places()
        self._fleets_own = self
        """The network that this one is a profile of, or itself."""
        self._fixed: set[int] = set()
        self._tracked: set[int] = set()
        self._expected: Counter[int] = Counter()

    def check(self, location: Location) -> str | None:
        return next(filter(None, (each._refusal(location) for each in self._all())), None)

    def add(self, location: Location) -> int:
        self._require(location)
        place, is_new = self._places.share(location)
        if is_new:
            self._fixed.add(place)
            for each in self._all():
                each._added(place, location)
        return place

    def track(self, location: Location) -> int:
        self._require(location)
        place = self._places.own(location)
        self._tracked.add(place)
        for each in self._all():
            each._moved(place, location)
        return place

    def move(self, place: int, location: Location) -> int:
        self._require(location)
        self._places.locations[place] = location
        for each in self._all():
            each._moved(place, location)
        return place

    def release(self, place: int) -> None:
        if self._places.release(place):
            self._fixed.discard(place)
            self._tracked.discard(place)
            for each in self._all():
                each._freed(place)

    def keep_profiles(self, travels: Iterable[Travel | None]) -> None:
        before = self._all()
        super().keep_profiles(travels)
        for dropped in (each for each in before if each not in self._all()):
            for place in self._tracked:
                dropped._freed(place)

    def expect(self, locations: Iterable[Location]) -> None:
        """Hold places that are about to be added, so that they can be measured beforehand."""
        if places := [self.add(at) for at in locations if self.check(at) is None]:
            for place in self._expected.elements():
                self.release(place)
            self._expected = Counter(places)

    @abstractmethod
    def _refusal(self, location: Location) -> str | None:
        """Why this kind of travel cannot use the location, if it cannot."""

    @abstractmethod
    def _added(self, place: int, location: Location) -> None:
        """A fixed place is new."""

    @abstractmethod
    def _moved(self, place: int, location: Location) -> None:
        """A vehicle's place is new, or has moved."""

    def _freed(self, place: int) -> None:
        """A place has gone, and its number may be given to another."""

    def _all(self) -> list[CoordinateNetwork]:
        return [self, *cast("Iterable[CoordinateNetwork]", self._profiles.values())]

    def _share_places(self, profile: Network) -> None:
        if not isinstance(profile, CoordinateNetwork):
            raise TravelError(
                "travel: a vehicle can have a matrix of its own only in a fleet that travels by"
                " matrix"
            )
        locations = self._places.locations
        if cause := next(filter(None, map(profile._refusal, locations.values())), None):
            raise TravelError(f"travel: the fleet's places do not suit it: {cause}")
        profile._places, profile._fleets_own = self._places, self
        profile._fixed, profile._tracked = self._fixed, self._tracked
        for place in sorted(self._fixed):
            profile._added(place, locations[place])
        for place in sorted(self._tracked):
            profile._moved(place, locations[place])
