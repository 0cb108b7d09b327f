"""Numbers for the places in use, kept small so that they can index arrays."""

import heapq

from routestream_schemas import Location

_Key = tuple[float | None, ...]


def _key(location: Location) -> _Key:
    return location.lat, location.lon, location.x, location.y


class Places:
    """Hands out the lowest free number, and takes it back when its last holder lets go."""

    def __init__(self) -> None:
        self.locations: dict[int, Location] = {}
        self.size = 0
        """Above every number ever handed out."""
        self._shared: dict[_Key, int] = {}
        self._holders: dict[int, int] = {}
        self._free: list[int] = []

    def share(self, location: Location) -> tuple[int, bool]:
        """The number that all holders of this location have, and whether it is new."""
        key = _key(location)
        if (place := self._shared.get(key)) is not None:
            self._holders[place] += 1
            return place, False
        place = self._shared[key] = self.own(location)
        return place, True

    def own(self, location: Location) -> int:
        """A number that nobody else gets."""
        place = heapq.heappop(self._free) if self._free else self.size
        self.size = max(self.size, place + 1)
        self.locations[place] = location
        self._holders[place] = 1
        return place

    def holders(self, place: int) -> int:
        """How many hold a number."""
        return self._holders[place]

    def release(self, place: int) -> bool:
        """Let go of a number, and say whether that freed it."""
        self._holders[place] -= 1
        if self._holders[place]:
            return False
        del self._holders[place]
        key = _key(self.locations.pop(place))
        if self._shared.get(key) == place:
            del self._shared[key]
        heapq.heappush(self._free, place)
        return True
