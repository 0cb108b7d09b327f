"""Runs one owned partition: its ingest, its fleets' workers, and the commits of both."""

import asyncio
import time
from collections.abc import Mapping, Sequence

import structlog

from routestream.runtime import receipts
from routestream.runtime.clocks import EventClockWorker, WallClockWorker
from routestream.runtime.context import Context
from routestream.runtime.feed_polling import PolledFeed, polled_feeds
from routestream.runtime.guarded import GuardedFleet
from routestream.runtime.journal import fleet_of, taken_at_of
from routestream.runtime.partition_context import PartitionContext
from routestream.runtime.state_layout import read_state
from routestream.runtime.uncommitted import Uncommitted
from routestream.runtime.worker import FleetWorker
from routestream.transport.interface import APPLIED_KEY, Checkpoint, Record, Skipped, Unavailable

MAINTAIN_EVERY_S = 5.0
_MOST_QUEUED_BYTES = 4 * 1024 * 1024  # of the journal in memory; the rest waits in the log, as lag
_TURN_RECORDS = 1000
_BACKLOG_RECORDS = 1000
_CATCH_UP_POLL_S = 0.1

log = structlog.get_logger()


class Partition:
    """One spell of owning a partition. After any failure the next one redoes the uncommitted."""

    def __init__(self, number: int, context: Context) -> None:
        self.number = number
        self.workers: dict[str, FleetWorker] = {}
        self.has_committed = False
        self.done_before = 0
        """Every journal offset below this is applied and committed."""
        self.polled: dict[tuple[str, int], int] = {}
        """The last offset polled from each topic partition."""
        self._context = context
        self._shared = PartitionContext()
        self._log = context.transport.acquire(number, self._shared.alarm.wake)
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._group = asyncio.TaskGroup()
        self._polled_before: int | None = None
        self._receipt_keys: set[str] = set()
        self._stopping = False

    @property
    def ready(self) -> bool:
        """Whether it has recovered, and is still running."""
        return self._shared.ready

    async def run(self) -> None:
        """Return once stopped. Raise `Unavailable` or `Unusable` if the log fails."""
        try:
            async with self._group:
                pollers = await self._recover()
                await self._serve()
                for task in (*self._tasks.values(), *pollers):
                    task.cancel()
        except ExceptionGroup as failures:
            first: Exception = failures
            while isinstance(first, ExceptionGroup):
                first = first.exceptions[0]
            raise first from None
        finally:
            self._shared.ready = False
            self._shared.wake_waiters()
            for worker in self.workers.values():
                worker.listing.release()
            await asyncio.shield(self._log.close())

    def stop(self) -> None:
        """End after the next commit, which leaves no transaction open for readers to wait on."""
        self._stopping = True
        self._shared.alarm.wake()

    async def next_commit(self) -> None:
        """Wait for the next commit. Raises `Unavailable` if the partition is lost first."""
        await self._shared.next_commit()

    async def published(self) -> None:
        """Return at a moment when the fleets show nothing that is not committed."""
        while self._shared.uncommitted.outputs:
            await self.next_commit()

    def backlog(self) -> int:
        """Return about how many journal records are not yet polled."""
        return self._log.backlog()

    def lag(self) -> Mapping[tuple[str, int], int]:
        """Return about how many records are unread in each topic partition that it reads."""
        return self._log.lag()

    async def _recover(self) -> list[asyncio.Task[None]]:
        """Restore the fleets and start their workers. Return the tasks that poll their feeds."""
        began, state = time.monotonic(), await self._log.recover()
        self._shared.offsets, fleets = read_state(state)
        restored = await asyncio.to_thread(
            lambda: {key: GuardedFleet(key, own, self._context) for key, own in fleets.items()}
        )
        for fleet_id, guarded in restored.items():
            self._add_worker(fleet_id, guarded)
        # The last commit may have succeeded without this process hearing of it.
        self._receipt_keys = {key for key in state if key.startswith(receipts.KEY_PREFIX)}
        for key in self._receipt_keys:
            self._context.receipts.deliver_stored(state[key])
        self._context.metrics.restored(time.monotonic() - began)
        self.done_before = self._log.resumed_at
        self._shared.ready = True
        feeds = polled_feeds(self.number, self._context)
        pollers = [PolledFeed(feed, state, self._shared, self._context) for feed in feeds]
        return [self._group.create_task(poller.run()) for poller in pollers]

    async def _serve(self) -> None:
        shared, maintain_at = self._shared, time.monotonic() + MAINTAIN_EVERY_S
        while not self._stopping:
            if (
                sum(each.queue.unparsed_bytes for each in self.workers.values())
                < _MOST_QUEUED_BYTES
            ):
                await self._poll()
            await asyncio.sleep(0)  # the workers go first, so that one commit serves them too
            if time.monotonic() >= maintain_at:
                await self._commit(cleaning=True)
                await self._log.maintain()
                self.has_committed = True
                maintain_at = time.monotonic() + MAINTAIN_EVERY_S
            elif time.monotonic() >= self._commit_due_at():
                await self._commit()
            sleep_s = min(maintain_at, self._commit_due_at()) - time.monotonic()
            # A backlog may end without a record, and the fleets' clocks are waiting for its end.
            caught_up = shared.read_up_to is None
            await shared.alarm.sleep(sleep_s if caught_up else min(sleep_s, _CATCH_UP_POLL_S))
        await self._commit()

    def _commit_due_at(self) -> float:
        has_backlog = sum(self._log.lag().values()) >= _BACKLOG_RECORDS
        return self._shared.uncommitted.due_at(has_backlog=has_backlog)

    async def _poll(self) -> None:
        batch = await self._log.poll()
        self._distribute(batch.journal)
        if not self._log.backlog():
            self._shared.read_up_to = None
        for skipped in batch.skipped:
            self._note_skipped(skipped)
        await self._ingest(batch.inputs)
        self.polled |= {record[:2]: record.offset for record in (*batch.journal, *batch.inputs)}

    def _note_skipped(self, skipped: Skipped) -> None:
        log.error("input was skipped", **skipped._asdict())
        self._shared.uncommitted.skipped.append(skipped)
        self._shared.uncommitted.touch(urgent=True)

    async def _ingest(self, inputs: Sequence[Record]) -> None:
        uncommitted, urgent = self._shared.uncommitted, False
        for start in range(0, len(inputs), _TURN_RECORDS):
            async with self._context.throttle:
                part = inputs[start : start + _TURN_RECORDS]
                urgent |= self._context.ingest.take(part, uncommitted.journal)
        if inputs:
            uncommitted.touch(urgent=urgent)

    def _distribute(self, journal: Sequence[Record]) -> None:
        shared, now = self._shared, time.time()
        for record in journal:
            fleet_id = fleet_of(record)
            self._polled_before = record.offset + 1
            shared.read_up_to = taken_at_of(record, now)
            applied_offset, applied_place = shared.offsets.applied.get(fleet_id, (-1, 0))
            if record.offset <= applied_offset:  # read again after a recovery
                shared.uncommitted.touch(urgent=False)
            if record.offset >= applied_offset:
                if fleet_id not in self.workers:
                    self._add_worker(fleet_id, GuardedFleet(fleet_id, {}, self._context))
                worker = self.workers[fleet_id]
                worker.queue.add(record, applied_place if record.offset == applied_offset else -1)
                worker.alarm.wake()

    def _add_worker(self, fleet_id: str, guarded: GuardedFleet) -> None:
        kind = EventClockWorker if self._context.settings.clock == "event" else WallClockWorker
        worker = self.workers[fleet_id] = kind(fleet_id, guarded, self._shared, self._context)
        self._tasks[fleet_id] = self._group.create_task(worker.run())

    async def _commit(self, *, cleaning: bool = False) -> None:
        shared, context = self._shared, self._context
        async with shared.lock:
            if cleaning:
                self._drop_receipts()
            if cleaning or len(self.workers) > context.settings.max_fleets:
                self._drop_empty_fleets()
            if shared.uncommitted.since is None:
                return
            # 1. Gather the outputs, the changed state, ingest's records and the read position.
            checkpoint = self._gather()
            if context.recorder and shared.uncommitted.recorded:
                # First, so that a crash repeats some lines, which changes nothing, and loses none.
                await asyncio.to_thread(context.recorder.write, shared.uncommitted.recorded)
            # 2. Store all of it, or none. Whichever it was, a recovery carries on rightly.
            try:
                await self._log.commit(checkpoint)
            except Unavailable:
                context.metrics.committed(succeeded=False)
                raise
            # 3. Only now tell anyone in this process.
            done, shared.uncommitted = shared.uncommitted, Uncommitted()
            self.done_before = checkpoint.resume_at or self.done_before
            self.has_committed = True
            context.metrics.committed()
            done.count(context.metrics)
            for fleet_id in checkpoint.removed_fleets:
                context.metrics.fleet_lost(fleet_id)
            context.subscriptions.publish(done.outputs)
            context.receipts.deliver(done.receipts)
            # Readers wake before the workers that wait for the lock, and see just this state.
            shared.wake_waiters()

    def _gather(self) -> Checkpoint:
        uncommitted, offsets = self._shared.uncommitted, self._shared.offsets
        checkpoint = uncommitted.checkpoint
        checkpoint.journal = uncommitted.journal.take_entries()
        if self._polled_before is not None:
            needed = (worker.first_needed() for worker in self.workers.values())
            checkpoint.resume_at = min(
                (offset for offset in needed if offset is not None), default=self._polled_before
            )
            offsets.forget_before(checkpoint.resume_at)
        checkpoint.state[APPLIED_KEY] = offsets.encode()
        stored_receipts = receipts.encode_receipts(uncommitted.receipts)
        checkpoint.state.update(stored_receipts)
        self._receipt_keys.update(stored_receipts)
        return checkpoint

    def _drop_receipts(self) -> None:
        if self._receipt_keys:
            self._shared.uncommitted.checkpoint.state |= dict.fromkeys(self._receipt_keys)
            self._shared.uncommitted.touch(urgent=False)
            self._receipt_keys = set()

    def _drop_empty_fleets(self) -> None:
        for fleet_id, worker in list(self.workers.items()):
            if worker.guarded.holds_nothing and worker.first_needed() is None:
                self._shared.uncommitted.add(worker.guarded.erase())
                self._tasks.pop(fleet_id).cancel()
                self.workers.pop(fleet_id).listing.release()
