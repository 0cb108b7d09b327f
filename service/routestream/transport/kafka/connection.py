"""One spell of being connected to Kafka. After any outage the transport makes a new one."""

import asyncio
from collections.abc import Collection

import structlog
from aiokafka import TopicPartition

from routestream.transport.interface import Stall, Unavailable
from routestream.transport.kafka import patches
from routestream.transport.kafka.cluster import Cluster, failing_as
from routestream.transport.kafka.directory import Directory
from routestream.transport.kafka.topics import TopicLayout, partition_counts, prepare
from routestream.transport.kafka.writer import Writer

_CHECK_EVERY_S = 1.0
_FAILED_CHECKS = 3  # in a row, since one broker of several may be down

log = structlog.get_logger()


class Connection:
    layout: TopicLayout

    def __init__(self, cluster: Cluster, input_topics: Collection[str]) -> None:
        self.cluster = cluster
        self.admin = cluster.admin()
        self.directory = Directory(cluster)
        self.stalls: list[Stall] = []
        self.writer = Writer(cluster)
        self._input_counts = dict.fromkeys(input_topics, 0)

    async def open(self) -> None:
        await self.cluster.reach()
        async with failing_as("preparing the topics", seconds=60):
            await self.admin.start()
            self.layout = await prepare(self.cluster, self.admin)
            await self._list_inputs()
        for topic, count in self._input_counts.items():
            if not count:
                log.warning("a feed's topic does not exist yet", topic=topic)
        await self.directory.load()

    def inputs_of(self, partition: int) -> list[TopicPartition]:
        """Deal out the input partitions, however many there are, among the journal's."""
        return [
            TopicPartition(topic, number)
            for topic, count in self._input_counts.items()
            for number in range(partition, count, self.layout.partitions)
        ]

    async def watch(self) -> None:
        """Notice new input partitions. Raise `Unavailable` once the cluster is silent."""
        failures = 0
        while True:
            await asyncio.sleep(_CHECK_EVERY_S)
            try:
                async with failing_as("Kafka has gone away", seconds=3):
                    await self._list_inputs()
                failures = 0
            except Unavailable:
                failures += 1
                if failures == _FAILED_CHECKS:
                    raise

    async def close(self) -> None:
        await asyncio.gather(self.writer.close(), self.directory.close(), patches.close(self.admin))

    async def _list_inputs(self) -> None:
        counts = await partition_counts(self.admin, self._input_counts)
        # A broker that has only just started may not know every topic yet.
        self._input_counts |= counts
