"""Runs one claim on a partition: its ingest, its fleets' workers, and the commits of both."""

import asyncio
import time
from collections.abc import Mapping, Sequence

from routestream.runtime.checkpoint import Checkpoint
from routestream.runtime.clocks import EventClockWorker, WallClockWorker
from routestream.runtime.context import Context
from routestream.runtime.guarded import GuardedFleet
from routestream.runtime.journal import read_record
from routestream.runtime.partition_context import PartitionContext
from routestream.runtime.state_layout import APPLIED_KEY, AppliedOffsets, read_state
from routestream.runtime.worker import FleetWorker
from routestream.transport.interface import Commit, Record, Unavailable

TIDY_EVERY_S = 5.0
_MOST_QUEUED = 20_000  # inputs in memory; the rest wait in the log, as lag
_TURN_RECORDS = 1000
_CATCH_UP_POLL_S = 0.1


class Partition:
    """Used once. After any failure, all that was not committed is done again by the next one."""

    def __init__(self, number: int, context: Context) -> None:
        self.number = number
        self.workers: dict[str, FleetWorker] = {}
        self.ready = False
        self.has_committed = False
        self.done_before = 0
        """Every journal offset below this is applied and committed."""
        self._context = context
        self._shared = PartitionContext(AppliedOffsets())
        self._claim = context.transport.claim(number, self._shared.alarm.wake)
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._group = asyncio.TaskGroup()
        self._taken_before: int | None = None
        self._committed = asyncio.Event()
        self._stopping = False

    async def run(self) -> None:
        """Return once stopped. Raise `Unavailable` or `Unusable` if the claim fails."""
        try:
            async with self._group:
                await self._recover()
                await self._serve()
                for task in self._tasks.values():
                    task.cancel()
        except ExceptionGroup as failures:
            first: Exception = failures
            while isinstance(first, ExceptionGroup):
                first = first.exceptions[0]
            raise first from None
        finally:
            self.ready = False
            self._committed.set()
            for fleet_id in self.workers:
                self._context.quota.forget(fleet_id)
                self._context.metrics.fleet_lost(fleet_id)
            await asyncio.shield(self._claim.close())

    def stop(self) -> None:
        """End after the next commit, which leaves no transaction open for readers to wait on."""
        self._stopping = True
        self._shared.alarm.wake()

    async def next_commit(self) -> None:
        if self.ready:
            await self._committed.wait()
        if not self.ready:
            raise Unavailable("the fleet is moving or being restored")

    async def published(self) -> None:
        """Return at a moment when the fleets show nothing that is not committed."""
        while self._shared.checkpoint.outputs:
            await self.next_commit()

    def backlog(self) -> int:
        return self._claim.backlog()

    def lag(self) -> Mapping[tuple[str, int], int]:
        return self._claim.lag()

    async def _recover(self) -> None:
        began = time.monotonic()
        self._shared.offsets, fleets = read_state(await self._claim.restore())
        restored = await asyncio.to_thread(
            lambda: {key: GuardedFleet(key, own, self._context) for key, own in fleets.items()}
        )
        for fleet_id, guarded in restored.items():
            self._add_worker(fleet_id, guarded)
        self._context.metrics.restored(time.monotonic() - began)
        self.done_before = self._claim.resumed_at
        self.ready = True

    async def _serve(self) -> None:
        tidy_at = time.monotonic() + TIDY_EVERY_S
        while not self._stopping:
            if sum(len(worker.queue) for worker in self.workers.values()) < _MOST_QUEUED:
                inputs, journal = await self._claim.take()
                if journal:
                    async with self._context.throttle:
                        self._distribute(journal)
                if not self._claim.backlog():
                    self._shared.read_up_to = None
                await self._ingest(inputs)
            await asyncio.sleep(0)  # the workers go first, so that one commit serves them too
            due_at = self._shared.checkpoint.due_at
            if time.monotonic() >= tidy_at:
                await self._commit(dropping_empty_fleets=True)
                await self._claim.tidy()
                tidy_at = time.monotonic() + TIDY_EVERY_S
            elif due_at is not None and time.monotonic() >= due_at:
                await self._commit()
            sleep_s = min(tidy_at, self._shared.checkpoint.due_at or tidy_at) - time.monotonic()
            # A backlog may end without a record, and the fleets' clocks are waiting for its end.
            caught_up = self._shared.read_up_to is None
            await self._shared.alarm.sleep(sleep_s if caught_up else min(sleep_s, _CATCH_UP_POLL_S))
        await self._commit()

    async def _ingest(self, inputs: Sequence[Record]) -> None:
        checkpoint, urgent = self._shared.checkpoint, False
        for start in range(0, len(inputs), _TURN_RECORDS):
            async with self._context.throttle:
                part = inputs[start : start + _TURN_RECORDS]
                urgent |= self._context.ingest.take(part, checkpoint.journal)
        if inputs:
            checkpoint.touch(urgent=urgent)

    def _distribute(self, journal: Sequence[Record]) -> None:
        shared, now = self._shared, time.time()
        for record in journal:
            fleet_id, items = read_record(record, now)
            self._taken_before = record.offset + 1
            if items:
                shared.read_up_to = items[0].taken_at
            applied = shared.offsets.applied.get(fleet_id, (-1, 0))
            if record.offset <= applied[0]:
                items = [item for item in items if (item.offset, item.place) > applied]
            if items:
                if fleet_id not in self.workers:
                    self._add_worker(fleet_id, GuardedFleet(fleet_id, {}, self._context))
                self.workers[fleet_id].queue += items
                self.workers[fleet_id].alarm.wake()
            else:
                shared.checkpoint.touch(urgent=False)

    def _add_worker(self, fleet_id: str, guarded: GuardedFleet) -> None:
        kind = EventClockWorker if self._context.settings.clock == "event" else WallClockWorker
        worker = self.workers[fleet_id] = kind(fleet_id, guarded, self._shared, self._context)
        self._tasks[fleet_id] = self._group.create_task(worker.run())

    async def _commit(self, *, dropping_empty_fleets: bool = False) -> None:
        shared, context = self._shared, self._context
        async with shared.lock:
            if dropping_empty_fleets or len(self.workers) > context.settings.max_fleets:
                self._drop_empty_fleets()
            if shared.checkpoint.due_at is None:
                return
            # 1. Gather the outputs, the changed state, ingest's records and the read position.
            commit = self._gather()
            # 2. Store all of it, or none. Whichever it was, a restore carries on rightly.
            try:
                await self._claim.commit(commit)
            except Unavailable:
                context.metrics.committed(succeeded=False)
                raise
            # 3. Only now tell anyone in this process.
            done, shared.checkpoint = shared.checkpoint, Checkpoint()
            self.done_before = commit.resume_at or self.done_before
            self.has_committed = True
            context.metrics.committed()
            done.count(context.metrics)
            context.subscriptions.publish(done.outputs)
            # Readers wake before the workers that wait for the lock, and see just this state.
            self._committed.set()
            self._committed = asyncio.Event()

    def _gather(self) -> Commit:
        checkpoint, offsets = self._shared.checkpoint, self._shared.offsets
        commit = checkpoint.commit
        commit.journal = checkpoint.journal.take_entries()
        if self._taken_before is not None:
            needed = (worker.first_needed() for worker in self.workers.values())
            commit.resume_at = min(
                (offset for offset in needed if offset is not None), default=self._taken_before
            )
            offsets.forget_before(commit.resume_at)
        commit.state[APPLIED_KEY] = offsets.encode()
        return commit

    def _drop_empty_fleets(self) -> None:
        for fleet_id, worker in list(self.workers.items()):
            if worker.guarded.holds_nothing and not worker.queue:
                self._shared.checkpoint.add(worker.guarded.erasure())
                self._tasks.pop(fleet_id).cancel()
                del self.workers[fleet_id]
                self._context.quota.forget(fleet_id)
                self._context.metrics.fleet_lost(fleet_id)
