"""Follows some records of the state topic as they are committed, for as long as they are wanted."""

import asyncio
import time
from collections import Counter
from collections.abc import AsyncIterator, Callable, Collection
from contextlib import asynccontextmanager, suppress

from aiokafka import TopicPartition

from routestream.transport.interface import STATE, Unavailable
from routestream.transport.kafka.cluster import Cluster
from routestream.transport.kafka.reader import Reader, end_offsets

# Starting to read takes several round trips, and a sender that waits once is likely to wait again.
_LINGER_S = 30.0


class StateTail:
    """Passes the value of each new state record whose key starts with `prefix` to `use`."""

    def __init__(self, cluster: Cluster, prefix: str, use: Callable[[bytes], None]) -> None:
        self._cluster = cluster
        self._prefix = prefix.encode()
        self._use = use
        self._tasks: dict[int, asyncio.Task[None]] = {}
        self._users: Counter[int] = Counter()
        self._used_at: dict[int, float] = {}
        self._starting = asyncio.Lock()

    @asynccontextmanager
    async def following(self, partitions: Collection[int]) -> AsyncIterator[None]:
        """Follow these partitions, from a moment before the block begins. Raises `Unavailable`."""
        self._users.update(partitions)
        try:
            if partitions:
                async with self._starting:
                    await self._start([n for n in partitions if n not in self._tasks])
            yield
        finally:
            self._users.subtract(partitions)
            self._used_at.update(dict.fromkeys(partitions, time.monotonic()))

    async def close(self) -> None:
        """Stop reading."""
        tasks = list(self._tasks.values())
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    async def _start(self, numbers: list[int]) -> None:
        if not numbers:
            return
        places = [TopicPartition(self._cluster.name(STATE), number) for number in numbers]
        for place, end in (await end_offsets(self._cluster, places)).items():
            self._tasks[place.partition] = asyncio.create_task(self._follow(place, end))

    async def _follow(self, place: TopicPartition, offset: int) -> None:
        number = place.partition
        try:
            while self._is_wanted(number):
                reader = Reader(self._cluster)
                try:
                    await reader.start({place: offset})
                    while self._is_wanted(number):
                        offset = await self._read(reader) or offset
                except Unavailable:
                    await asyncio.sleep(1)
                finally:
                    await reader.close()
        finally:
            del self._tasks[number]

    async def _read(self, reader: Reader) -> int | None:
        """Use what comes within a second. Return the next offset, if anything came."""
        with suppress(TimeoutError):
            async with asyncio.timeout(1):
                records = await reader.next()
            for record in records:
                if record.value and record.key and record.key.startswith(self._prefix):
                    self._use(record.value)
            return int(records[-1].offset) + 1
        return None

    def _is_wanted(self, number: int) -> bool:
        idle_s = time.monotonic() - self._used_at.get(number, 0)
        return self._users[number] > 0 or idle_s < _LINGER_S
