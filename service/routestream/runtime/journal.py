"""The records of the journal. Each holds some inputs of one fleet, accepted or refused, in order.

An item is a message and its origin. The message is an object, or the row of an ordinary position.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, NamedTuple

import orjson
from msgspec import Raw

from routestream.runtime.formats import FORMAT_VERSION, check_format
from routestream.runtime.position_rows import read_stored_rows
from routestream.transport.interface import Entry, Record, Unusable
from routestream_schemas import (
    Event,
    EventRejected,
    Source,
    VehiclePosition,
    decode_output,
    decode_stored,
    reject,
    to_dict,
)
from routestream_schemas.quick_positions import Row, is_ordinary, position_of, row_of

# A record is closed at this size, so with one more event of the largest kind it is under 1 MiB.
_RECORD_BYTES = 64 * 1024
_ITEM_BYTES = 896 * 1024
_ROWS_AT_ONCE = 100  # with the longest ids, still less than one such event
_HEAD = re.compile(rb'\{"format":\d+,"taken_at":(\d+\.\d+),')

Origin = tuple[str | None, int | None, int | None, int | None, str | None]
"""The fields of a `Source`, as the journal stores them. A `Source` itself is slow to make."""


def origin_of(source: Source | None) -> Origin | None:
    """Return a source in its stored form."""
    if source is None:
        return None
    return source.topic, source.partition, source.offset, source.line, source.feed


def source_of(origin: Origin | Raw | None) -> Source | None:
    """Return the source that an origin stands for, or None if it is missing or damaged."""
    if origin is None:
        return None
    try:
        topic, partition, offset, line, feed = (
            orjson.loads(bytes(origin)) if isinstance(origin, Raw) else origin
        )
        return Source(topic=topic, partition=partition, offset=offset, line=line, feed=feed)
    except ValueError, TypeError:
        return None


@dataclass(slots=True)
class Positions:
    """Ordinary positions that follow each other in a record, and are applied as one batch."""

    type: ClassVar[Literal["positions"]] = "positions"
    rows: list[Row] = field(default_factory=list)
    origins: list[Origin | Raw | None] = field(default_factory=list)

    def source(self, index: int) -> Source | None:
        """Return where one of the rows came from."""
        return source_of(self.origins[index])


class Item(NamedTuple):
    """One input, or one batch of positions, as a fleet's worker gets it."""

    offset: int
    place: int
    """Its index in the record. A batch has the index of its last position."""
    taken_at: float
    """When it was ingested, on the wall clock, whichever clock the fleet is on."""
    message: Event | EventRejected | Positions
    origin: Origin | Raw | None = None
    receipt: str | None = None
    """The id under which its sender waits for its outcome."""

    @property
    def size(self) -> int:
        """How many inputs it holds."""
        return len(self.message.rows) if isinstance(self.message, Positions) else 1

    def source(self) -> Source | None:
        """Return where it came from."""
        return source_of(self.origin)

    def singly(self) -> Iterator[Item]:
        """Yield an item for each input that it holds."""
        if not isinstance(self.message, Positions):
            yield self
            return
        pairs = zip(self.message.rows, self.message.origins, strict=True)
        for place, (row, origin) in enumerate(pairs, self.place - self.size + 1):
            yield Item(self.offset, place, self.taken_at, position_of(row), origin)


@dataclass(slots=True)
class _OpenRecord:
    taken_at: float
    items: bytearray = field(default_factory=bytearray)
    """JSON arrays, each followed by a comma."""
    count: int = 0
    receipts: list[tuple[int, str]] = field(default_factory=list)

    def encode(self) -> bytes:
        head = b'{"format":%d,"taken_at":%.3f,' % (FORMAT_VERSION, self.taken_at)
        if self.receipts:
            head += b'"receipts":%b,' % orjson.dumps(self.receipts)
        return b'%b"items":[%b]}' % (head, bytes(self.items[:-1]))


