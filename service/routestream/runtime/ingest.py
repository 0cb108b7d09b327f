"""Turns what arrives on the input topics and feeds into stamped events, or rejections."""

import time
from collections import defaultdict
from collections.abc import Iterable

import structlog

from routestream.feeds import Delivery, Feed, Reading
from routestream.runtime.journal import JournalWriter, Origin, source_of
from routestream.runtime.metrics import Metrics
from routestream.runtime.position_rows import read_row
from routestream.runtime.receipts import requested_receipt
from routestream.runtime.record_times import RecordTimes, sent_at
from routestream.runtime.settings import Settings
from routestream.transport.interface import Record
from routestream_schemas import BaseEvent, Event, EventRejected, Source, decode, reject
from routestream_schemas.catalogue import TOPIC_OF_TYPE
from routestream_schemas.quick_positions import Row

# A Schema Registry puts a zero byte and a schema id of four bytes before the message.
_FRAME_BYTES = 5

log = structlog.get_logger()


class Ingest:
    """Decodes and stamps inputs, and adds them to the journal."""

    def __init__(self, settings: Settings, metrics: Metrics) -> None:
        self._event_clock = settings.clock == "event"
        self._metrics = metrics
        self._times = RecordTimes()
        self._positions = settings.topic_prefix + TOPIC_OF_TYPE["vehicle.position"]
        self.feeds = {
            feed.topic: Feed(name, feed) for name, feed in settings.feeds.items() if feed.topic
        }
        """The feeds that are read from a topic, by that topic."""

    def decode(self, message: object, source: Source | None = None) -> Event | EventRejected:
        """Read one input. On an event clock, one without a time gets its fleet's when applied."""
        return self._decode(message, time.time(), source)

    def stamped[E: BaseEvent](self, event: E, now: float) -> E:
        """Return an event as received at `now`. An event clock leaves it as it is."""
        return event if self._event_clock else event.stamped(now)

    def take(self, records: Iterable[Record], journal: JournalWriter) -> bool:
        """Add what the records hold to the journal. Say whether any of it is not a position."""
        now, urgent = round(time.time(), 6), False
        quick_topic = None if self._event_clock else self._positions
        rows: defaultdict[str, list[tuple[Row, Origin | None]]] = defaultdict(list)
        for record in records:
            topic = record.topic
            is_quick = topic == quick_topic and not (record.headers and requested_receipt(record))
            if is_quick and (row := read_row(_unframed(record.value) or b"", record, now)):
                rows[row[0]].append((row, (topic, record.partition, record.offset, None, None)))
                continue
            journal.add_rows(rows, now)  # they came first
            rows.clear()
            feed = self.feeds.get(topic)
            origin = (topic, record.partition, record.offset, None, feed.name if feed else None)
            receipt = None if feed else requested_receipt(record)
            for message in self._read(record, feed, origin, now):
                journal.add(message, origin, now, receipt)
                urgent = urgent or message.type != "vehicle.position" or receipt is not None
        journal.add_rows(rows, now)
        return urgent

    def messages_of(self, reading: Reading) -> list[Event | EventRejected]:
        """Return what a feed's reading adds to the journal, and count what it leaves out."""
        if reading.skipped:
            self._metrics.event("vehicle.position", "skipped", reading.skipped)
        if unpublished := reading.refused - len(reading.rejected):
            self._metrics.event(None, "rejected", unpublished)
        return [*reading.positions, *reading.rejected]

    def _decode(self, message: object, now: float, source: Source | None) -> Event | EventRejected:
        if not self._event_clock:
            return decode(message, now=now, source=source)
        decoded = decode(message, event_clock=True, source=source)
        if isinstance(decoded, EventRejected):
            return decoded.model_copy(update={"time": now})
        return decoded

    def _read(
        self, record: Record, feed: Feed | None, origin: Origin, now: float
    ) -> list[Event | EventRejected]:
        try:
            messages = self._read_feed(feed, record, now) if feed else [self._event(record, now)]
        except Exception as error:
            # Left to rise, this record would be read again for ever.
            log.exception("a record broke its decoder", topic=record.topic, offset=record.offset)
            detail = f"reading it raised {type(error).__name__}"
            messages = [reject(record.value, "internal_error", detail, time=now)]
        return [
            message.model_copy(update={"source": source_of(origin)})
            if message.type == "event.rejected"
            else message
            for message in messages
        ]

    def _event(self, record: Record, now: float) -> Event | EventRejected:
        value = _unframed(record.value)
        if value is None:
            detail = "this Schema Registry record holds Avro or Protobuf; only JSON can be read"
            return reject(record.value, "invalid_json", detail, time=now)
        event = self._decode(value, now, None)
        # Decoding gives an event that has no time the time of its receipt.
        if self._event_clock or isinstance(event, EventRejected) or event.time != now:
            return event
        # Dispatch cuts a time back to its receipt, which would undo the order of what a producer
        # sent if its clock is a little ahead.
        sent = self._times.time_of(event, record, now)
        return event.model_copy(update={"time": sent, "received_at": max(sent, now)})

    def _read_feed(self, feed: Feed, record: Record, now: float) -> list[Event | EventRejected]:
        delivery = Delivery.of_record(record.value, record.key, record.headers)
        sent = None if self._event_clock else sent_at(record, now)
        reading = feed.read(delivery, now=now, event_clock=self._event_clock, sent_at=sent)
        return self.messages_of(reading)


def _unframed(value: bytes) -> bytes | None:
    """Return a message without its Schema Registry frame, or None if that holds no JSON."""
    if len(value) <= _FRAME_BYTES or value[0]:
        return value
    body = value[_FRAME_BYTES:]
    return body if body.lstrip().startswith((b"{", b"[")) else None
