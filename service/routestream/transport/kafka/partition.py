"""One owned partition: its journal, its state, and its share of the input topics."""

import asyncio
import time
from collections.abc import Callable, Iterator, Mapping

import structlog
from aiokafka import ConsumerRecord, TopicPartition

from routestream.transport.interface import (
    APPLIED_KEY,
    JOURNAL,
    STATE,
    Batch,
    Checkpoint,
    Record,
    Skipped,
    Unavailable,
    Unusable,
)
from routestream.transport.kafka import directory, offsets, patches, transactions
from routestream.transport.kafka.cluster import failing_as
from routestream.transport.kafka.connection import Connection
from routestream.transport.kafka.input_reader import InputReader
from routestream.transport.kafka.input_share import InputShare
from routestream.transport.kafka.nudge import keep_nudging
from routestream.transport.kafka.offsets import StoredOffsets
from routestream.transport.kafka.reader import Reader, end_offsets
from routestream.transport.kafka.topics import DIRECTORY, partition_for
from routestream.transport.kafka.writer import Write, write

TRIM_EVERY_S = 60.0

log = structlog.get_logger()


def note_state(state: dict[str, bytes], record: ConsumerRecord) -> None:
    """Apply a record of the state topic to a partition's state."""
    key = (record.key or b"").decode(errors="replace")
    if record.value is None:
        state.pop(key, None)
    else:
        state[key] = record.value


def as_record(found: ConsumerRecord) -> Record:
    """Return one of aiokafka's records in the transport's form."""
    sent = found.timestamp / 1000 if found.timestamp > 0 else None
    value = found.value or b""
    return Record(found.topic, found.partition, found.offset, value, found.key, found.headers, sent)


