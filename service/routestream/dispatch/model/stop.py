"""A stop of the live plan, and its times."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from routestream.dispatch.model.units import NEVER, bounds
from routestream_schemas import Location, StopKind, Window

if TYPE_CHECKING:
    from routestream.dispatch.model.request import LiveRequest

Windows = tuple[tuple[int, int], ...]


@dataclass(eq=False, slots=True)
class LiveStop:
    """Compared by identity. All routes share one object for each depot."""

    kind: StopKind
    name: str
    """The stop id; for a depot, the depot id."""
    location: Location
    place: int
    windows: Windows = ((0, NEVER),)
    """In order, and apart."""
    service: int = 0
    setup: int = 0
    request: LiveRequest | None = None
    slot: int = 0
    """Its row of the solver's columns, or `~d` for depot `d`."""

    @property
    def latest(self) -> int:
        return self.windows[-1][1]

    def start_after(self, arrival: int) -> int:
        """When work can start. After the last window that is at once, and late."""
        for opens, closes in self.windows:
            if arrival <= closes:
                return max(arrival, opens)
        return arrival


Route = list[LiveStop]


class TimedStop(NamedTuple):
    stop: LiveStop
    leave: int
    arrival: int
    start: int
    end: int
    late: int = 0


class Timeline(NamedTuple):
    """All that a vehicle has still to do, with its loading, breaks and end."""

    stops: list[TimedStop]
    distance: int = 0
    money: float = 0.0
    score: int = 0
    """The cost as the solver sees it, lateness included."""
    excess: int = 0
    """Distance over the vehicle's limit."""

    @property
    def late_stops(self) -> int:
        return sum(timed.late > 0 and timed.stop.request is not None for timed in self.stops)


def merged(windows: list[Window]) -> Windows:
    spans: list[tuple[int, int]] = []
    for opens, closes in sorted(map(bounds, windows)):
        if spans and opens <= spans[-1][1]:
            spans[-1] = spans[-1][0], max(closes, spans[-1][1])
        else:
            spans.append((opens, closes))
    return tuple(spans) or ((0, NEVER),)


def first_trip(route: Route) -> Route:
    """The stops before the route's first depot."""
    for index, stop in enumerate(route):
        if stop.kind == "depot":
            return route[:index]
    return route


def to_load(route: Route) -> list[LiveRequest]:
    """The requests whose goods a vehicle must take from a depot to drive this route."""
    return [stop.request for stop in first_trip(route) if stop.request and stop.request.at_depot]


def requests_on(route: Route) -> list[LiveRequest]:
    return list(dict.fromkeys(stop.request for stop in route if stop.request))
