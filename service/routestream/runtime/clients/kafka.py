"""Sends events to the input topics, and follows the output topics."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Collection, Iterable
from contextlib import asynccontextmanager
from typing import Self

from aiokafka import ConsumerRecord, TopicPartition

from routestream.runtime import receipts
from routestream.runtime.receipts import EventOutcome, Receipts
from routestream.transport.interface import JOURNAL
from routestream.transport.kafka import patches
from routestream.transport.kafka.cluster import Cluster, failing_as
from routestream.transport.kafka.progress import Progress
from routestream.transport.kafka.reader import Ends, Reader
from routestream.transport.kafka.settings import KafkaSettings
from routestream.transport.kafka.state_tail import StateTail
from routestream.transport.kafka.topics import create_topics, partition_for
from routestream.transport.kafka.writer import Writer
from routestream_schemas import (
    OUTPUT_TOPICS,
    Event,
    Output,
    PlanRequested,
    decode_output,
    encode,
    topic_of,
)


class KafkaOutputs:
    """An async iterator of committed outputs. They are in order for each key."""

    def __init__(
        self, reader: Reader, partitions: list[TopicPartition], fleet_id: str | None
    ) -> None:
        self._reader = reader
        self._partitions = partitions
        self._fleet_id = fleet_id
        self._outputs: deque[Output] = deque()

    def drain(self) -> list[Output]:
        """Take what has arrived, without waiting."""
        for record in self._reader.take():
            self._note(record)
        outputs = list(self._outputs)
        self._outputs.clear()
        return outputs

    async def catch_up(self, ends: Ends) -> None:
        """Read all that is published by now."""
        await self._reader.read_to(await ends.of(self._partitions), self._note)

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Output:
        while not self._outputs:
            for record in await self._reader.next():
                self._note(record)
        return self._outputs.popleft()

    def _note(self, record: ConsumerRecord) -> None:
        try:
            output = decode_output(record.value or b"")
        except ValueError:  # a tombstone, or a kind of message from a later version
            return
        if self._fleet_id in (None, output.fleet_id):
            self._outputs.append(output)


class KafkaClient:
    """A client of a service on Kafka. Its methods raise `Unavailable`.

    It may start before the service, since it creates the topics.
    """

    def __init__(self, settings: KafkaSettings) -> None:
        self._cluster = Cluster(settings)
        self._writer = Writer(self._cluster)
        self._ends = Ends(self._cluster)
        self._counts: dict[str, int] = {}
        self._sent: dict[TopicPartition, int] = {}
        self._progress: Progress | None = None
        self._followers: list[KafkaOutputs] = []
        self._receipts = Receipts()
        self._tail = StateTail(self._cluster, receipts.KEY_PREFIX, self._receipts.deliver_stored)

    async def __aenter__(self) -> Self:
        await self._cluster.reach()
        admin = self._cluster.admin()
        try:
            async with failing_as("preparing the topics", seconds=60):
                await admin.start()
                self._counts = await create_topics(self._cluster, admin)
        finally:
            await admin.close()
        return self

    async def __aexit__(self, *_: object) -> None:
        if self._progress is not None:
            await self._progress.close()
        await asyncio.gather(self._writer.close(), self._ends.close(), self._tail.close())

    async def send(self, events: Iterable[Event], *, by_topic: bool = False) -> None:
        """Write events to Kafka. All go to one input topic, which keeps each fleet's order.

        With `by_topic` each goes to the topic of its type, and topics give no order between them.
        """
        name = self._cluster.name
        self._sent |= await self._writer.write(
            (
                name(topic_of(event) if by_topic else "fleet-events"),
                None,
                event.fleet_id.encode(),
                encode(event),
            )
            for event in events
        )

    async def send_and_wait(
        self, events: Iterable[Event], timeout_s: float = 30
    ) -> list[EventOutcome]:
        """Send events, and return each one's outcome once it is applied.

        Those still not applied after `timeout_s` are `pending`. It reads the state topic.
        """
        events, count = list(events), self._counts[self._cluster.name(JOURNAL)]
        partitions = {partition_for(event.fleet_id.encode(), count) for event in events}
        with self._receipts.expecting(len(events)) as wait:
            async with self._tail.following(partitions):
                await self._send_with_receipts(events, wait.ids)
                return await wait.outcomes(timeout_s)

    async def search(self, fleet_id: str, timeout_s: float = 300) -> bool:
        """Ask for a search of a fleet's plan. Say whether it was adopted in time."""
        (result,) = await self.send_and_wait([PlanRequested(fleet_id=fleet_id)], timeout_s)
        return result.outcome == "applied"

    async def _send_with_receipts(self, events: list[Event], ids: list[str]) -> None:
        topic, producer = self._cluster.name("fleet-events"), self._cluster.producer()
        try:
            async with failing_as("writing to Kafka"):
                await producer.start()
                sends = [
                    await producer.send(
                        topic,
                        encode(event),
                        event.fleet_id.encode(),
                        headers=[(receipts.HEADER, receipt.encode())],
                    )
                    for event, receipt in zip(events, ids, strict=True)
                ]
                for written in await asyncio.gather(*sends):
                    self._sent[written.topic_partition] = written.offset
        finally:
            await patches.discard(producer)

    async def settled(self) -> None:
        """Wait until all that was sent is applied, and every follower has what came of it."""
        if self._progress is None:
            self._progress = Progress(self._cluster, self._counts, self._ends)
            await self._progress.start()
        await self._progress.wait_for(self._sent)
        await self.caught_up()

    async def caught_up(self) -> None:
        """Wait until every follower has all that is published by now."""
        for outputs in self._followers:
            await outputs.catch_up(self._ends)

    @asynccontextmanager
    async def follow(
        self,
        topics: Collection[str] = OUTPUT_TOPICS,
        fleet_id: str | None = None,
        from_start: bool = False,
    ) -> AsyncIterator[KafkaOutputs]:
        """Follow the outputs of one fleet or all: from now on, or from the topics' start."""
        names = map(self._cluster.name, topics)
        partitions = [TopicPartition(name, n) for name in names for n in range(self._counts[name])]
        starts = dict.fromkeys(partitions, 0) if from_start else await self._ends.of(partitions)
        reader = Reader(self._cluster)
        outputs = KafkaOutputs(reader, partitions, fleet_id)
        self._followers.append(outputs)
        try:
            await reader.start(starts)
            yield outputs
        finally:
            self._followers.remove(outputs)
            await reader.close()
