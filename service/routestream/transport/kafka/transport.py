"""Keeps a connection to Kafka, and makes a new one after any outage."""

import asyncio
from collections.abc import Callable, Collection, Mapping, Sequence

import structlog

from routestream.transport.interface import JOURNAL, Entry, Stall, Unavailable, Unusable
from routestream.transport.kafka.cluster import Cluster
from routestream.transport.kafka.connection import Connection
from routestream.transport.kafka.membership import Membership
from routestream.transport.kafka.partition import KafkaPartition
from routestream.transport.kafka.settings import KafkaSettings
from routestream.transport.kafka.topics import partition_for
from routestream_schemas import INPUT_TOPICS

_RETRY_S = 1.0

log = structlog.get_logger()


class KafkaTransport:
    """A `Transport` on Kafka. During an outage most of its methods raise `Unavailable`."""

    def __init__(
        self,
        settings: KafkaSettings,
        feed_topics: Collection[str] = (),
        from_earliest: Collection[str] = (),
    ) -> None:
        """A feed that is new starts at its topic's end, unless that is in `from_earliest`."""
        self.problem: str | None = f"connecting to Kafka at {settings.kafka}"
        self.assignment: frozenset[int] | None = None
        self.cluster = Cluster(settings)
        self._input_topics = [*map(self.cluster.name, INPUT_TOPICS), *feed_topics]
        self._from_latest = set(feed_topics) - set(from_earliest)
        self._connection: Connection | None = None
        self._url: str | None = None
        self._joined = asyncio.Event()
        self._on_change: Callable[[], None] = lambda: None

    async def open(self) -> None:
        """The settings are checked already, and the broker may well come up later."""

    async def run(self, on_change: Callable[[], None]) -> None:
        """Connect, and connect again after each outage, until cancelled. Raises `Unusable`."""
        self._on_change = on_change
        while True:
            connection = Connection(self.cluster, self._input_topics, self._from_latest)
            try:
                await connection.open()
                self._connection, self.problem = connection, None
                log.info("connected to Kafka", partitions=connection.layout.partitions)
                on_change()
                await self._stay_connected(connection)
            except Unavailable as error:
                if self.problem != str(error):
                    log.error("Kafka is unavailable; trying again", cause=str(error))
                self._connection, self.problem = None, str(error)
                self._assign(frozenset())
                self._assign(None)
            finally:
                await connection.close()
            await asyncio.sleep(_RETRY_S)

    def join(self, url: str | None) -> None:
        """Ask for a share of the partitions."""
        self._url = url
        self._joined.set()

    def acquire(self, partition: int, wake: Callable[[], None]) -> KafkaPartition:
        """Begin to own a partition."""
        return KafkaPartition(self._connected(), partition, self._url, wake)

    async def append(self, entries: Sequence[Entry]) -> dict[int, int]:
        """Add to the journal durably, and return the last offset in each partition."""
        topic = self.cluster.name(JOURNAL)
        writes = [(topic, self.partition_of(key), key.encode(), value) for key, value in entries]
        written = await self._connected().writer.write(writes)
        return {place.partition: offset for place, offset in written.items()}

    def partition_of(self, fleet_id: str) -> int:
        """Return the partition that a fleet's id hashes to."""
        return partition_for(fleet_id.encode(), self._connected().layout.partitions)

    def partition_count(self) -> int:
        """Return how many partitions the journal has."""
        return self._connected().layout.partitions

    def owner_of(self, partition: int) -> str | None:
        """Return the URL of the instance that last acquired a partition."""
        return self._connected().directory.owners.get(partition)

    def fleets(self) -> Collection[str]:
        """Return the configured fleets."""
        return self._connection.directory.fleets if self._connection else ()

    def unconfigured(self) -> Mapping[str, int]:
        """Return how many events wait in each fleet that has no configuration."""
        return self._connection.directory.unconfigured if self._connection else {}

    def stalls(self) -> Sequence[Stall]:
        """Return the stalls on all the service's topics."""
        return self._connection.stalls() if self._connection else ()

    def record_limit(self, topic: str) -> int:
        """Return the most bytes of key and value that one record of a topic may have."""
        return self._connected().layout.record_limits[topic]

    async def close(self) -> None:
        """`run` closes its connection when it is cancelled."""
        self._connection, self.problem = None, "the service has stopped"

    def _connected(self) -> Connection:
        if self._connection is None:
            raise Unavailable(self.problem)
        return self._connection

    def _assign(self, partitions: frozenset[int] | None) -> None:
        self.assignment = partitions
        self._on_change()

    async def _stay_connected(self, connection: Connection) -> None:
        duties = (*connection.duties(), self._be_member())
        tasks = [asyncio.create_task(duty) for duty in duties]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
        ended = done.pop()
        failure = None if ended.cancelled() else ended.exception()
        if isinstance(failure, Unavailable | Unusable):
            raise failure
        raise Unavailable(f"the Kafka client failed: {failure!r}") from failure

    async def _be_member(self) -> None:
        await self._joined.wait()
        await Membership(self.cluster, self._assign).run()
