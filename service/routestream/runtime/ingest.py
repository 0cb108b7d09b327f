"""Throttle what arrives on the input topics and feeds into stamped events, or rejections."""

import time
from collections.abc import Iterable
from typing import TypeVar

import structlog

from routestream.feeds import Delivery, Feed
from routestream.runtime.journal import JournalWriter, Origin, source_of
from routestream.runtime.metrics import Metrics
from routestream.runtime.settings import Settings
from routestream.transport.interface import Record
from routestream_schemas import BaseEvent, Event, EventRejected, Source, decode, reject
from routestream_schemas.catalogue import TOPIC_OF_TYPE
from routestream_schemas.decoding import MalformedError, parse_json
from routestream_schemas.quick_positions import Row, quick_row

E = TypeVar("E", bound=BaseEvent)

log = structlog.get_logger()


class Ingest:
    def __init__(self, settings: Settings, metrics: Metrics) -> None:
        self._event_clock = settings.clock == "event"
        self._metrics = metrics
        self._positions = settings.topic_prefix + TOPIC_OF_TYPE["vehicle.position"]
        self.feeds = {
            feed.topic: Feed(name, feed) for name, feed in settings.feeds.items() if feed.topic
        }

    def decode(self, message: object, source: Source | None = None) -> Event | EventRejected:
        """On an event clock, an event without a time gets its fleet's when it is applied."""
        now = time.time()
        if not self._event_clock:
            return decode(message, now=now, source=source)
        decoded = decode(message, event_clock=True, source=source)
        if isinstance(decoded, EventRejected):
            return decoded.model_copy(update={"time": now})
        return decoded

    def stamped(self, event: E, now: float) -> E:
        return event if self._event_clock else event.stamped(now)

    def take(self, records: Iterable[Record], journal: JournalWriter) -> bool:
        """Add what the records hold to the journal. Say whether any of it is not a position."""
        now, urgent = round(time.time(), 6), False
        for record in records:
            topic, partition, offset, value, _, _ = record
            feed = self.feeds.get(topic)
            origin = (topic, partition, offset, None, feed.name if feed else None)
            plain = topic == self._positions and feed is None and not self._event_clock
            if plain and (row := _row(value, now)):
                journal.add_row(row, origin, now)
                continue
            for message in self._read(record, feed, origin):
                journal.add(message, origin, now)
                urgent = urgent or message.type != "vehicle.position"
        return urgent

    def _read(
        self, record: Record, feed: Feed | None, origin: Origin
    ) -> list[Event | EventRejected]:
        try:
            messages = self._read_feed(feed, record) if feed else [self.decode(record.value)]
        except Exception as error:
            # Left to rise, this record would be read again for ever.
            log.exception("a record broke its decoder", topic=record.topic, offset=record.offset)
            detail = f"reading it raised {type(error).__name__}"
            messages = [reject(record.value, "internal_error", detail, time=time.time())]
        return [
            message.model_copy(update={"source": source_of(origin)})
            if message.type == "event.rejected"
            else message
            for message in messages
        ]

    def _read_feed(self, feed: Feed, record: Record) -> list[Event | EventRejected]:
        delivery = Delivery.of_record(record.value, record.key, record.headers)
        reading = feed.read(delivery, now=time.time(), event_clock=self._event_clock)
        if reading.skipped:
            self._metrics.event("vehicle.position", "skipped", reading.skipped)
        if unpublished := reading.refused - len(reading.rejected):
            self._metrics.event(None, "rejected", unpublished)
        return [*reading.positions, *reading.rejected]


def _row(value: bytes, now: float) -> Row | None:
    """Return an ordinary position without making its model, which its worker will do."""
    try:
        fields = parse_json(value)
    except MalformedError:
        return None
    if type(fields) is not dict or "request_id" in fields:
        return None
    return quick_row(fields, now) if fields.get("type") in (None, "vehicle.position") else None
