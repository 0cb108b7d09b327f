"""All that a log stores: as it is read for a backup, and as it is written by a restore."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from routestream.transport.interface import Entry, Record, Unusable

FLEET_KEY_PREFIX = "fleet/"


@dataclass
class InputTopic:
    """How far an input topic or a feed's topic has been read."""

    name: str
    role: str | None
    """Which of the service's input topics it is, such as `fleet-events`. None for a feed's."""
    identity: str
    """Tells it from any other topic of that name."""
    offsets: dict[int, int]
    unread: list[Record] = field(default_factory=list)
    """The records from those offsets on. A feed's are left out."""


class StoredPartition(NamedTuple):
    """One partition's state, and its journal from where a recovery would read."""

    state: dict[str, bytes]
    journal: list[Record]
    overlaps_from: int | None = None
    """Journal records from this offset on may hold inputs that also count as unread."""


class Snapshot(NamedTuple):
    """A log as it is stored."""

    partitions: list[StoredPartition]
    fleets: list[str]
    inputs: list[InputTopic]


class StateRecord(NamedTuple):
    """A record of the state, with the fleet on whose partition it belongs."""

    fleet_id: str
    key: str
    value: bytes


@dataclass
class Contents:
    """A log in a form that fits either transport, and any number of partitions."""

    state: list[StateRecord] = field(default_factory=list)
    journal: list[Entry] = field(default_factory=list)
    """Only what is not yet applied."""
    fleets: list[str] = field(default_factory=list)
    """Those that are configured."""
    inputs: list[InputTopic] = field(default_factory=list)


def check_empty(place: str, state_keys: Iterable[str], has_journal: bool) -> None:
    """Raise `Unusable` if a log holds any fleet or event. That a service has run there is fine."""
    if has_journal or any(key.startswith(FLEET_KEY_PREFIX) for key in state_keys):
        raise Unusable(f"{place} is not empty, and nothing was changed; restore into a new one")
