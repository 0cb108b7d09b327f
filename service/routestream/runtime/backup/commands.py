"""Makes a backup of the store that the settings name, and restores one into it."""

import heapq
from pathlib import Path
from typing import NamedTuple

from routestream.runtime.backup.contents import contents_of, count_events
from routestream.runtime.backup.file import check_replaceable, read_backup, write_backup
from routestream.runtime.ingest import Ingest
from routestream.runtime.journal import JournalWriter
from routestream.runtime.metrics import Metrics
from routestream.runtime.settings import Settings
from routestream.transport import embedded_snapshot
from routestream.transport.interface import Entry
from routestream.transport.kafka.backup import read_snapshot
from routestream.transport.kafka.restore import write_contents
from routestream.transport.snapshot import Contents


class Summary(NamedTuple):
    """What a backup holds."""

    fleets: int
    waiting_events: int
    """Accepted, and not yet applied."""

    def __str__(self) -> str:
        fleets = f"{self.fleets} fleet{'s' * (self.fleets != 1)}"
        return f"{fleets} and {self.waiting_events} waiting event{'s' * (self.waiting_events != 1)}"


async def back_up(settings: Settings, path: Path) -> Summary:
    """Write the store to a file. The service may be running. Raises `Unusable` or `Unavailable`."""
    check_replaceable(path)
    if settings.kafka:
        snapshot = await read_snapshot(settings)
    else:
        snapshot = embedded_snapshot.read_snapshot(settings.data_dir)
    contents = contents_of(snapshot)
    write_backup(path, contents)
    return _summary(contents)


async def restore(settings: Settings, path: Path) -> Summary:
    """Fill an empty store from a file, wholly or not at all. Raises `Unusable` or `Unavailable`."""
    contents = read_backup(path)
    summary = _summary(contents)
    if settings.kafka:
        await write_contents(settings, contents)
    else:
        contents.journal += _ingested(settings, contents)
        embedded_snapshot.write_contents(settings.data_dir, contents)
    return summary


def _ingested(settings: Settings, contents: Contents) -> list[Entry]:
    """The embedded log has no input topics, so what waited on them goes into its journal."""
    partitions = [
        [record for record in topic.unread if record.partition == number]
        for topic in contents.inputs
        for number in topic.offsets
    ]
    journal = JournalWriter()
    records = list(heapq.merge(*partitions, key=lambda record: record.timestamp or 0))
    Ingest(settings, Metrics(settings)).take(records, journal)
    return journal.take_entries()


def _summary(contents: Contents) -> Summary:
    fleets = {record.fleet_id for record in contents.state if record.key.startswith("fleet/")}
    unread = sum(len(topic.unread) for topic in contents.inputs)
    return Summary(len(fleets), unread + sum(map(count_events, contents.journal)))
