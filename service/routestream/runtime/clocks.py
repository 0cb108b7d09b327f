"""When a fleet's periods end: by the wall clock, or as its events pass each boundary."""

import asyncio
import math

from routestream.runtime.journal import Item, Positions
from routestream.runtime.worker import FleetWorker
from routestream_schemas import EventRejected

_TICK_S = 1.0
# A turn costs about the same for one request as for ten. A fleet that took a turn for each would
# fill the loop and so delay its own commits; after a rest it finds several waiting.
_REST_FACTOR = 2
_LONGEST_REST_S = 0.02
# One mistyped year must not be paid for with a period for every minute up to it.
_MOST_PERIODS_IN_A_GAP = 20_000
_HALF_A_MILLISECOND = 0.0005  # a fleet's clock is in whole ones


class WallClockWorker(FleetWorker):
    """A worker whose periods end by the wall clock.

    Events go on being applied during a search. Boundaries that pass meanwhile are skipped.
    """

    async def run(self) -> None:
        """Work until cancelled."""
        period: asyncio.Task[None] | None = None
        tick_at = 0.0
        async with asyncio.TaskGroup() as searches:
            while True:
                if self.queue:
                    await self._apply(self._next_items())
                    if not self.queue:
                        await asyncio.sleep(min(_REST_FACTOR * self._last_turn_s, _LONGEST_REST_S))
                now = self._now()
                boundary = self._boundary() if period is None or period.done() else None
                if boundary is not None and (boundary <= now or self._is_due()):
                    period = searches.create_task(self._end_period(now))
                    period.add_done_callback(self.alarm.wake)
                    boundary = None
                elif now >= tick_at:
                    # A fleet whose tick fails is rebuilt each time, so try it less often.
                    tick_at = now + _TICK_S * (1 if await self._tick(now) else 30)
                wake_at = min(now + _TICK_S, math.inf if boundary is None else boundary)
                await self.alarm.sleep(0 if self.queue else wake_at - now)

    def _now(self) -> float:
        first = self.queue.first
        return first.taken_at if first else self._shared.horizon()

    async def _tick(self, now: float) -> bool:
        await self._measure()
        return await self._change(lambda fleet: fleet.advance(now))


class EventClockWorker(FleetWorker):
    """A worker on the events' own clock. As in a replay, a search ends before the next event."""

    flushes_each_event = True

    async def run(self) -> None:
        """Work until cancelled."""
        while True:
            boundary, now = self._boundary(), self._clock_after(self.queue.first)
            if boundary is not None and boundary <= now:
                far = now - boundary > _MOST_PERIODS_IN_A_GAP * self._period_s()
                await self._end_period(now if far else boundary)
            elif self.queue:
                await self._apply(self._next_items(self._reaches_boundary))
            else:
                await self.alarm.sleep(math.inf)
            await asyncio.sleep(0)

    def _period_s(self) -> float:
        fleet = self.guarded.fleet
        return fleet.config.period_s if fleet and fleet.config else math.inf

    def _clock_after(self, item: Item | None) -> float:
        fleet = self.guarded.fleet
        if fleet is None:
            return 0
        if item is None or isinstance(item.message, EventRejected | Positions):
            return fleet.now
        return fleet.clock_after(item.message) + _HALF_A_MILLISECOND

    def _reaches_boundary(self, item: Item) -> bool:
        boundary = self._boundary()
        return boundary is not None and boundary <= self._clock_after(item)
