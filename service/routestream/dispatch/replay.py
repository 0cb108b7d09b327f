"""Drives any number of fleets on event time, with each search finished before the next event."""

import heapq
from collections.abc import Callable, Iterable, Sequence
from typing import Final, Protocol

from routestream.dispatch.fleet import Fleet
from routestream.dispatch.model.limits import Limits
from routestream.dispatch.planning.search import Search, SearchResult
from routestream.travel import Network, OpenTravel, straight_only
from routestream_schemas import Event, Output, Request, Source

RunSearch = Callable[[Search], tuple[SearchResult | None, float | None]]
"""Returns the result, and the seconds that it took unless it was bounded by iterations."""

_DEFAULT_LIMITS: Final = Limits()
_LONGEST_SILENCE: Final = 20_000
"""In periods. Of a longer gap between events, the middle is skipped."""


class Measure(Protocol):
    """Fetches the road legs that a network lacks."""

    def __call__(
        self, network: Network | None, events: Iterable[object] = (), *, vehicles: bool = False
    ) -> object: ...


class Replay:
    """Plays events through their fleets, and runs each period that falls between them.

    `history` is past requests, each of which informs the forecast of the fleet that it names.
    """

    def __init__(
        self,
        search: RunSearch,
        *,
        open_travel: OpenTravel = straight_only,
        measure: Measure | None = None,
        limits: Limits = _DEFAULT_LIMITS,
        history: Sequence[Request] = (),
    ) -> None:
        self.fleets: dict[str, Fleet] = {}
        self.now = 0.0
        self._search, self._measure = search, measure
        self._open_travel, self._limits, self._history = open_travel, limits, history
        self._boundaries: list[tuple[float, str]] = []
        """A heap. An entry counts if it is still its fleet's `next_period`."""

    @property
    def next_period(self) -> float | None:
        """The earliest boundary of any fleet."""
        while self._boundaries:
            time, fleet_id = self._boundaries[0]
            if self.fleets[fleet_id].next_period == time:
                return time
            heapq.heappop(self._boundaries)
        return None

    def apply(self, event: Event, source: Source | None = None) -> list[Output]:
        """The boundaries up to the event's time, the event, and the search that it may ask for."""
        if not event.timed:
            event = event.stamped(self.now)
        fleet = self._fleet(event.fleet_id)
        fleet.advance(self.now)
        outputs = self._run_periods(fleet.clock_after(event))
        boundary = fleet.next_period
        if self._measure:
            self._measure(fleet.travel, [event])
        fleet.apply(event, source)
        if self._measure:
            self._measure(fleet.travel)
        outputs += self._flush(fleet)
        if fleet.next_period is not None and fleet.next_period != boundary:
            heapq.heappush(self._boundaries, (fleet.next_period, fleet.fleet_id))
        return outputs + self._run_periods(self.now)

    def advance(self, now: float) -> list[Output]:
        """Move every fleet's clock forward, through the boundaries on the way."""
        outputs = self._run_periods(now)
        for fleet in self.fleets.values():
            fleet.advance(self.now)
            outputs += self._flush(fleet)
        return outputs

    def _fleet(self, fleet_id: str) -> Fleet:
        if fleet_id not in self.fleets:
            history = [request for request in self._history if request.fleet_id == fleet_id]
            self.fleets[fleet_id] = Fleet(
                fleet_id, open_travel=self._open_travel, limits=self._limits, history=history
            )
        return self.fleets[fleet_id]

    def _run_periods(self, until: float) -> list[Output]:
        outputs: list[Output] = []
        self.now = until = max(self.now, until)
        # A fleet's clock is in whole milliseconds.
        while (time := self.next_period) is not None and time <= until + 0.0005:
            fleet = self.fleets[heapq.heappop(self._boundaries)[1]]
            period_s = fleet.config.period_s if fleet.config else 0
            fleet.advance(time)
            if self._measure:
                self._measure(fleet.travel, vehicles=True)
            search = fleet.begin_period()
            fleet.finish_period(search, *(self._search(search) if search.needed else ()))
            outputs += self._flush(fleet)
            if not search.needed and until - time > _LONGEST_SILENCE * period_s:
                fleet.advance(until - period_s)
            heapq.heappush(self._boundaries, (fleet.next_period or 0.0, fleet.fleet_id))
        return outputs

    @staticmethod
    def _flush(fleet: Fleet) -> list[Output]:
        outputs = fleet.flush()
        fleet.discard_changes()
        return outputs
