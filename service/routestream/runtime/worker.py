"""The only writer of one fleet: applies its inputs in order, and ends its periods."""

import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Sequence
from itertools import islice

import structlog

from routestream.dispatch import Fleet, Search
from routestream.runtime.context import Context
from routestream.runtime.guarded import GuardedFleet, Undone, publishing
from routestream.runtime.journal import Item
from routestream.runtime.partition_context import Alarm, PartitionContext
from routestream.runtime.searches import Found
from routestream_schemas import Event, EventRejected, Output, PlanRequested, reject

_TURN_ITEMS = 200  # then the other fleets, and the commit, get a turn

log = structlog.get_logger()


class FleetWorker(ABC):
    """A subclass for each kind of clock decides when the periods end."""

    flushes_each_event = False

    def __init__(
        self, fleet_id: str, guarded: GuardedFleet, shared: PartitionContext, context: Context
    ) -> None:
        self.fleet_id = fleet_id
        self.guarded = guarded
        self.queue: deque[Item] = deque()
        self.alarm = Alarm()
        self._shared = shared
        self._context = context
        self._asked_at: int | None = None
        """The offset of the first `plan.requested` whose search has not begun."""
        self._answering: int | None = None
        """The same, for the search that is running."""
        self._no_period_before = 0.0
        self._last_turn_s = 0.0
        self._registered = False
        self._register()

    @abstractmethod
    async def run(self) -> None: ...

    def first_needed(self) -> int | None:
        """Return the first journal offset whose work is not finished."""
        offsets = (self._answering, self._asked_at, self.queue[0].offset if self.queue else None)
        return next((offset for offset in offsets if offset is not None), None)

    def _boundary(self) -> float | None:
        fleet = self.guarded.fleet
        if fleet is None or fleet.next_period is None:
            return None
        return max(fleet.next_period, self._no_period_before)

    def _next_items(self, ends_turn: Callable[[Event], bool] = lambda _: False) -> list[Item]:
        """Return a turn's items. They stay queued until they are applied."""
        items: list[Item] = []
        for item in islice(self.queue, _TURN_ITEMS):
            message = item.message
            if items and message.type != "event.rejected" and ends_turn(message):
                break
            items.append(item)
            if message.type in ("fleet.configured", "plan.requested"):
                break
        return items

    async def _measure(self, items: Sequence[Item] = (), *, vehicles: bool = False) -> None:
        if (fleet := self.guarded.fleet) is not None:
            events = (item.message for item in items)
            await self._context.roads.measure(fleet.travel, events, vehicles=vehicles)

    async def _apply(self, items: Sequence[Item]) -> None:
        await self._measure(items)
        async with self._shared.lock, self._context.throttle:
            began = time.perf_counter()
            self._apply_or_refuse(items)
            self._last_turn_s = time.perf_counter() - began
            for _ in items:
                self.queue.popleft()
            last = items[-1]
            self._shared.offsets.applied[self.fleet_id] = (last.offset, last.place)
            if isinstance(last.message, PlanRequested) and self._asked_at is None:
                self._asked_at = last.offset if self._is_due() else None
            urgent = any(item.message.type != "vehicle.position" for item in items)
            self._shared.checkpoint.touch(urgent=urgent)
            self._shared.alarm.wake()

    def _is_due(self) -> bool:
        boundary, fleet = self._boundary(), self.guarded.fleet
        return boundary is not None and fleet is not None and boundary <= fleet.now

    def _apply_or_refuse(self, items: Sequence[Item]) -> None:
        """If the items fail together, halve them until the one at fault stands alone."""
        outcomes: list[str] = []
        checkpoint = self._shared.checkpoint
        try:
            checkpoint.add(self.guarded.change(lambda fleet: self._feed(fleet, items, outcomes)))
        except Undone as undone:
            if len(items) > 1:
                self._apply_or_refuse(items[: len(items) // 2])
                self._apply_or_refuse(items[len(items) // 2 :])
                return
            checkpoint.add(publishing([_refusal(items[0], undone)]))
            outcomes = ["rejected"]
        for item, outcome in zip(items, outcomes, strict=True):
            checkpoint.events[item.message.type, outcome] += 1
            if item.message.type == "request.created" and outcome in ("applied", "kept"):
                checkpoint.requests_taken_at.append(item.taken_at)
        self._register()

    def _feed(self, fleet: Fleet, items: Sequence[Item], outcomes: list[str]) -> list[Output]:
        quota = self._context.quota
        outputs: list[Output] = []
        for item in items:
            event = item.message
            if event.type == "event.rejected":
                outputs.append(event)
                outcomes.append("rejected")
                continue
            refusal = None if fleet.configured else quota.refusal(event, item.taken_at)
            if refusal is not None:
                source = item.source() or refusal.source
                outputs.append(refusal.model_copy(update={"source": source}))
                outcomes.append("rejected")
                continue
            outcomes.append(fleet.apply(event, item.source))
            if self.flushes_each_event:
                outputs += fleet.flush()
        return outputs

    def _register(self) -> None:
        fleet = self.guarded.fleet
        if self._registered or fleet is None or fleet.empty:
            return
        self._context.quota.note(self.fleet_id, configured=fleet.configured)
        if fleet.configured:
            self._registered = True
            self._context.metrics.fleet_gained(self.fleet_id)
            if self.fleet_id not in self._context.transport.fleets():
                self._shared.checkpoint.commit.fleets.append(self.fleet_id)

    async def _change(self, action: Callable[[Fleet], None]) -> bool:
        """Make a change that no input is to blame for. Say whether it held."""
        async with self._shared.lock, self._context.throttle:
            try:
                self._shared.checkpoint.add(self.guarded.change(action))
            except Undone:
                return False
            if self._shared.checkpoint.due_at is not None:
                self._shared.alarm.wake()
            return True

    async def _end_period(self, now: float) -> None:
        """Search from the live plan and adopt the result. The fleet may change meanwhile."""
        self._answering, self._asked_at = self._asked_at, None
        await self._measure(vehicles=True)
        ended = await self._change(lambda fleet: fleet.advance(now)) and await self._improve()
        fleet = self.guarded.fleet
        if not ended and fleet is not None and fleet.config is not None:
            self._no_period_before = now + fleet.config.period_s
        if self._answering is not None:
            self._answering = None
            self._shared.checkpoint.touch(urgent=True)
            self._shared.alarm.wake()

    async def _improve(self) -> bool:
        async with self._shared.lock, self._context.throttle:
            searched = self.guarded.fleet
            if searched is None or searched.config is None:
                return False
            try:
                search = searched.begin_period()
            except Exception as error:
                self.guarded.undo(error)
                return False
        if search.skipped and self._context.settings.clock == "wall":
            self._context.metrics.overran(self.fleet_id, search.skipped)
        found = await self._search(search, searched.config.period_s)
        timed = self._context.settings.iterations is None

        def finish(fleet: Fleet) -> None:
            if fleet is searched:  # else it was rebuilt meanwhile, and this search is not of it
                fleet.finish_period(search, found.result, found.seconds if timed else None)

        return await self._change(finish)

    async def _search(self, search: Search, period_s: float) -> Found:
        if not search.needed:
            return Found(None, 0)
        try:
            found = await self._context.searches.run(self.fleet_id, search, period_s)
        except Exception:
            log.exception("a search failed; the live plan stands", fleet=self.fleet_id)
            self._context.metrics.failed(self.fleet_id)
            return Found(None, 0)
        self._context.metrics.searched(found.seconds)
        return found


def _refusal(item: Item, undone: Undone) -> Output:
    if isinstance(item.message, EventRejected):
        return item.message
    at = item.message.received_at or item.taken_at
    return reject(item.message, undone.reason, str(undone), time=at, source=item.source())
