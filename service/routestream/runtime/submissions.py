"""Takes events from this process straight into the journal, or refuses them as too many."""

import asyncio
import time
from collections.abc import Sequence

from routestream.runtime.assignment import Assignment
from routestream.runtime.context import Context
from routestream.runtime.errors import Overloaded
from routestream.runtime.journal import JournalWriter, origin_of
from routestream.transport.interface import Entry
from routestream_schemas import Event, EventRejected, Source

MAX_EVENTS_IN_FLIGHT = 50_000
_EVENTS_BETWEEN_YIELDS = 500


class Submissions:
    """Appends the events that this process receives to the journal."""

    def __init__(self, context: Context, assignment: Assignment) -> None:
        self.last_offsets: dict[int, int] = {}
        """The last journal offset that this process wrote in each partition."""
        self._context = context
        self._assignment = assignment
        self._in_flight = 0
        self._appending = asyncio.Lock()
        self._next: tuple[list[Entry], asyncio.Task[None]] | None = None

    async def submit(
        self,
        events: Sequence[Event],
        sources: Sequence[Source | None] | None,
        rejections: Sequence[EventRejected],
        receipts: Sequence[str] | None = None,
    ) -> None:
        """Return once the events are durable. `receipts` holds a receipt id for each event."""
        count = len(events) + len(rejections)
        if not count:
            return
        self._check_load({event.fleet_id for event in events}, count)
        self._in_flight += count
        try:
            journal, now = JournalWriter(), time.time()
            for place, event in enumerate(events):
                origin = origin_of(sources[place]) if sources else None
                receipt = receipts[place] if receipts else None
                journal.add(self._context.ingest.stamped(event, now), origin, now, receipt)
                if place % _EVENTS_BETWEEN_YIELDS == _EVENTS_BETWEEN_YIELDS - 1:
                    await asyncio.sleep(0)
            for rejection in rejections:
                journal.add(rejection, None, now)
            await self._append(journal.take_entries())
        finally:
            self._in_flight -= count

    async def _append(self, entries: list[Entry]) -> None:
        """All who come during one append share the next, and so its round trip or disk sync."""
        if self._next is None:
            shared: list[Entry] = []
            self._next = shared, asyncio.create_task(self._append_in_turn(shared))
            # Every caller may have given up by the time that it fails.
            self._next[1].add_done_callback(lambda task: task.cancelled() or task.exception())
        waiting, append = self._next
        waiting += entries
        await asyncio.shield(append)

    async def _append_in_turn(self, entries: list[Entry]) -> None:
        async with self._appending:
            self._next = None
            written = await self._context.transport.append(entries)
        for number, offset in written.items():
            self.last_offsets[number] = max(offset, self.last_offsets.get(number, offset))

    def _check_load(self, fleet_ids: set[str], count: int) -> None:
        if self._in_flight and self._in_flight + count > MAX_EVENTS_IN_FLIGHT:
            raise Overloaded(
                f"the limit of {MAX_EVENTS_IN_FLIGHT} events being stored at once is reached"
            )
        most = self._context.settings.max_backlog
        for number in {self._context.transport.partition_of(fleet_id) for fleet_id in fleet_ids}:
            partition = self._assignment.partitions.get(number)
            if partition is not None and partition.ready and partition.backlog() >= most:
                raise Overloaded(
                    f"the limit of {most} journal records waiting to be applied "
                    "(max_backlog) is reached"
                )
