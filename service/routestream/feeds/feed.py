"""A named feed: what a delivery holds, whether to trust it, and what to answer."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import orjson
from pydantic import ValidationError

from routestream.feeds.credentials import shows_secret
from routestream.feeds.delivery import MAX_BODY_BYTES, Delivery
from routestream.feeds.envelopes import unwrap
from routestream.feeds.fixes import FixReader
from routestream.feeds.formats import load_format
from routestream.feeds.paths import each_entry, find
from routestream.feeds.settings import FeedSettings
from routestream.feeds.vendor_errors import is_error_body, vendor_error
from routestream_schemas import EventRejected, Source, VehiclePosition, reject
from routestream_schemas.causes import Cause, causes_of, describe
from routestream_schemas.decoding import MalformedError
from routestream_schemas.quick_positions import quick_position

MAX_FIXES = 50_000  # as many as Geotab returns at once
MAX_REJECTIONS = 10  # published for one delivery; the others are only counted


@dataclass
class Reading:
    """What one delivery held: its positions, and what could not be read."""

    positions: list[VehiclePosition] = field(default_factory=list)
    """Oldest first."""
    rejected: list[EventRejected] = field(default_factory=list)
    refused: int = 0
    """How many could not be read. `rejected` holds the first few."""
    skipped: int = 0
    """How many rightly held no fix."""


class Answer(NamedTuple):
    """The HTTP response that a sender gets."""

    status: int
    body: bytes  # JSON


class _Fault(NamedTuple):
    cause: Cause
    raw: Any


class Feed:
    """Reads the deliveries of one named feed into positions."""

    def __init__(self, name: str, settings: FeedSettings) -> None:
        self.name, self.settings = name, settings
        self._format = load_format(settings.format)
        self._zone = ZoneInfo(settings.timezone) if settings.timezone else None
        self._layouts = [
            layout.overridden_by(settings.mapping) if settings.mapping else layout
            for layout in self._format.layouts
        ]

    def admits(self, delivery: Delivery) -> bool:
        """Return whether the delivery shows the feed's secret. False if the feed has none."""
        if self.settings.secret is None:
            return False
        secret = self.settings.secret.get_secret_value()
        return shows_secret(delivery, secret) or self._format.is_signed(delivery, secret)

    def read(
        self,
        delivery: Delivery,
        *,
        now: float,
        event_clock: bool = False,
        source: Source | None = None,
        sent_at: float | None = None,
    ) -> Reading:
        """Return the delivery's positions, received at `now`. Never raises.

        A fix with no time, of its own or on its envelope, is from `sent_at`, or else from `now`.
        """
        reading = Reading()
        for count, outcome in enumerate(self._outcomes(delivery, now, event_clock, sent_at)):
            if count == MAX_FIXES:
                text = f"has more fixes than the limit of {MAX_FIXES}; the rest were not read"
                outcome = _Fault(Cause("limit_exceeded", "", text), b"")
            if outcome is None:
                reading.skipped += 1
            elif isinstance(outcome, VehiclePosition):
                reading.positions.append(outcome)
            else:
                reading.refused += 1
                if reading.refused <= MAX_REJECTIONS:
                    reading.rejected.append(self._rejection(outcome, now, source))
            if count == MAX_FIXES:
                break
        reading.positions.sort(key=lambda position: position.time)
        return reading

    def answer(self, reading: Reading) -> Answer:
        """Return what the sender expects to hear once the reading is stored."""
        useless = reading.refused and not reading.positions
        body = self._format.answer or orjson.dumps(
            {
                "accepted": len(reading.positions),
                "skipped": reading.skipped,
                "rejected": reading.refused,
                "causes": [rejection.detail for rejection in reading.rejected],
            }
        )
        return Answer(422 if useless and not self._format.resends else 200, body)

    def _outcomes(
        self, delivery: Delivery, now: float, event_clock: bool, sent_at: float | None
    ) -> Iterator[VehiclePosition | _Fault | None]:
        try:
            if len(delivery.body) > MAX_BODY_BYTES:
                raise MalformedError("too_large", f"is over the limit of {MAX_BODY_BYTES} bytes")
            parse, headers = self._format.parse, delivery.headers
            enveloped_at = (headers.get("ce_time") or headers.get("ce-time")) if headers else None
            for message, time in unwrap(parse(delivery.body), parse, enveloped_at or sent_at):
                for fix in self._fixes(message, time, delivery):
                    yield self._position(fix, now, event_clock) if isinstance(fix, dict) else fix
        except MalformedError as error:
            yield _Fault(error.cause, delivery.body)

    def _fixes(
        self, message: Any, time: Any, delivery: Delivery
    ) -> Iterator[dict[str, Any] | _Fault | None]:
        try:
            if not isinstance(message, dict | None):
                raise MalformedError("invalid_json", f"expected an object, not {describe(message)}")
            prepared = self._format.prepare(message or {}, delivery)
        except MalformedError as error:
            yield _Fault(error.cause, message)
            return
        if not prepared:
            yield None
            return
        layout = self._layouts[self._format.choose(prepared)]
        reader = FixReader(prepared, layout, delivery, self._zone)
        way = next((path for path in layout.lat if _starts_in(prepared, path)), "")
        for choices in each_entry(prepared, way, {}):
            try:
                yield reader.read(choices, time)
            except MalformedError as error:
                cause = error.cause
                if cause.reason == "missing_field" and not choices and is_error_body(prepared):
                    cause = vendor_error("the vendor", prepared).cause
                yield _Fault(cause, next(reversed(choices.values()), prepared))

    def _position(
        self, fix: dict[str, Any], now: float, event_clock: bool
    ) -> VehiclePosition | _Fault:
        fix["fleet_id"] = self.settings.fleet_id
        if not event_clock or fix["time"] is None:
            fix["received_at"] = now
        try:
            return quick_position(fix) or VehiclePosition.model_validate(fix)
        except ValidationError as error:
            return _Fault(causes_of(error)[0], fix)

    def _rejection(self, fault: _Fault, now: float, source: Source | None) -> EventRejected:
        rejection = reject(
            fault.raw,
            fault.cause.reason,
            str(fault.cause),
            time=now,
            field=fault.cause.field,
            source=(source or Source()).model_copy(update={"feed": self.name}),
        )
        # A foreign message's own `fleet_id` or `request_id` is not ours.
        return rejection.model_copy(update={"fleet_id": self.settings.fleet_id, "request_id": None})


def _starts_in(message: dict[str, Any], path: str) -> bool:
    return find(message, path.partition(".")[0], {}) is not None
