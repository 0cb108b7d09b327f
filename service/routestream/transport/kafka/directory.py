"""What every instance knows of the others: the fleets, and who owns each partition."""

from collections.abc import Iterator
from contextlib import suppress

from aiokafka import ConsumerRecord, TopicPartition

from routestream.transport.interface import Checkpoint
from routestream.transport.kafka.cluster import Cluster
from routestream.transport.kafka.reader import Reader, end_offsets
from routestream.transport.kafka.topics import DIRECTORY


def records_of(checkpoint: Checkpoint) -> Iterator[tuple[bytes, bytes | None]]:
    """Yield the keys and values that a checkpoint writes to the directory."""
    for fleet_id in checkpoint.removed_fleets:
        yield f"fleet/{fleet_id}".encode(), None
    for fleet_id in checkpoint.fleets:
        yield f"fleet/{fleet_id}".encode(), b""
    for fleet_id, waiting in checkpoint.unconfigured.items():
        yield f"unconfigured/{fleet_id}".encode(), b"%d" % waiting if waiting else None


def owner_key(partition: int) -> bytes:
    """Return the key under which a partition's owner gives its URL."""
    return f"partition/{partition}".encode()


class Directory:
    """A copy of the directory topic in memory."""

    def __init__(self, cluster: Cluster) -> None:
        self.fleets: set[str] = set()
        self.unconfigured: dict[str, int] = {}
        self.owners: dict[int, str | None] = {}
        self._cluster = cluster
        # Uncommitted: a dead instance's open transaction must not hide its successor. An aborted
        # entry does no harm, since the commit that is made in its place repeats it.
        self._reader = Reader(cluster, isolation_level="read_uncommitted")

    async def load(self) -> None:
        """Read the topic to its end."""
        partition = TopicPartition(self._cluster.name(DIRECTORY), 0)
        await self._reader.start({partition: 0})
        await self._reader.read_to(await end_offsets(self._cluster, [partition]), self._note)

    async def follow(self) -> None:
        """Keep up with the topic until cancelled."""
        while True:
            for record in await self._reader.next():
                self._note(record)

    async def close(self) -> None:
        """Stop reading."""
        await self._reader.close()

    def _note(self, record: ConsumerRecord) -> None:
        with suppress(ValueError):  # a stray record, which no instance wrote
            self.apply(record.key or b"", record.value)

    def apply(self, key: bytes, value: bytes | None) -> None:
        """Take in one record of the directory. A value of None deletes the entry."""
        kind, _, name = key.decode().partition("/")
        if kind == "fleet":
            (self.fleets.discard if value is None else self.fleets.add)(name)
        elif kind == "unconfigured":
            if value is None:
                self.unconfigured.pop(name, None)
            else:
                self.unconfigured[name] = int(value)
        elif kind == "partition":
            self.owners[int(name)] = (value or b"").decode() or None
