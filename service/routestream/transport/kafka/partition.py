"""A claim on one partition: its journal, its state, and its share of the input topics."""

import asyncio
import time
from collections.abc import Callable, Iterator, Mapping

import structlog
from aiokafka import ConsumerRecord, TopicPartition

from routestream.transport.interface import (
    JOURNAL,
    STATE,
    Batch,
    Checkpoint,
    Record,
    Unavailable,
    Unusable,
)
from routestream.transport.kafka import directory, offsets, patches
from routestream.transport.kafka.cluster import failing_as
from routestream.transport.kafka.connection import Connection
from routestream.transport.kafka.offsets import StoredOffsets
from routestream.transport.kafka.reader import Reader, end_offsets
from routestream.transport.kafka.topics import DIRECTORY, partition_for
from routestream.transport.kafka.writer import Write, write

TRIM_EVERY_S = 60.0

log = structlog.get_logger()


class KafkaPartition:
    def __init__(
        self, connection: Connection, partition: int, url: str | None, wake: Callable[[], None]
    ) -> None:
        self._connection = connection
        self._cluster = cluster = connection.cluster
        self._partition = partition
        self._url = url
        self._wake = wake
        self._journal = TopicPartition(cluster.name(JOURNAL), partition)
        # One id for each partition, not each instance: starting it shuts out the holder before.
        self._producer = cluster.producer(f"{cluster.group}-{partition}")
        self._reader = Reader(cluster, wake)
        self._position = StoredOffsets(connection.layout.partitions)
        self._inputs: list[TopicPartition] = []
        self.resumed_at = self._next_in_journal = 0
        self._trimmed_to = 0
        self._trim_at = 0.0

    async def recover(self) -> dict[str, bytes]:
        async with failing_as("claiming the partition"):
            await self._producer.start()
        state = await self._read_state()
        if stored := state.pop(offsets.KEY.decode(), None):
            self._position = StoredOffsets.decode(stored)
        if self._position.partitions != self._connection.layout.partitions:
            raise Unusable(
                f"{self._journal.topic} has {self._connection.layout.partitions} partitions, but "
                f"its state was stored under {self._position.partitions}; that number cannot change"
            )
        self.resumed_at = self._next_in_journal = self._position.journal
        await self._start_reading()
        owner = (self._url or "").encode()
        topic = self._cluster.name(DIRECTORY)
        await self._transact([(topic, 0, directory.owner_key(self._partition), owner)])
        return state

    async def poll(self) -> Batch:
        inputs, journal = [], []
        read = {}
        for found in self._reader.take():
            topic, number, offset = found.topic, found.partition, found.offset
            at = found.timestamp / 1000 if found.timestamp > 0 else None
            record = Record(topic, number, offset, found.value, found.key, found.headers, at)
            if topic == self._journal.topic:
                journal.append(record)
                self._next_in_journal = offset + 1
            else:
                read[topic, number] = offset + 1
                if found.value is not None:  # a tombstone says nothing to us
                    inputs.append(record)
        self._position.inputs |= {TopicPartition(*place): at for place, at in read.items()}
        return Batch(inputs, journal)

    async def commit(self, checkpoint: Checkpoint) -> None:
        if checkpoint.resume_at is not None:
            self._position.journal = checkpoint.resume_at
        await self._transact(list(self._writes(checkpoint)))
        for key, value in directory.records_of(checkpoint):
            self._connection.directory.apply(key, value)

    async def maintain(self) -> None:
        # The group's offsets are for lag monitors; restores use the stored position. This also
        # tells an idle holder that it has been shut out.
        await self._transact([], {**self._position.inputs, self._journal: self._position.journal})
        if self._inputs != self._connection.inputs_of(self._partition):
            await self._reader.close()
            self._reader = Reader(self._cluster, self._wake)
            await self._start_reading()
        if self._position.journal > self._trimmed_to and time.monotonic() >= self._trim_at:
            await self._trim_journal()

    restore, take, tidy = recover, poll, maintain

    def backlog(self) -> int:
        lag = self._reader.lag(self._journal)
        return (1 if lag is None else lag) + self._reader.buffered(self._journal.topic)

    def lag(self) -> Mapping[tuple[str, int], int]:
        return {(tp.topic, tp.partition): self._reader.lag(tp) or 0 for tp in self._reading()}

    async def close(self) -> None:
        await asyncio.gather(patches.discard(self._producer), self._reader.close())

    def _reading(self) -> list[TopicPartition]:
        return [self._journal, *self._inputs]

    async def _start_reading(self) -> None:
        self._inputs = self._connection.inputs_of(self._partition)
        offsets = {tp: self._position.inputs.get(tp, 0) for tp in self._inputs}
        await self._reader.start({**offsets, self._journal: self._next_in_journal})

    async def _read_state(self) -> dict[str, bytes]:
        state: dict[str, bytes] = {}

        def note(record: ConsumerRecord) -> None:
            if record.value is None:
                state.pop(record.key.decode(), None)
            else:
                state[record.key.decode()] = record.value

        partition = TopicPartition(self._cluster.name(STATE), self._partition)
        reader = Reader(self._cluster, bulk=True)
        try:
            await reader.start({partition: 0})
            await reader.read_to(await end_offsets(self._cluster, [partition]), note)
        finally:
            await reader.close()
        return state

    def _writes(self, checkpoint: Checkpoint) -> Iterator[Write]:
        name, count = self._cluster.name, self._position.partitions
        for fleet_id, value in checkpoint.journal:
            key = fleet_id.encode()
            yield self._journal.topic, partition_for(key, count), key, value
        for output in checkpoint.outputs:
            yield name(output.topic), None, output.key.encode(), output.value
        for key, listed in directory.records_of(checkpoint):
            yield name(DIRECTORY), 0, key, listed
        for subject, record in checkpoint.state.items():
            yield name(STATE), self._partition, subject.encode(), record
        yield name(STATE), self._partition, offsets.KEY, self._position.encode()

    async def _transact(
        self, writes: list[Write], offsets: Mapping[TopicPartition, int] | None = None
    ) -> None:
        async with failing_as("committing"):
            try:
                await self._producer.begin_transaction()
                # aiokafka commits a transaction even if one of its sends failed, so wait for each.
                await write(self._producer, writes)
                if offsets:
                    await self._producer.send_offsets_to_transaction(offsets, self._cluster.group)
                await self._producer.commit_transaction()
            except Exception as error:
                raise patches.cause_of_death(self._producer) or error  # noqa: B904

    async def _trim_journal(self) -> None:
        self._trim_at = time.monotonic() + TRIM_EVERY_S
        applied = self._position.journal
        try:
            async with failing_as("deleting applied events", seconds=5):
                await self._connection.admin.delete_before(self._journal, applied)
            self._trimmed_to = applied
        except Unavailable as error:
            log.warning("the journal was not trimmed", partition=self._partition, cause=str(error))
