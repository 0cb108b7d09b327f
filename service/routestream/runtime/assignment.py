"""Keeps a running claim on each partition that this instance is assigned, and on no other."""

import asyncio
from collections import Counter
from contextlib import suppress

import structlog

from routestream.runtime.context import Context
from routestream.runtime.partition import Partition
from routestream.runtime.partition_context import Alarm
from routestream.transport.interface import Unavailable, Unusable

_GRACE_S = 3.0
_REPORT_EVERY_S = 1.0

log = structlog.get_logger()


class Assignment:
    def __init__(self, context: Context) -> None:
        self.partitions: dict[int, Partition] = {}
        self.failures: dict[int, str] = {}
        """Why a partition's last claim failed, until a new one has committed."""
        self._context = context
        self._wanted: frozenset[int] = frozenset()
        self._alarm = Alarm()
        self._tasks: dict[int, asyncio.Task[None]] = {}
        self._lag: Counter[str] = Counter()
        # Long enough to hear of a rebalance, so that a holder who was fenced for good cause does
        # not claim again, and fence its successor.
        self._retry_s = context.settings.session_timeout_s / 4 if context.settings.kafka else 1

    def reassign(self) -> None:
        if (assigned := self._context.transport.assigned) is not None and assigned != self._wanted:
            log.info("partitions assigned", partitions=sorted(assigned))
            self._wanted = assigned
        self._alarm.wake()

    def waiting_for(self) -> str | None:
        """Say what keeps this instance from serving all that it is assigned."""
        if self._context.transport.assigned is None and not self._wanted:
            return "waiting for a share of the partitions"
        for number in sorted(self._wanted):
            if number not in self.partitions or not self.partitions[number].ready:
                return self.failures.get(number, "restoring the stored fleets")
        return None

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
                for number in (self._context.transport.assigned or frozenset()) - set(self._tasks):
                    self._tasks[number] = asyncio.create_task(self._run_partition(number))
                    self._tasks[number].add_done_callback(self._alarm.wake)
                self._report_lag()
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

    def _report_lag(self) -> None:
        prefix = self._context.settings.topic_prefix
        self._lag = Counter(dict.fromkeys(self._lag, 0))
        for number, partition in self.partitions.items():
            if partition.ready:
                if partition.has_committed:
                    self.failures.pop(number, None)
                for (topic, _), records in partition.lag().items():
                    self._lag[topic.removeprefix(prefix).removeprefix("routestream-")] += records
        self._context.metrics.lag(self._lag)
