"""A fleet's travel network, lent to a short-lived copy of the fleet."""

from collections import Counter
from collections.abc import Iterable, Sequence

from routestream.travel import Leg, Network, OpenTravel
from routestream_schemas import Location, Travel
from routestream_solver.problem import Matrices, Points


class BorrowedNetwork(Network):
    """Shares the owner's places and measured legs, and can give back every place that it took."""

    def __init__(self, owner: Network) -> None:
        super().__init__()
        self._owner, self.revision = owner, owner.revision
        self._held: Counter[int] = Counter()

    def give_back(self) -> None:
        """Release the places that are still held."""
        for place in list(self._held.elements()):
            self.release(place)

    @property
    def profiles(self) -> list[Network]:
        return self._owner.profiles

    def profile(self, travel: Travel, open_travel: OpenTravel) -> Network:
        return self._owner.profile(travel, open_travel)

    def keep_profiles(self, travels: Iterable[Travel | None]) -> None:
        """The owner's other vehicles still need theirs, so none is dropped."""

    def check(self, location: Location) -> str | None:
        return self._owner.check(location)

    def add(self, location: Location) -> int:
        return self._hold(self._owner.add(location))

    def track(self, location: Location) -> int:
        return self._hold(self._owner.track(location))

    def move(self, place: int, location: Location) -> int:
        moved = self._owner.move(place, location)
        self._held[place] -= 1
        return self._hold(moved)

    def release(self, place: int) -> None:
        self._held[place] -= 1
        self._owner.release(place)

    def leg(self, start: int, end: int) -> Leg:
        return self._owner.leg(start, end)

    def view(self) -> Points | Matrices:
        return self._owner.view()

    def snapshot(self) -> Points | Matrices:
        return self._owner.snapshot()

    def unreachable(self, place: int, bases: Sequence[int]) -> str | None:
        return self._owner.unreachable(place, bases)

    def _share_places(self, profile: Network) -> None:
        self._owner._share_places(profile)

    def _hold(self, place: int) -> int:
        self._held[place] += 1
        return place