class JournalWriter:
    """Gathers inputs by fleet, so that they are appended as few records."""

    def __init__(self) -> None:
        self.size = 0
        """The bytes gathered."""
        self._open: dict[str, _OpenRecord] = {}
        self._closed: list[Entry] = []
        self._taken_at = 0.0

    def add(
        self,
        message: Event | EventRejected,
        origin: Origin | None,
        now: float,
        receipt: str | None = None,
    ) -> None:
        """Add an event or a refusal. With `receipt`, its outcome is reported under that id."""
        if receipt is None and type(message) is VehiclePosition and (row := row_of(message)):
            self._append(row[0], orjson.dumps((row, origin)), 1, now)
            return
        item = orjson.dumps((to_dict(message), origin))
        if len(item) > _ITEM_BYTES:
            # Defaults and full-length times can make an event longer than it was sent.
            detail = f"stored, the event takes {len(item)} bytes, over the limit of {_ITEM_BYTES}"
            rejection = reject(message, "too_large", detail, time=now, source=source_of(origin))
            item = orjson.dumps((to_dict(rejection), None))
        self._append(message.fleet_id, item, 1, now, receipt)

    def add_rows(self, rows: Mapping[str, list[tuple[Row, Origin | None]]], now: float) -> None:
        """Add ordinary positions, given by fleet."""
        for fleet_id, items in rows.items():
            for start in range(0, len(items), _ROWS_AT_ONCE):
                part = items[start : start + _ROWS_AT_ONCE]
                self._append(fleet_id, orjson.dumps(part)[1:-1], len(part), now)

    def take_entries(self) -> list[Entry]:
        """Return the records gathered so far, and start again."""
        entries = self._closed + [Entry(key, each.encode()) for key, each in self._open.items()]
        self._open, self._closed, self.size = {}, [], 0
        return entries

    def _append(
        self, fleet_id: str, encoded: bytes, count: int, now: float, receipt: str | None = None
    ) -> None:
        record = self._open.get(fleet_id)
        if record is None:
            # All records of one append say when its first input came, so no clock runs past that.
            if not self.size:
                self._taken_at = now
            record = self._open[fleet_id] = _OpenRecord(self._taken_at)
        if receipt is not None:
            record.receipts.append((record.count, receipt))
        items = record.items
        items += encoded
        items += b","
        record.count += count
        self.size += len(encoded)
        if len(items) >= _RECORD_BYTES:
            self._closed.append(Entry(fleet_id, self._open.pop(fleet_id).encode()))


def fleet_of(record: Record) -> str:
    """Return the fleet that a record of the journal belongs to."""
    return (record.key or b"default").decode(errors="replace")


def taken_at_of(record: Record, now: float) -> float:
    """Return when a record was ingested, without parsing its items."""
    head = _HEAD.match(record.value or b"")
    return float(head[1]) if head else now


def read_record(record: Record, now: float) -> list[Item]:
    """Return a record's items, of which there is at least one.

    What cannot be read becomes a rejection. Raises `Unusable` for a later format.
    """
    if stored := read_stored_rows(record.value or b""):
        check_format("the journal", stored.format)
        rows, origins = map(list, zip(*stored.items, strict=True))
        return [Item(record.offset, len(rows) - 1, stored.taken_at, Positions(rows, origins))]
    try:
        fields = orjson.loads(record.value)
        check_format("the journal", fields["format"])
        return _items(record, fields, now)
    except Unusable:
        raise
    except (ValueError, KeyError, TypeError) as error:
        return [Item(record.offset, 0, now, _unreadable(record, record.value, error, now))]


def _items(record: Record, fields: dict[str, Any], now: float) -> list[Item]:
    offset, taken_at, stored = record.offset, float(fields["taken_at"]), fields["items"]
    if not stored:
        raise ValueError("it has no items")
    receipts = {place: str(receipt) for place, receipt in fields.get("receipts", ())}
    items, batch = [], Positions()
    for place, (message, origin) in enumerate(stored):
        if type(message) is list and is_ordinary(message):
            batch.rows.append(message)
            batch.origins.append(origin)
            continue
        if batch.rows:
            items.append(Item(offset, place - 1, taken_at, batch))
            batch = Positions()
        event = _read_message(record, message, now)
        items.append(Item(offset, place, taken_at, event, origin, receipts.get(place)))
    if batch.rows:
        items.append(Item(offset, len(stored) - 1, taken_at, batch))
    return items


def _read_message(record: Record, fields: Any, now: float) -> Event | EventRejected:
    try:
        if type(fields) is list:
            raise ValueError("the row is not a position")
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