class KafkaPartition:
    """An `OwnedPartition` on Kafka."""

    def __init__(
        self, connection: Connection, partition: int, url: str | None, wake: Callable[[], None]
    ) -> None:
        self._connection = connection
        self._cluster = cluster = connection.cluster
        self._partition = partition
        self._url = url
        self._wake = wake
        self._journal = TopicPartition(cluster.name(JOURNAL), partition)
        # One id for each partition, not each instance: starting it fences the owner before.
        self._transactional_id = f"{cluster.group}-{partition}"
        self._producer = cluster.producer(self._transactional_id)
        self._position = StoredOffsets(connection.layout.partitions)
        self._stored = b""
        self._share = InputShare(connection, partition)
        self._reader: InputReader | None = None
        self._inputs: dict[TopicPartition, str | None] = {}
        self._skipped: list[Skipped] = []
        self.resumed_at = self._next_in_journal = 0
        self._trimmed_to = 0
        self._trim_at = 0.0

    async def recover(self) -> dict[str, bytes]:
        """Fence any earlier owner, and return the committed state."""
        await self._fence()
        state, journal_end = await self._read_state()
        if stored := state.pop(offsets.KEY.decode(), None):
            self._position = StoredOffsets.decode(stored)
        if self._position.partitions != self._connection.layout.partitions:
            raise Unusable(
                f"{self._journal.topic} has {self._connection.layout.partitions} partitions, but "
                f"its state was stored under {self._position.partitions}; that number cannot change"
                " in place, so use `backup` and `restore`"
            )
        await self._share.start_new_topics(self._position)
        owner = (self._url or "").encode()
        listing = (self._cluster.name(DIRECTORY), 0, directory.owner_key(self._partition), owner)
        await self._transact([listing, *self._position_if_moved()])
        if self._rewind_if_journal_is_new(journal_end):
            state.pop(APPLIED_KEY, None)
        self.resumed_at = self._next_in_journal = self._position.journal
        await self._start_reading()
        return state

    async def poll(self) -> Batch:
        """Return what the reader has fetched."""
        assert self._reader is not None
        inputs, journal, journal_topic = [], [], self._journal.topic
        for found in self._reader.take():
            if found.topic == journal_topic:
                journal.append(as_record(found))
            elif found.value is not None:  # a tombstone says nothing to us
                inputs.append(as_record(found))
        positions, skipped = self._reader.positions(), self._reader.take_skipped()
        for each in skipped:
            if each.topic == journal_topic and each.reason == "topic_deleted":
                raise Unavailable(each.detail)  # the offsets in the state are void
        self._next_in_journal = positions.pop(self._journal, self._next_in_journal)
        self._position.inputs |= positions
        skipped, self._skipped = self._skipped + skipped, []
        return Batch(inputs, journal, skipped)

    async def commit(self, checkpoint: Checkpoint) -> None:
        """Store a checkpoint, and the offsets of all input polled, in one transaction."""
        if checkpoint.resume_at is not None:
            self._position.journal = checkpoint.resume_at
        await self._transact(list(self._writes(checkpoint)))
        for key, value in directory.records_of(checkpoint):
            self._connection.directory.apply(key, value)

    async def maintain(self) -> None:
        """Tell lag monitors the offsets, follow changes of the inputs, and trim the journal."""
        await self._share.start_new_topics(self._position)
        # Recoveries use the stored offsets, not the group's. This transaction also tells an idle
        # owner that it has been fenced.
        read = {tp: at for tp, at in self._position.inputs.items() if tp in self._inputs}
        writes = [] if self._skipped else self._position_if_moved()
        await self._transact(writes, {**read, self._journal: self._position.journal})
        if self._inputs != self._share.partitions(self._position):
            await self._start_reading()
        if self._position.journal > self._trimmed_to and time.monotonic() >= self._trim_at:
            await self._trim_journal()

    def backlog(self) -> int:
        """Return about how many journal records are not yet polled."""
        if self._reader is None:
            return 1
        lag = self._reader.lag(self._journal)
        return (1 if lag is None else lag) + self._reader.buffered(self._journal.topic)

    def lag(self) -> Mapping[tuple[str, int], int]:
        """Return about how many records are unread in each topic partition that is read."""
        if self._reader is None:
            return {}
        return {tp: self._reader.lag(tp) or 0 for tp in (self._journal, *self._inputs)}

    async def close(self) -> None:
        """Stop reading and writing at once."""
        await asyncio.gather(patches.discard(self._producer), self._stop_reading())

    async def _fence(self) -> None:
        admin, own_id = self._connection.admin, self._transactional_id
        nudging = asyncio.create_task(keep_nudging(self._cluster, admin, own_id))
        try:
            async with failing_as("taking over the partition"):
                await self._producer.start()
        except Unavailable as error:
            async with failing_as(str(error), seconds=3):
                coordinator = await admin.coordinator(own_id)
            transactions.explain_failed_start(error.__cause__, coordinator.error_code)
            raise
        finally:
            nudging.cancel()
            await asyncio.wait([nudging])

    async def _read_state(self) -> tuple[dict[str, bytes], int]:
        """Return the state, and the end of the journal."""
        state: dict[str, bytes] = {}
        partition = TopicPartition(self._cluster.name(STATE), self._partition)
        reader = Reader(self._cluster, bulk=True)
        try:
            await reader.start({partition: 0})
            ends = await end_offsets(self._cluster, [partition, self._journal])
            await reader.read_to({partition: ends[partition]}, lambda r: note_state(state, r))
        finally:
            await reader.close()
        return state, ends[self._journal]

    def _rewind_if_journal_is_new(self, end: int) -> bool:
        topic, position = self._journal.topic, self._position
        stored_id, found_id = position.topic_ids.get(topic), self._journal_id()
        position.topic_ids[topic] = found_id
        if stored_id and found_id and stored_id != found_id:
            position.journal, what = 0, "was deleted and made again"
        elif position.journal > end:
            position.journal, what = end if stored_id else 0, "was cut short or made again"
        else:
            return False
        detail = f"{topic} {what}; any events in it that were not yet applied are lost"
        self._skipped.append(Skipped(topic, self._partition, "topic_deleted", 1, detail))
        return True

    def _journal_id(self) -> str | None:
        return self._connection.layout.topics[self._journal.topic].id

    async def _start_reading(self) -> None:
        unread = self.lag()
        await self._stop_reading()
        identified = {name for name, topic_id in self._position.topic_ids.items() if topic_id}
        self._skipped += self._share.rewind_remade_topics(self._position, unread)
        self._inputs = self._share.partitions(self._position)
        ids = {tp.topic: topic_id for tp, topic_id in self._inputs.items()}
        ids[self._journal.topic] = self._journal_id()
        starts = {tp: self._position.inputs.get(tp, 0) for tp in self._inputs}
        self._reader = InputReader(
            self._cluster, self._wake, ids, identified, self._connection.topics.deny
        )
        await self._reader.start({**starts, self._journal: self._next_in_journal})
        if self._skipped:
            self._wake()

    async def _stop_reading(self) -> None:
        if self._reader is not None:
            await self._reader.close()
            self._reader = None

    def _position_if_moved(self) -> list[Write]:
        stored, self._stored = self._stored, self._position.encode()
        if stored == self._stored:
            return []
        return [(self._cluster.name(STATE), self._partition, offsets.KEY, self._stored)]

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
        yield from self._position_if_moved()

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
