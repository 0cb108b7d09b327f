"""Reads chosen partitions in the background, into a bounded buffer."""

import asyncio
import heapq
from collections.abc import Callable, Collection, Mapping
from operator import attrgetter

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition

from routestream.transport.interface import Unavailable
from routestream.transport.kafka import patches
from routestream.transport.kafka.batches import Unreadable
from routestream.transport.kafka.cluster import DEADLINE_S, Cluster, failing_as

_BUFFER_BYTES = 512 * 1024
_FETCH_RECORDS = 2000
# A fetch costs the same whatever it brings, so let positions gather between two.
_GATHER_S = 0.01


class Ends:
    """Asks for the true ends. A `read_committed` end may still lack a commit that just returned."""

    def __init__(self, cluster: Cluster) -> None:
        self._cluster = cluster
        self._consumer: AIOKafkaConsumer | None = None

    async def of(self, partitions: Collection[TopicPartition]) -> dict[TopicPartition, int]:
        """Return the offset after the last record of each partition, committed or not."""
        async with failing_as("finding the end of a topic"):
            if self._consumer is None:
                self._consumer = self._cluster.consumer(isolation_level="read_uncommitted")
                await self._consumer.start()
            return dict(await self._consumer.end_offsets(list(partitions)))

    async def close(self) -> None:
        """Close the connections."""
        if self._consumer is not None:
            await patches.stop(self._consumer)


async def end_offsets(
    cluster: Cluster, partitions: Collection[TopicPartition]
) -> dict[TopicPartition, int]:
    """Ask for the true ends once."""
    ends = Ends(cluster)
    try:
        return await ends.of(partitions)
    finally:
        await ends.close()


class Reader:
    """A consumer outside any group. Once it has failed, every `take` raises `Unavailable`."""

    def __init__(
        self,
        cluster: Cluster,
        wake: Callable[[], None] = lambda: None,
        *,
        bulk: bool = False,
        **options: object,
    ) -> None:
        """`bulk` reads in large steps, for a restore. `options` go to the consumer."""
        self._scale = 16 if bulk else 1
        fetch_bytes = self._scale * _BUFFER_BYTES // 2
        self._consumer = cluster.consumer(max_partition_fetch_bytes=fetch_bytes, **options)
        self._wake = wake
        self._buffer: list[ConsumerRecord] = []
        self._buffered_bytes = 0
        self._taken = asyncio.Event()
        self._fetched = asyncio.Event()
        self._pump: asyncio.Task[None] | None = None
        self._failure: Unavailable | None = None

    async def start(self, offsets: Mapping[TopicPartition, int]) -> None:
        """Begin at these offsets, or at the first that retention has left."""
        async with failing_as("starting to read"):
            await self._consumer.start()
            self._consumer.assign(list(offsets))
            for partition, offset in offsets.items():
                self._consumer.seek(partition, offset)
        self._pump = asyncio.create_task(self._keep_fetching())

    def take(self) -> list[ConsumerRecord]:
        """Return what has been fetched, without waiting."""
        if self._failure is not None:
            raise self._failure
        records, self._buffer, self._buffered_bytes = self._buffer, [], 0
        self._taken.set()
        return records

    async def next(self) -> list[ConsumerRecord]:
        """Wait for records, and take them."""
        while not (records := self.take()):
            self._fetched.clear()
            await self._fetched.wait()
        return records

    async def read_to(
        self, ends: Mapping[TopicPartition, int], use: Callable[[ConsumerRecord], None]
    ) -> None:
        """Take all up to `ends`. Markers use up offsets unseen, so only the position can tell."""
        loop = asyncio.get_running_loop()
        # Long enough for the broker to abort a dead writer's transaction, which hides all after it.
        patience_s = 3 * DEADLINE_S
        deadline = loop.time() + patience_s
        while True:
            async with failing_as("reading"):
                reached = [await self._consumer.position(tp) >= end for tp, end in ends.items()]
            for record in (records := self.take()):
                use(record)
            if all(reached):
                return
            if records:
                deadline = loop.time() + patience_s
            elif loop.time() > deadline:
                behind = [tp for tp, done in zip(ends, reached, strict=True) if not done]
                raise Unavailable(
                    f"reading {behind[0].topic}, partition {behind[0].partition}: its end was not "
                    "reached in time; it has no leader, or a transaction hangs there"
                )
            await asyncio.sleep(0.005)

    def lag(self, partition: TopicPartition) -> int | None:
        """Count the records not yet fetched, as of the last fetch. None before the first."""
        if self._pump is None:
            return None
        end = self._consumer.last_stable_offset(partition)
        position = patches.position(self._consumer, partition)
        return None if end is None or position is None else max(0, int(end) - position)

    def buffered(self, topic: str) -> int:
        """Count a topic's records that are fetched and not yet taken."""
        return sum(record.topic == topic for record in self._buffer)

    async def close(self) -> None:
        """Stop reading."""
        if self._pump is not None:
            self._pump.cancel()
            await asyncio.wait([self._pump])
        await patches.stop(self._consumer)

    async def _keep_fetching(self) -> None:
        try:
            while True:
                fetched = await self._fetch()
                if not fetched:
                    continue
                # Topics give no order between them; their producers' clocks are the best guess.
                for record in heapq.merge(*fetched.values(), key=attrgetter("timestamp")):
                    if type(record) is Unreadable:
                        self._pass_over(record)
                        continue
                    self._buffer.append(record)
                    self._buffered_bytes += 64 + max(0, record.serialized_value_size)
                self._announce()
                if self._buffered_bytes < _BUFFER_BYTES and self._can_wait(fetched):
                    await asyncio.sleep(_GATHER_S)
                while self._buffered_bytes >= _BUFFER_BYTES:
                    self._taken.clear()
                    await self._taken.wait()
        except Exception as error:
            self._failure = Unavailable(f"reading: {str(error) or type(error).__name__}")
            self._announce()

    async def _fetch(self) -> Mapping[TopicPartition, list[ConsumerRecord]]:
        most = self._scale * _FETCH_RECORDS
        fetched: dict[TopicPartition, list[ConsumerRecord]]
        fetched = await self._consumer.getmany(timeout_ms=1000, max_records=most)
        return fetched

    def _can_wait(self, partitions: Collection[TopicPartition]) -> bool:
        return False

    def _pass_over(self, batch: Unreadable) -> None:
        raise Unavailable(batch.detail)

    def _announce(self) -> None:
        self._fetched.set()
        self._wake()
