"""Lets a producer wait until the service has applied what it sent. For simulations and tests."""

from collections.abc import Callable, Mapping

from aiokafka import ConsumerRecord, TopicPartition

from routestream.transport.interface import JOURNAL, STATE
from routestream.transport.kafka import offsets
from routestream.transport.kafka.cluster import Cluster
from routestream.transport.kafka.offsets import StoredOffsets
from routestream.transport.kafka.reader import Ends, Reader


class Progress:
    """Follows the stored positions, and the journal to learn where it ends."""

    def __init__(self, cluster: Cluster, counts: Mapping[str, int], ends: Ends) -> None:
        self._ends = ends
        self._count = counts[cluster.name(JOURNAL)]
        self._journal = [TopicPartition(cluster.name(JOURNAL), n) for n in range(self._count)]
        self._state = [TopicPartition(cluster.name(STATE), n) for n in range(self._count)]
        self._reader = Reader(cluster, bulk=True)
        self._positions = [StoredOffsets(self._count) for _ in self._state]
        self._journal_ends = [0] * self._count

    async def start(self) -> None:
        """Begin to read."""
        await self._reader.start(dict.fromkeys(self._journal + self._state, 0))

    async def wait_for(self, sent: Mapping[TopicPartition, int]) -> None:
        """Wait until the inputs up to these offsets, and the journal, are applied."""
        await self._until(
            lambda: all(
                self._positions[place.partition % self._count].inputs.get(place, 0) > offset
                for place, offset in sent.items()
            )
        )
        await self._reader.read_to(await self._ends.of(self._journal), self._note)
        ends = list(self._journal_ends)
        await self._until(
            lambda: all(at.journal >= end for at, end in zip(self._positions, ends, strict=True))
        )

    async def close(self) -> None:
        """Stop reading."""
        await self._reader.close()

    async def _until(self, condition: Callable[[], bool]) -> None:
        while not condition():
            for record in await self._reader.next():
                self._note(record)

    def _note(self, record: ConsumerRecord) -> None:
        if record.topic == self._journal[0].topic:
            self._journal_ends[record.partition] = record.offset + 1
        elif record.key == offsets.KEY:
            self._positions[record.partition] = StoredOffsets.decode(record.value)
