"""Frees a snapshot of its partitions and journal offsets, so that it fits any store."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any
from urllib.parse import unquote

import orjson
import structlog

from routestream.runtime import receipts
from routestream.runtime.formats import check_format
from routestream.runtime.journal import fleet_of
from routestream.runtime.state_layout import read_state
from routestream.transport.interface import APPLIED_KEY, Entry, Unusable
from routestream.transport.snapshot import (
    FLEET_KEY_PREFIX,
    Contents,
    Snapshot,
    StateRecord,
    StoredPartition,
)

_Offsets = Mapping[tuple[str, int], int]
_MALFORMED = (ValueError, LookupError, TypeError)

log = structlog.get_logger()


def contents_of(snapshot: Snapshot) -> Contents:
    """Return the fleets' state, and just the events that it has not applied."""
    unread_from = {
        (topic.name, number): offset
        for topic in snapshot.inputs
        for number, offset in topic.offsets.items()
    }
    contents = Contents(inputs=snapshot.inputs)
    for partition in snapshot.partitions:
        contents.state += _state_records(partition.state)
        contents.journal += _unapplied(partition, unread_from)
    contents.fleets = sorted({record.fleet_id for record in contents.state} & {*snapshot.fleets})
    return contents


def count_events(entry: Entry) -> int:
    """Return how many inputs a journal record holds. A damaged one will be one dead letter."""
    with suppress(*_MALFORMED):
        return len(orjson.loads(entry.value)["items"])
    return 1


def _state_records(state: Mapping[str, bytes]) -> Iterator[StateRecord]:
    for key, value in state.items():
        if key == APPLIED_KEY or key.startswith(receipts.KEY_PREFIX):
            continue
        try:
            # Any other record, such as a polled feed's cursor, names its fleet.
            is_own = key.startswith(FLEET_KEY_PREFIX)
            fleet_id = unquote(key.split("/")[1]) if is_own else orjson.loads(value)["fleet_id"]
        except _MALFORMED:
            log.warning("a state record belongs to no fleet, and is left out", key=key)
        else:
            yield StateRecord(str(fleet_id), key, value)


def _unapplied(partition: StoredPartition, unread_from: _Offsets) -> Iterator[Entry]:
    applied = read_state(partition.state)[0].applied
    for record in partition.journal:
        fleet_id = fleet_of(record)
        last_offset, last_place = applied.get(fleet_id, (-1, -1))
        if record.offset < last_offset:
            continue
        overlaps = partition.overlaps_from is not None and record.offset >= partition.overlaps_from
        first = last_place + 1 if record.offset == last_offset else 0
        if value := _trimmed(record.value, first, unread_from if overlaps else {}):
            yield Entry(fleet_id, value)


def _trimmed(value: bytes, first: int, unread_from: _Offsets) -> bytes | None:
    """Return a journal record from its item `first` on, without those that will be read again."""
    try:
        fields = orjson.loads(value)
        check_format("the journal", fields["format"])
        items = [item for item in fields["items"][first:] if not _is_unread(item[1], unread_from)]
        if len(items) == len(fields["items"]):
            return value
    except Unusable:
        raise
    except _MALFORMED:
        return None if first else value  # the service makes one dead letter of it
    fields.pop("receipts", None)  # they name items by place, and nobody waits across a restore
    return orjson.dumps(fields | {"items": items}) if items else None


def _is_unread(origin: Any, unread_from: _Offsets) -> bool:
    if not origin:
        return False
    topic, partition, offset, *_ = origin
    return (topic, partition) in unread_from and offset >= unread_from[topic, partition]
