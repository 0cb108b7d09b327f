"""What the runtime needs from a durable log.

The log has numbered partitions. Each holds a journal of its fleets' events, and their state. One
instance at a time owns a partition, and changes it only by committing whole checkpoints.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol

MAX_RECORD_BYTES = 16 * 1024 * 1024
STATE = "routestream-state"
JOURNAL = "routestream-journal"
APPLIED_KEY = "cursor"
"""The one state record that holds journal offsets. It is void once the journal is made again."""

SkipReason = Literal["expired", "topic_deleted", "unreadable"]


class Unavailable(Exception):
    """The work cannot be done now, and may be tried again. A write may or may not have happened."""


class Unusable(ValueError):
    """The log is not one that this service can run on. Trying again will not help."""


class Record(NamedTuple):
    """A message as it was read. `topic` is its full name."""

    topic: str
    partition: int
    offset: int
    value: bytes
    key: bytes | None = None
    headers: Sequence[tuple[str, bytes]] = ()
    timestamp: float | None = None
    """In epoch seconds: the producer's clock, or the broker's on a `LogAppendTime` topic."""


class Entry(NamedTuple):
    """A record for the journal of a fleet."""

    fleet_id: str
    value: bytes


class Message(NamedTuple):
    """An output. `topic` has no prefix."""

    topic: str
    key: str
    value: bytes


class Skipped(NamedTuple):
    """Input that the service will never read. `topic` is its full name."""

    topic: str
    partition: int
    reason: SkipReason
    records: int
    """How many offsets were passed over; at least 1. A deleted topic's count is an estimate."""
    detail: str
    """A sentence for the log."""


class Stall(NamedTuple):
    """A topic partition that readers cannot get past. `topic` is its full name."""

    topic: str
    partition: int
    reason: Literal["hanging_transaction", "topic_missing", "not_authorized"]
    blocks_fleets: bool
    """True on the journal and the state: that partition's fleets cannot run or be recovered."""
    detail: str
    """A sentence that names the cause and the cure."""


class Batch(NamedTuple):
    """What one poll of a partition returns."""

    inputs: Sequence[Record] = ()
    journal: Sequence[Record] = ()
    skipped: Sequence[Skipped] = ()
    """Reported again after a recovery, unless a checkpoint was committed since this poll."""


@dataclass
class Checkpoint:
    """Changes that are stored all together or not at all, with the offsets of all input polled."""

    journal: list[Entry] = field(default_factory=list)
    outputs: list[Message] = field(default_factory=list)
    state: dict[str, bytes | None] = field(default_factory=dict)
    """None deletes a record."""
    fleets: list[str] = field(default_factory=list)
    """New fleets, for every instance to list."""
    removed_fleets: list[str] = field(default_factory=list)
    """Fleets to take off that list. Applied before `fleets`."""
    unconfigured: dict[str, int] = field(default_factory=dict)
    """How many events wait in fleets that have no configuration. 0 takes one off that list."""
    resume_at: int | None = None
    """The first journal offset that is still needed, if it has moved."""


class OwnedPartition(Protocol):
    """The right to write one partition. After any `Unavailable` it can only be closed."""

    resumed_at: int
    """The journal offset from which it reads, once recovered."""

    async def recover(self) -> dict[str, bytes]:
        """Fence any earlier owner, and return the committed state. Called once, first."""

    async def poll(self) -> Batch:
        """Return a bounded part of what has arrived, without waiting for more."""

    async def commit(self, checkpoint: Checkpoint) -> None:
        """Store a checkpoint in one transaction."""

    async def maintain(self) -> None:
        """Do the upkeep that is due. Called every few seconds, when all polled is committed."""

    def backlog(self) -> int:
        """Return about how many journal records are not yet polled."""

    def lag(self) -> Mapping[tuple[str, int], int]:
        """Return about how many records are unread in each topic partition that is read."""

    async def close(self) -> None:
        """Give up the partition. Whatever was not committed is polled again by the next owner."""


class Transport(Protocol):
    """One instance's connection to the log."""

    problem: str | None
    """Why the log cannot be reached, if it cannot."""
    assignment: frozenset[int] | None
    """This instance's partitions; None during a rebalance."""

    async def open(self) -> None:
        """Make the checks that need no network. May raise `Unusable`."""

    async def run(self, on_change: Callable[[], None]) -> None:
        """Stay connected until cancelled, reporting each change of `problem` and `assignment`."""

    def join(self, url: str | None) -> None:
        """Ask for a share of the partitions. Other instances reach this one at `url`."""

    def acquire(self, partition: int, wake: Callable[[], None]) -> OwnedPartition:
        """Begin to own a partition. `wake` is called when there is something to poll."""

    async def append(self, entries: Sequence[Entry]) -> dict[int, int]:
        """Add to the journal durably. Return the last offset written in each partition."""

    def partition_of(self, fleet_id: str) -> int:
        """Return the partition that holds a fleet."""

    def partition_count(self) -> int:
        """Return how many partitions the journal has."""

    def owner_of(self, partition: int) -> str | None:
        """Return the URL of the instance that last acquired a partition."""

    def fleets(self) -> Collection[str]:
        """Return the configured fleets that any instance has committed."""

    def unconfigured(self) -> Mapping[str, int]:
        """Return how many events wait in each fleet, on any instance, that has no configuration."""

    def stalls(self) -> Sequence[Stall]:
        """Return the stalls on all the service's topics, whichever instance reads them."""

    def record_limit(self, topic: str) -> int:
        """Return the most bytes of key and value that one record of a topic may have."""

    async def close(self) -> None:
        """Release the log. Called after `run` has ended."""
