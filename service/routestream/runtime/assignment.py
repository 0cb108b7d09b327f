"""Keeps each partition that this instance is assigned running, and no other."""

import asyncio
from collections import Counter
from contextlib import suppress

import structlog

from routestream.runtime.context import Context
from routestream.runtime.partition import Partition
from routestream.runtime.partition_context import Alarm
from routestream.runtime.watchdog import Watchdog
from routestream.transport.interface import Unavailable, Unusable

_GRACE_S = 3.0
_REPORT_EVERY_S = 1.0
STALLED_AFTER_S = 120.0

log = structlog.get_logger()


class Assignment:
    """Starts, restarts and stops the partitions of this instance, and reports their progress."""

    def __init__(self, context: Context) -> None:
        self.partitions: dict[int, Partition] = {}
        self.failures: dict[int, str] = {}
        """Why a partition last failed, until it has committed again."""
        self._stall: str | None = None
        self._context = context
        self._wanted: frozenset[int] = frozenset()
        self._alarm = Alarm()
        self._tasks: dict[int, asyncio.Task[None]] = {}
        self._lag: Counter[str] = Counter()
        self._partition_watchdog: Watchdog[tuple[int, tuple[str, int] | None]] = Watchdog()
        self._fleet_watchdog: Watchdog[str] = Watchdog()
        # Long enough to hear of a rebalance, so that an owner that was fenced for good cause does
        # not start again, and fence its successor.
        self._retry_s = context.settings.session_timeout_s / 4 if context.settings.kafka else 1

    def reassign(self) -> None:
        """Take note of the transport's assignment, which may have changed."""
        assigned = self._context.transport.assignment
        if assigned is not None and assigned != self._wanted:
            log.info("partitions assigned", partitions=sorted(assigned))
            self._wanted = assigned
        self._alarm.wake()

    def waiting_for(self) -> str | None:
        """Say what keeps this instance from serving all that it is assigned."""
        if self._context.transport.assignment is None and not self._wanted:
            return "waiting for a share of the partitions"
        for number in sorted(self._wanted):
            if number not in self.partitions or not self.partitions[number].ready:
                return self.failures.get(number, "restoring the stored fleets")
        return self._stall

    async def run(self) -> None:
        """Run until cancelled. Raises `Unusable`."""
        try:
            while True:
                await self._release([n for n in self._tasks if n not in self._wanted])
                for number, task in list(self._tasks.items()):
                    if task.done():
                        del self._tasks[number]
                        if not task.cancelled():
                            task.result()
                assigned = self._context.transport.assignment or frozenset()
                for number in assigned - set(self._tasks):
                    self._tasks[number] = asyncio.create_task(self._run_partition(number))
                    self._tasks[number].add_done_callback(self._alarm.wake)
                self._report()
                await self._alarm.sleep(_REPORT_EVERY_S)
        finally:
            self._wanted = frozenset()
            await self._release(list(self._tasks))

    async def _run_partition(self, number: int) -> None:
        try:
            partition = self.partitions[number] = Partition(number, self._context)
            await partition.run()
            return
        except Unusable:
            raise
        except Unavailable as error:
            cause = str(error)
            if cause != self.failures.get(number):
                log.warning("a partition failed; restoring it", partition=number, cause=cause)
        except Exception as error:
            cause = f"partition {number} failed with {type(error).__name__}; see the log"
            log.exception("a partition failed; restoring it", partition=number)
        finally:
            self.partitions.pop(number, None)
            self._context.subscriptions.lose(number)
        self.failures[number] = cause
        self._context.metrics.partition_failed()
        await asyncio.sleep(self._retry_s)

    async def _release(self, numbers: list[int]) -> None:
        if not numbers:
            return
        graceful = []
        for number in numbers:
            partition = self.partitions.get(number)
            if partition and partition.ready and self._context.transport.problem is None:
                partition.stop()
                graceful.append(self._tasks[number])
        if graceful:
            await asyncio.wait(graceful, timeout=_GRACE_S)
        for number in numbers:
            self._tasks[number].cancel()
        await asyncio.wait([self._tasks[number] for number in numbers])
        for number in numbers:
            self.failures.pop(number, None)
            with suppress(asyncio.CancelledError, Unusable):
                self._tasks.pop(number).result()

    def _report(self) -> None:
        metrics = self._context.metrics
        running = {number: each for number, each in self.partitions.items() if each.ready}
        self._lag = Counter(dict.fromkeys(self._lag, 0))
        waiting: dict[tuple[int, tuple[str, int] | None], object] = {}
        # The transport reports these itself, and they hold up nothing else.
        unreadable = {stall.topic for stall in self._context.transport.stalls()}
        for number, partition in running.items():
            if partition.has_committed:
                self.failures.pop(number, None)
            for place, records in partition.lag().items():
                self._lag[place[0]] += records
                if records and place[0] not in unreadable:
                    waiting[number, place] = partition.polled.get(place)
        # A partition that is recovering, or keeps failing, cannot tell whether input is waiting.
        for number in self._wanted:
            if number not in running or number in self.failures:
                waiting[number, None] = None
        stalled_s = dict.fromkeys(self._wanted, 0.0)
        for (number, _), seconds in self._partition_watchdog.observe(waiting).items():
            stalled_s[number] = max(seconds, stalled_s.get(number, 0))
        metrics.lag(self._lag)
        fleets_stalled_s = self._stalled_fleets(running)
        metrics.stalled(stalled_s, fleets_stalled_s)
        self._note_stall(
            [f"the fleet {name!r}" for name, s in fleets_stalled_s.items() if s > STALLED_AFTER_S]
            + [f"partition {number}" for number, s in stalled_s.items() if s > STALLED_AFTER_S]
        )

    def _note_stall(self, stalled: list[str]) -> None:
        stall = f"{stalled[0]} has input waiting and makes no progress" if stalled else None
        if stall and stall != self._stall:
            log.error("input is waiting and nothing moves", stalled=stalled)
        self._stall = stall

    def _stalled_fleets(self, running: dict[int, Partition]) -> dict[str, float]:
        workers = [worker for each in running.values() for worker in each.workers.values()]
        stalled_s = self._fleet_watchdog.observe(
            {worker.fleet_id: worker.turns for worker in workers if worker.queue}
        )
        # The id of a fleet that is not configured is any sender's to choose, so it is no label.
        return {w.fleet_id: stalled_s.get(w.fleet_id, 0) for w in workers if w.listing.configured}
