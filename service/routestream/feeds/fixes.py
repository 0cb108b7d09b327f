"""Reads the fix that a layout points at, in our units."""

import math
from typing import Any
from zoneinfo import ZoneInfo

from routestream.feeds.delivery import Delivery
from routestream.feeds.fix_times import read_time
from routestream.feeds.layout import METRES_A_SECOND, Layout
from routestream.feeds.paths import Choices, find
from routestream_schemas.causes import describe
from routestream_schemas.decoding import MalformedError

_CONTEXT = ("@key", "@header.", "@query.")
_NO = (False, "false", "False", "FALSE", "0")
# 252 km/h. Above it a tracker means "unknown", as with a byte of 255.
_FASTEST_MPS = 70
_WIDEST_ACCURACY_M = 1e7


class FixReader:
    """Reads the fixes of one message."""

    def __init__(
        self, message: Any, layout: Layout, delivery: Delivery, zone: ZoneInfo | None
    ) -> None:
        self._message, self._layout, self._delivery, self._zone = message, layout, delivery, zone

    def read(self, choices: Choices, envelope_time: Any) -> dict[str, Any] | None:
        """Return a position's fields, or None if there is no fix. Raises MalformedError."""
        layout = self._layout
        device = self._first(layout.device_id, choices)
        if device is None:
            raise _missing(layout.device_id, "device")
        lat, lon = self._first(layout.lat, choices), self._first(layout.lon, choices)
        absent = lat is None and lon is None and layout.fix_optional
        if absent or self._first(layout.valid, choices) in _NO:
            return None
        lat = _degrees(lat, layout.lat, "latitude") * layout.degrees_per_unit
        lon = _degrees(lon, layout.lon, "longitude") * layout.degrees_per_unit
        if layout.degrees_per_unit != 1:
            lat, lon = round(lat, 9), round(lon, 9)
        if lat == 0 and lon == 0:
            return None
        speed = _number(self._first(layout.speed, choices)) * METRES_A_SECOND[layout.speed_unit]
        heading = _number(self._first(layout.heading, choices))
        accuracy = _number(self._first(layout.accuracy, choices))
        # A fix is worth having without these three, so a senseless one is only left out.
        return {
            "device_id": device,
            "location": {"lat": lat, "lon": lon},
            "time": self._time(self._first(layout.time, choices), envelope_time),
            "speed_mps": round(speed, 3) if 0 <= speed <= _FASTEST_MPS else None,
            "heading_deg": heading % 360 if 0 <= heading <= 360 else None,
            "accuracy_m": accuracy if 0 < accuracy <= _WIDEST_ACCURACY_M else None,
        }

    def _first(self, paths: list[str], choices: Choices) -> Any:
        for path in paths:
            if path.startswith(_CONTEXT):
                value = self._delivery.context(path)
            else:
                value = find(self._message, path, choices)
            if value is not None and value != "":
                return value
        return None

    def _time(self, value: Any, envelope_time: Any) -> float | None:
        layout = self._layout
        if value is None and not layout.time_optional:
            raise _missing(layout.time, "time")
        try:
            if value is not None:
                return read_time(value, layout.time_format, self._zone)
            return None if envelope_time is None else read_time(envelope_time, None, None)
        except ValueError as error:
            raise MalformedError("invalid_field", str(error), _named(layout.time)) from None


def _number(value: Any) -> float:
    try:
        return math.nan if value is None or isinstance(value, bool) else float(value)
    except OverflowError, TypeError, ValueError:
        return math.nan


def _degrees(value: Any, paths: list[str], what: str) -> float:
    if value is None:
        raise _missing(paths, what)
    if not math.isfinite(number := _number(value)):
        cause = f"must be a number, not {describe(value)}"
        raise MalformedError("invalid_field", cause, _named(paths))
    return number


def _missing(paths: list[str], what: str) -> MalformedError:
    cause = f"is missing, so the fix has no {what}; check the feed's format and mapping"
    return MalformedError("missing_field", cause, _named(paths))


def _named(paths: list[str]) -> str:
    return " or ".join(paths)
