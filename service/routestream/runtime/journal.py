"""A record of the journal: some inputs of one fleet, each accepted or refused, in order.

An item is a message and its origin. The message is an object, or the row of an ordinary position.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import orjson

from routestream.runtime.formats import FORMAT_VERSION, check_format
from routestream.transport.interface import Entry, Record, Unusable
from routestream_schemas import (
    Event,
    EventRejected,
    Source,
    decode_output,
    decode_stored,
    reject,
    to_dict,
)
from routestream_schemas.quick_positions import Row, position_of

# A record is closed at this size, so with one more event of the largest kind it is under 1 MiB.
_RECORD_BYTES = 64 * 1024
_ITEM_BYTES = 896 * 1024

Origin = tuple[str | None, int | None, int | None, int | None, str | None]
"""The fields of a `Source`, as the journal stores them."""


def origin_of(source: Source | None) -> Origin | None:
    if source is None:
        return None
    return source.topic, source.partition, source.offset, source.line, source.feed


def source_of(origin: Origin | None) -> Source | None:
    if origin is None:
        return None
    topic, partition, offset, line, feed = origin
    return Source(topic=topic, partition=partition, offset=offset, line=line, feed=feed)


class Item(NamedTuple):
    """One input, as a fleet's worker gets it."""

    offset: int
    place: int
    """Within its record."""
    taken_at: float
    """On the wall clock, whichever clock the fleet is on."""
    message: Event | EventRejected
    origin: Origin | None = None

    def source(self) -> Source | None:
        return source_of(self.origin)


class JournalWriter:
    """Gathers inputs by fleet, to be appended as few records."""

    def __init__(self) -> None:
        self._items: dict[str, list[bytes]] = {}
        self._taken_at = 0.0

    def __bool__(self) -> bool:
        return bool(self._items)

    def add(self, message: Event | EventRejected, origin: Origin | None, now: float) -> None:
        item = orjson.dumps((to_dict(message), origin))
        if len(item) > _ITEM_BYTES:
            # Defaults and full-length times can make an event longer than it was sent.
            detail = f"stored, the event takes {len(item)} bytes, over the limit of {_ITEM_BYTES}"
            rejection = reject(message, "too_large", detail, time=now, source=source_of(origin))
            item = orjson.dumps((to_dict(rejection), None))
        self._append(message.fleet_id, item, now)

    def add_row(self, row: Row, origin: Origin, now: float) -> None:
        self._append(row[0], orjson.dumps((row, origin)), now)

    def _append(self, fleet_id: str, item: bytes, now: float) -> None:
        if not self._items:
            self._taken_at = now
        self._items.setdefault(fleet_id, []).append(item)

    def take_entries(self) -> list[Entry]:
        gathered, self._items = self._items, {}
        head = b'{"format":%d,"taken_at":%.3f,"items":[' % (FORMAT_VERSION, self._taken_at)
        return [
            Entry(fleet_id, head + b",".join(part) + b"]}")
            for fleet_id, items in gathered.items()
            for part in _parts(items)
        ]


def read_record(record: Record, now: float) -> tuple[str, list[Item]]:
    """Return a record's fleet and items. What cannot be read becomes a rejection."""
    fleet_id = (record.key or b"default").decode(errors="replace")
    try:
        fields = orjson.loads(record.value)
        check_format("the journal", fields["format"])
        taken_at = float(fields["taken_at"])
        stored = [(message, _checked(origin)) for message, origin in fields["items"]]
    except Unusable:
        raise
    except (ValueError, KeyError, TypeError) as error:
        rejection = _unreadable(record, record.value, error, now)
        return fleet_id, [Item(record.offset, 0, now, rejection)]
    return fleet_id, [
        Item(record.offset, place, taken_at, _read_message(record, message, now), origin)
        for place, (message, origin) in enumerate(stored)
    ]


def _checked(origin: Any) -> Origin | None:
    """Few origins ever become a `Source`, which is slow to make, but any must be able to."""
    if origin is None:
        return None
    topic, partition, offset, line, feed = origin
    from_kafka = type(topic) is str and type(partition) is int and type(offset) is int
    if not (from_kafka and line is None and feed is None):
        source_of(origin)
    return topic, partition, offset, line, feed


def _read_message(record: Record, fields: Any, now: float) -> Event | EventRejected:
    try:
        if type(fields) is list:
            return position_of(fields)
        if fields["type"] != "event.rejected":
            return decode_stored(fields)
        rejection = decode_output(fields)
        assert isinstance(rejection, EventRejected)
        return rejection
    except (ValueError, KeyError, TypeError) as error:
        return _unreadable(record, fields, error, now)


def _unreadable(record: Record, raw: object, error: Exception, now: float) -> EventRejected:
    source = Source(topic=record.topic, partition=record.partition, offset=record.offset)
    detail = f"a record of the journal cannot be read: {error}"
    return reject(raw, "internal_error", detail, time=now, source=source)


def _parts(items: list[bytes]) -> Iterator[list[bytes]]:
    start = size = 0
    for end, item in enumerate(items, 1):
        size += len(item)
        if size >= _RECORD_BYTES or end == len(items):
            yield items[start:end]
            start, size = end, 0
