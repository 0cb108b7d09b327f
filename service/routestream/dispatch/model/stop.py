"""A stop of the live plan, its windows, and the times of a route of such stops."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

from routestream.dispatch.model.units import NEVER, bounds, millis
from routestream_schemas import Location, StopKind, Window

if TYPE_CHECKING:
    from routestream.dispatch.model.request import LiveRequest

Windows = tuple[tuple[int, int], ...]


@dataclass(eq=False, slots=True)
class LiveStop:
    """A call that a vehicle makes, compared by identity. All routes share each depot's."""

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
    """Its number in the solver's model, `~d` for depot `d`, or a break's number."""
    soft_ends: tuple[int, ...] = ()
    """For each window, the time from which lateness is priced. Empty if no window has one."""

    @property
    def latest(self) -> int:
        """The hard end of its last window."""
        return self.windows[-1][1]

    def lateness(self, start: int) -> int:
        """How far work that starts then is past its window's soft end, or else its end."""
        index = max(bisect_right(self.windows, (start, NEVER)) - 1, 0)
        return max(start - (self.soft_ends[index] if self.soft_ends else self.windows[index][1]), 0)

    def start_after(self, arrival: int) -> int:
        """When work can start. After the last window that is at once, and late."""
        for opens, closes in self.windows:
            if arrival <= closes:
                return max(arrival, opens)
        return arrival


Route = list[LiveStop]


class TimedStop(NamedTuple):
    """A stop and its planned times."""

    stop: LiveStop
    leave: int
    arrival: int
    start: int
    end: int
    late: int = 0
    """As published: past the soft end, if there is one."""


class Timeline(NamedTuple):
    """All that a vehicle has still to do, with its loading, breaks and end."""

    stops: list[TimedStop]
    """Of its present shift."""
    distance: int = 0
    costs: Mapping[str, float] = MappingProxyType({})
    """In the fleet's money, by the fields of `CostParts`."""
    violation: str | None = None
    """The first rule that the route breaks, as the solver names it."""
    later: Sequence[TimedStop] = ()
    """Of its later shifts."""

    @property
    def all_stops(self) -> list[TimedStop]:
        """The rows of all its shifts."""
        return [*self.stops, *self.later] if self.later else self.stops

    @property
    def money(self) -> float:
        """What it costs in all."""
        return sum(self.costs.values())

    @property
    def late_stops(self) -> int:
        """How many requests' stops are late."""
        return sum(timed.late > 0 and timed.stop.request is not None for timed in self.all_stops)


def merged(windows: list[Window]) -> Windows:
    """The times that lie in any of these windows, in order and apart."""
    spans: list[tuple[int, int]] = []
    for opens, closes in sorted(map(bounds, windows)):
        if spans and opens <= spans[-1][1]:
            spans[-1] = spans[-1][0], max(closes, spans[-1][1])
        else:
            spans.append((opens, closes))
    return tuple(spans) or ((0, NEVER),)


def with_soft_ends(windows: list[Window], allowance: int) -> tuple[Windows, tuple[int, ...]]:
    """A task's windows with each hard end `allowance` later, and their soft ends if they have any.

    Where windows overlap, the one with the later soft end holds from its start.
    """
    if not allowance and all(window.soft_end is None for window in windows):
        return merged(windows), ()
    spans: list[tuple[int, int, int]] = []
    for window in sorted(windows, key=bounds):
        opens, end = bounds(window)
        due = end if window.soft_end is None else millis(window.soft_end)
        closes = min(end + allowance, NEVER)
        if spans and opens <= spans[-1][1]:
            last_opens, last_closes, last_due = spans.pop()
            closes = max(closes, last_closes)
            if opens <= last_due + 1:
                opens, due = last_opens, max(due, last_due)
            else:
                spans.append((last_opens, opens - 1, last_due))
        spans.append((opens, closes, due))
    if all(closes == due for _, closes, due in spans):
        return merged(windows), ()
    return tuple(span[:2] for span in spans), tuple(span[2] for span in spans)


def first_trip(route: Route) -> Route:
    """The stops before the route's first depot."""
    for index, stop in enumerate(route):
        if stop.kind == "depot":
            return route[:index]
    return route


def to_load(route: Route) -> list[LiveRequest]:
    """The requests whose goods a vehicle must take from a depot to drive this route."""
    return [stop.request for stop in first_trip(route) if stop.request and stop.request.at_depot]


def needs_loading(route: Route) -> bool:
    """Whether `to_load` would list anything, found without listing it."""
    for stop in route:
        if stop.kind == "depot":
            break
        if stop.request and stop.request.at_depot:
            return True
    return False


def requests_on(route: Route) -> list[LiveRequest]:
    """The requests that have a stop on the route, each once."""
    return list(dict.fromkeys(stop.request for stop in route if stop.request))
