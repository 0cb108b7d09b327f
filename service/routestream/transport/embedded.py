"""The embedded log: one partition in a SQLite file, held by one process."""

import asyncio
import sqlite3
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from routestream.transport.database import Database
from routestream.transport.interface import (
    JOURNAL,
    MAX_RECORD_BYTES,
    Batch,
    Checkpoint,
    Entry,
    Stall,
    Unavailable,
)


class EmbeddedTransport:
    """A `Transport` on a SQLite file, which one thread of its own reads and writes."""

    def __init__(self, folder: Path) -> None:
        self.problem: str | None = None
        self.assignment: frozenset[int] | None = None
        self.journal_end = 0
        self.owner: EmbeddedPartition | None = None
        self._folder = folder
        self._thread = ThreadPoolExecutor(1, "routestream-disk")
        self._database: Database | None = None
        self._fleets: set[str] = set()
        self._unconfigured: dict[str, int] = {}
        self._joined = asyncio.Event()

    async def open(self) -> None:
        """Lock the folder and open its file. Raises `Unusable`."""
        loop = asyncio.get_running_loop()
        self._database = await loop.run_in_executor(self._thread, Database, self._folder)
        self._fleets = await self.call(Database.fleets)
        self.journal_end = await self.call(Database.journal_end)

    async def run(self, on_change: Callable[[], None]) -> None:
        """Assign the one partition once joined, and wait to be cancelled."""
        await self._joined.wait()
        self.assignment = frozenset({0})
        on_change()
        await asyncio.Future()

    def join(self, url: str | None) -> None:
        """Ask for a share of the partitions."""
        self._joined.set()

    def acquire(self, partition: int, wake: Callable[[], None]) -> EmbeddedPartition:
        """Begin to own a partition."""
        return EmbeddedPartition(self, wake)

    async def append(self, entries: Sequence[Entry]) -> dict[int, int]:
        """Add to the journal durably, and return the last offset in each partition."""
        last = await self.call(lambda database: database.append(entries))
        self._grown_to(last + 1)
        return {0: last}

    async def store(self, checkpoint: Checkpoint) -> None:
        """Commit a checkpoint, and bring the lists of fleets up to date."""
        self._grown_to(await self.call(lambda database: database.commit(checkpoint)))
        self._fleets.difference_update(checkpoint.removed_fleets)
        self._fleets.update(checkpoint.fleets)
        for fleet_id, waiting in checkpoint.unconfigured.items():
            if waiting:
                self._unconfigured[fleet_id] = waiting
            else:
                self._unconfigured.pop(fleet_id, None)

    def partition_of(self, fleet_id: str) -> int:
        """Return 0, the only partition."""
        return 0

    def partition_count(self) -> int:
        """Return 1."""
        return 1

    def owner_of(self, partition: int) -> str | None:
        """Return None: there is no other instance."""
        return None

    def fleets(self) -> Collection[str]:
        """Return the configured fleets."""
        return self._fleets

    def unconfigured(self) -> Mapping[str, int]:
        """Return how many events wait in each fleet that has no configuration."""
        return self._unconfigured

    def stalls(self) -> Sequence[Stall]:
        """Return no stalls: a file has none."""
        return ()

    def record_limit(self, topic: str) -> int:
        """Return the most bytes that one record may have."""
        return MAX_RECORD_BYTES

    async def close(self) -> None:
        """Close the file, and free the folder."""
        if self._database is not None:
            database, self._database = self._database, None
            await asyncio.get_running_loop().run_in_executor(self._thread, database.close)
        self._thread.shutdown()

    async def call[T](self, work: Callable[[Database], T]) -> T:
        """Run `work` on the file's thread. Raises `Unavailable`."""
        if self._database is None:
            raise Unavailable("the data folder is not open")
        loop = asyncio.get_running_loop()
        try:
            return await loop.run_in_executor(self._thread, work, self._database)
        except sqlite3.Error as error:
            cause = f"the data folder failed: {error}; check that its disk has room"
            raise Unavailable(cause) from None

    def _grown_to(self, end: int) -> None:
        if end > self.journal_end:
            self.journal_end = end
            if self.owner is not None:
                self.owner.wake()


class EmbeddedPartition:
    """The `OwnedPartition` of the embedded log."""

    def __init__(self, transport: EmbeddedTransport, wake: Callable[[], None]) -> None:
        self.wake = wake
        self._transport = transport
        self.resumed_at = self._next = 0

    async def recover(self) -> dict[str, bytes]:
        """Fence any earlier owner, and return the committed state."""
        self._transport.owner = self
        self.resumed_at = self._next = await self._transport.call(Database.journal_start)
        self.wake()
        return await self._transport.call(Database.state)

    async def poll(self) -> Batch:
        """Return the next run of journal records."""
        if not self.backlog():
            return Batch()
        records = await self._transport.call(lambda database: database.journal_from(self._next))
        if records:
            self._next = records[-1].offset + 1
        if self.backlog():
            self.wake()
        return Batch(journal=records)

    async def commit(self, checkpoint: Checkpoint) -> None:
        """Store a checkpoint in one transaction."""
        if self._transport.owner is not self:
            raise Unavailable("the partition has a new owner")
        await self._transport.store(checkpoint)

    async def maintain(self) -> None:
        """Each commit has already deleted what it made needless."""

    def backlog(self) -> int:
        """Return how many journal records are not yet polled."""
        return max(0, self._transport.journal_end - self._next)

    def lag(self) -> Mapping[tuple[str, int], int]:
        """Return the journal's backlog, as its lag."""
        return {(JOURNAL, 0): self.backlog()}

    async def close(self) -> None:
        """Give up the partition."""
        if self._transport.owner is self:
            self._transport.owner = None
