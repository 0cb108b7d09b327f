"""Writes records, inside a transaction or outside any."""

import asyncio
from collections import defaultdict
from collections.abc import Iterable
from operator import itemgetter

from aiokafka import AIOKafkaProducer, TopicPartition
from aiokafka.producer.message_accumulator import BatchBuilder

from routestream.transport.kafka import patches
from routestream.transport.kafka.cluster import Cluster, failing_as
from routestream.transport.kafka.topics import partition_for

Write = tuple[str, int | None, bytes, bytes | None]
"""A topic's full name, a partition (None: by the key), a key and a value."""


async def write(producer: AIOKafkaProducer, writes: Iterable[Write]) -> dict[TopicPartition, int]:
    """Wait for the broker to take every record. Return the last offset in each partition."""
    batches = await _batches(producer, writes)
    sends = []
    # A partition's next batch waits for the one before, so let all the first ones go first.
    for _, place, batch in sorted(batches, key=itemgetter(0)):
        send = await producer.send_batch(batch, place.topic, partition=place.partition)
        send.add_done_callback(_forget)
        sends.append((place, send, batch.record_count()))
    return {place: (await send).offset + count - 1 for place, send, count in sends}


async def _batches(
    producer: AIOKafkaProducer, writes: Iterable[Write]
) -> list[tuple[int, TopicPartition, BatchBuilder]]:
    """Pack the records, and number each partition's batches. One `send` a record costs far more."""
    counts: dict[str, int] = {}
    packed: defaultdict[tuple[str, int], list[BatchBuilder]] = defaultdict(list)
    for topic, partition, key, value in writes:
        if partition is None:
            if topic not in counts:
                counts[topic] = len(await producer.partitions_for(topic))
            partition = partition_for(key, counts[topic])
        batches = packed[topic, partition]
        while not (batches and batches[-1].append(key=key, value=value, timestamp=None)):
            batches.append(producer.create_batch())  # an empty batch takes a record of any size
    return [
        (number, TopicPartition(*place), batch)
        for place, batches in packed.items()
        for number, batch in enumerate(batches)
    ]


def _forget(send: asyncio.Future[object]) -> None:
    """The first failure is reported; keep asyncio from logging each of the others."""
    if not send.cancelled():
        send.exception()


class Writer:
    """An idempotent producer that is replaced after any failure, since most leave it dead."""

    def __init__(self, cluster: Cluster) -> None:
        self._cluster = cluster
        self._producer: AIOKafkaProducer | None = None
        self._writing = asyncio.Lock()

    async def write(self, writes: Iterable[Write]) -> dict[TopicPartition, int]:
        """Write durably, and return the last offset in each partition. Raises `Unavailable`."""
        async with self._writing:
            try:
                async with failing_as("writing to Kafka"):
                    if self._producer is None:
                        self._producer = self._cluster.producer()
                        await self._producer.start()
                    return await write(self._producer, writes)
            except BaseException:
                await self.close()
                raise

    async def close(self) -> None:
        """End the producer. The next write makes another."""
        producer, self._producer = self._producer, None
        if producer is not None:
            await patches.discard(producer)
