"""The only writer of one fleet: applies its inputs in order, and ends its periods."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import structlog

from routestream.dispatch import Fleet, Search
from routestream.runtime.context import Context
from routestream.runtime.fleet_listing import FleetListing
from routestream.runtime.guarded import GuardedFleet, Undone, publishing
from routestream.runtime.input_queue import InputQueue
from routestream.runtime.journal import Item, Positions
from routestream.runtime.partition_context import Alarm, PartitionContext
from routestream.runtime.receipts import EventOutcome
from routestream.runtime.recording import FleetRecording
from routestream.runtime.searches import Found
from routestream.runtime.turn import Turn
from routestream_schemas import EventRejected, Output, reject

# A turn ends at this many events or positions. Then the other fleets, and the commit, get theirs.
_TURN_EVENTS = 200
_TURN_POSITIONS = 4000
_LAST_OF_A_TURN = frozenset(
    {"fleet.configured", "fleet.updated", "fleet.removed", "plan.requested"}
)

log = structlog.get_logger()


@dataclass
class _SearchRequests:
    """The `plan.requested` events that one search answers. They are finished only when it is."""

    first_offset: int | None = None
    receipts: dict[str, EventOutcome] = field(default_factory=dict)

    def add(self, offset: int | None, receipts: dict[str, EventOutcome]) -> None:
        if self.first_offset is None:
            self.first_offset = offset
        self.receipts |= receipts


class FleetWorker(ABC):
    """Runs one fleet. A subclass for each kind of clock decides when its periods end."""

    flushes_each_event = False

    def __init__(
        self, fleet_id: str, guarded: GuardedFleet, shared: PartitionContext, context: Context
    ) -> None:
        self.fleet_id = fleet_id
        self.guarded = guarded
        self.queue = InputQueue(in_batches=not self.flushes_each_event)
        self.alarm = Alarm()
        self.listing = FleetListing(fleet_id, shared, context)
        self.turns = 0
        """How many turns and periods it has ended, which shows that it makes progress."""
        self._shared = shared
        self._context = context
        self._recording = FleetRecording(context.recorder) if context.recorder else None
        self._next_search = _SearchRequests()
        self._running_search = _SearchRequests()
        self._no_period_before = 0.0
        self._last_turn_s = 0.0
        self.listing.update(guarded.fleet)

    @abstractmethod
    async def run(self) -> None:
        """Work until cancelled."""

    def first_needed(self) -> int | None:
        """Return the first journal offset whose work is not finished."""
        searches = (self._running_search, self._next_search)
        offsets = (*(search.first_offset for search in searches), self.queue.first_offset)
        return next((offset for offset in offsets if offset is not None), None)

    def _boundary(self) -> float | None:
        fleet = self.guarded.fleet
        if fleet is None or fleet.next_period is None:
            return None
        return max(fleet.next_period, self._no_period_before)

    def _is_due(self) -> bool:
        boundary, fleet = self._boundary(), self.guarded.fleet
        return boundary is not None and fleet is not None and boundary <= fleet.now

    def _next_items(self, ends_turn: Callable[[Item], bool] = lambda _: False) -> list[Item]:
        """Return a turn's items. They stay queued until they are applied."""
        items: list[Item] = []
        size = 0
        for item in self.queue:
            if items and ends_turn(item):
                break
            items.append(item)
            size += item.size
            full = len(items) >= _TURN_EVENTS or size >= _TURN_POSITIONS
            if full or item.message.type in _LAST_OF_A_TURN:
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
            self.queue.remove(len(items))
            self.turns += 1
            last = items[-1]
            self._shared.offsets.applied[self.fleet_id] = (last.offset, last.place)
            if last.message.type == "plan.requested" and self._is_due():
                receipts = self._shared.uncommitted.receipts
                held = {last.receipt: receipts.pop(last.receipt)} if last.receipt else {}
                self._next_search.add(last.offset, held)
            self._shared.ask_for_commit(urgent=any(map(_is_awaited, items)))

    def _apply_or_refuse(self, items: Sequence[Item]) -> None:
        """If the items fail together, halve them until the one at fault stands alone."""
        turn = Turn(self._context.quota, self.flushes_each_event)
        uncommitted = self._shared.uncommitted
        if self.guarded.fleet is None and items[0].message.type == "fleet.removed":
            uncommitted.add(self.guarded.erase())  # the only way out for state that is damaged

        def apply(fleet: Fleet) -> list[Output]:
            if self._recording:
                self._recording.begin_turn(fleet, items[0])
            return turn.apply(items, fleet)

        try:
            change = self.guarded.change(apply)
        except Undone as undone:
            singles = [one for item in items for one in item.singly()]
            if len(singles) > 1:
                self._apply_or_refuse(singles[: len(singles) // 2])
                self._apply_or_refuse(singles[len(singles) // 2 :])
                return
            turn = Turn(self._context.quota)
            turn.refuse(singles[0], _refusal(singles[0], undone))
            change = publishing(turn.outputs)
        else:
            if self._recording and (self.listing.configured or not self.guarded.holds_nothing):
                uncommitted.recorded.append(self._recording.excerpt(self.fleet_id, items))
        uncommitted.add(change)
        uncommitted.events.update(turn.events)
        uncommitted.receipts |= turn.receipts
        for event, taken_at in turn.accepted:
            if event.type == "request.created":
                uncommitted.requests_taken_at.append(taken_at)
            elif event.type == "fleet.removed":
                self._start_afresh()
        self.listing.update(self.guarded.fleet)

    def _start_afresh(self) -> None:
        """Forget a removed fleet. Events dated after its removal belong to a new one."""
        if self.guarded.holds_nothing:
            self._shared.uncommitted.add(self.guarded.erase())
        self._shared.uncommitted.receipts |= self._next_search.receipts
        self._next_search, self._no_period_before = _SearchRequests(), 0.0

    async def _change(self, action: Callable[[Fleet], None]) -> bool:
        """Make a change that no input is to blame for. Say whether it held."""
        async with self._shared.lock, self._context.throttle:
            try:
                self._shared.uncommitted.add(self.guarded.change(action))
            except Undone:
                return False
            self.listing.update(self.guarded.fleet)
            if self._shared.uncommitted.since is not None:
                self._shared.alarm.wake()
            return True

    async def _end_period(self, now: float) -> None:
        """Search from the live plan and adopt the result. The fleet may change meanwhile."""
        self._take_search_requests()
        await self._measure(vehicles=True)
        ended = await self._change(lambda fleet: fleet.advance(now)) and await self._improve()
        self.turns += 1
        fleet = self.guarded.fleet
        if not ended and fleet is not None and fleet.config is not None:
            self._no_period_before = now + fleet.config.period_s
        if self._running_search.first_offset is not None:
            async with self._shared.lock:
                self._shared.uncommitted.receipts |= self._running_search.receipts
                self._running_search = _SearchRequests()
                self._shared.ask_for_commit(urgent=True)

    def _take_search_requests(self) -> None:
        self._running_search.add(self._next_search.first_offset, self._next_search.receipts)
        self._next_search = _SearchRequests()

    async def _improve(self) -> bool:
        async with self._shared.lock, self._context.throttle:
            searched = self.guarded.fleet
            if searched is None or searched.config is None:
                return False
            self._take_search_requests()  # those that came while the roads were measured
            period_s = searched.config.period_s
            try:
                search = searched.begin_period()
            except Exception as error:
                self.guarded.undo(error)
                return False
        if search.skipped and self._context.settings.clock == "wall":
            self._context.metrics.overran(self.fleet_id, search.skipped)
        found = await self._search(search, period_s)
        timed = self._context.settings.iterations is None

        def finish(fleet: Fleet) -> None:
            if fleet is searched and fleet.configured:  # else it was rebuilt or removed meanwhile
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


def _is_awaited(item: Item) -> bool:
    return item.receipt is not None or item.message.type not in ("positions", "vehicle.position")


def _refusal(item: Item, undone: Undone) -> EventRejected:
    message = item.message
    assert not isinstance(message, Positions)
    if isinstance(message, EventRejected):
        return message
    at = message.received_at or item.taken_at
    return reject(message, undone.reason, str(undone), time=at, source=item.source())
