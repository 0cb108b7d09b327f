"""A service's topics, as `backup` and `restore` read them."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Mapping
from contextlib import AsyncExitStack

from aiokafka import ConsumerRecord, TopicPartition

from routestream.transport.interface import APPLIED_KEY, JOURNAL, STATE, Record
from routestream.transport.kafka import offsets, patches
from routestream.transport.kafka.admin import Admin, Boundary, Topic
from routestream.transport.kafka.cluster import Cluster, failing_as
from routestream.transport.kafka.directory import Directory
from routestream.transport.kafka.offsets import StoredOffsets
from routestream.transport.kafka.partition import as_record, note_state
from routestream.transport.kafka.reader import Ends, Reader

CatchUp = Callable[[], Awaitable[None]]


def stored_offsets(states: list[dict[str, bytes]]) -> list[StoredOffsets]:
    """Return the offsets in each partition's state."""
    records = (state.get(offsets.KEY.decode()) for state in states)
    return [StoredOffsets.decode(r) if r else StoredOffsets(len(states)) for r in records]


class Store(AsyncExitStack):
    """A service's topics, read from outside it. Use it as an async context manager."""

    def __init__(self, cluster: Cluster) -> None:
        super().__init__()
        self.cluster = cluster
        self.admin: Admin = cluster.admin()
        self.ends = Ends(cluster)

    async def connect(self) -> None:
        """Reach the cluster. Raises `Unavailable`."""
        await self.cluster.reach()
        self.push_async_callback(patches.close, self.admin)
        self.push_async_callback(self.ends.close)
        async with failing_as("connecting to Kafka"):
            await self.admin.start()

    async def topics(self, names: Collection[str]) -> dict[str, Topic]:
        """Describe those of the topics that exist."""
        async with failing_as("describing the topics"):
            return {name: t for name, t in (await self.admin.topics(names)).items() if t.leaders}

    def identity(self, name: str, topic: Topic) -> str:
        """Return what tells a topic from others of its name."""
        return topic.id or f"{self.admin.cluster_id}/{name}"

    def partitions(self, topic: str, count: int) -> list[TopicPartition]:
        """Return the partitions of one of the service's topics."""
        return [TopicPartition(self.cluster.name(topic), number) for number in range(count)]

    async def reading(
        self, starts: Mapping[TopicPartition, int], use: Callable[[ConsumerRecord], None]
    ) -> CatchUp:
        """Pass on all that is committed by now. Return a function that does so again."""
        reader = Reader(self.cluster, bulk=True)
        self.push_async_callback(reader.close)
        await reader.start(starts)

        async def catch_up() -> None:
            await reader.read_to(await self.ends.of(list(starts)), use)

        await catch_up()
        return catch_up

    async def states(self, count: int) -> tuple[list[dict[str, bytes]], CatchUp]:
        """Return the state of each partition, and a function that brings it up to date."""
        states: list[dict[str, bytes]] = [{} for _ in range(count)]
        starts = dict.fromkeys(self.partitions(STATE, count), 0)
        return states, await self.reading(starts, lambda r: note_state(states[r.partition], r))

    async def directory(self) -> Directory:
        """Return the directory as it is now."""
        directory = Directory(self.cluster)
        self.push_async_callback(directory.close)
        await directory.load()
        return directory

    async def journals(
        self, states: list[dict[str, bytes]], topic: Topic
    ) -> tuple[list[list[Record]], CatchUp]:
        """Return each journal from where its state needs it, and a function that adds the rest."""
        journals: list[list[Record]] = [[] for _ in states]
        partitions, starts = self.partitions(JOURNAL, len(states)), {}
        for partition, position in zip(partitions, stored_offsets(states), strict=True):
            starts[partition] = position.journal
            if position.topic_ids.get(partition.topic) not in (None, topic.id):  # made again
                starts[partition] = 0
                states[partition.partition].pop(APPLIED_KEY, None)
        catch_up = await self.reading(starts, lambda r: journals[r.partition].append(as_record(r)))
        return journals, catch_up

    async def boundaries(
        self, partitions: Collection[TopicPartition], boundary: Boundary
    ) -> dict[TopicPartition, int]:
        """Return a boundary of every one of these partitions."""
        async with failing_as("finding the offsets of a topic"):
            while True:
                found = await self.admin.offsets(partitions, boundary)
                if len(found) == len(partitions):
                    return found
                await asyncio.sleep(0.1)
