"""One spell of being connected to Kafka. After any outage the transport makes a new one."""

import asyncio
import time
from collections.abc import Collection, Coroutine
from contextlib import suppress
from typing import Any

import structlog

from routestream.transport.interface import JOURNAL, STATE, Stall, Unavailable
from routestream.transport.kafka import patches, transactions
from routestream.transport.kafka.cluster import Cluster, failing_as
from routestream.transport.kafka.directory import Directory
from routestream.transport.kafka.topic_settings import CONFIGS
from routestream.transport.kafka.topic_watch import TopicWatch
from routestream.transport.kafka.topics import TopicLayout, prepare
from routestream.transport.kafka.writer import Writer

CHECK_EVERY_S = 1.0
CHECK_OFFSETS_EVERY_S = 5.0
_FAILED_CHECKS = 3

log = structlog.get_logger()


class Connection:
    """The clients that an instance's partitions share, and what it knows of the topics."""

    layout: TopicLayout

    def __init__(
        self, cluster: Cluster, input_topics: Collection[str], from_latest: Collection[str]
    ) -> None:
        self.cluster = cluster
        self.from_latest = from_latest
        """The input topics whose history is passed over when they are first read."""
        self.admin = cluster.admin()
        self.directory = Directory(cluster)
        self.writer = Writer(cluster)
        written = [name for name in map(cluster.name, CONFIGS) if name not in input_topics]
        self.topics = TopicWatch(input_topics, written)
        self._essential = (cluster.name(JOURNAL), cluster.name(STATE))
        self._hanging = transactions.HangingTransactions(input_topics, self._essential)
        self._logged: set[Stall] = set()

    async def open(self) -> None:
        """Connect, create the missing topics, and read the directory."""
        transactions.check_offered(await self.cluster.reach())
        async with failing_as("preparing the topics", seconds=60):
            await self.admin.start()
            self.layout = await prepare(self.cluster, self.admin)
            self.topics.update(self.layout.topics)
            feeds = [name for name in self.topics.inputs if name not in self.layout.topics]
            self.topics.update(await self.admin.topics(feeds))
        await self.directory.load()

    def duties(self) -> list[Coroutine[Any, Any, None]]:
        """Return what must run while it is open. One raises `Unavailable` if it has to end."""
        return [self._watch_topics(), self._watch_transactions(), self.directory.follow()]

    def stalls(self) -> list[Stall]:
        """Return the stalls on all the service's topics."""
        return [*self._hanging.stalls, *self.topics.stalls(self._essential)]

    async def close(self) -> None:
        """Close every client."""
        await asyncio.gather(self.writer.close(), self.directory.close(), patches.close(self.admin))

    async def _watch_topics(self) -> None:
        failures = 0
        while True:
            await asyncio.sleep(CHECK_EVERY_S)
            try:
                async with failing_as("Kafka has gone away", seconds=3):
                    topics = await self.admin.topics(self.topics.names)
            except Unavailable:
                failures += 1
                if failures == _FAILED_CHECKS:
                    raise
                continue
            failures = 0
            self.topics.update(topics)
            self._log_stalls()

    async def _watch_transactions(self) -> None:
        while True:
            with suppress(Unavailable):  # an outage is for the other watch to report
                async with failing_as("looking for hanging transactions"):
                    ends = await self.admin.offsets(self.topics.partitions(), "end")
                    stable = await self.admin.offsets(list(ends), "stable")
                self._hanging.update(ends, stable, time.monotonic())
            await asyncio.sleep(CHECK_OFFSETS_EVERY_S)

    def _log_stalls(self) -> None:
        stalls = set(self.stalls())
        for stall in stalls - self._logged:
            log.error("a topic cannot be read", topic=stall.topic, cause=stall.detail)
        for stall in self._logged - stalls:
            log.info("a topic can be read again", topic=stall.topic)
        self._logged = stalls
