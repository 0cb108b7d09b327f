"""Times: RFC 3339 or epoch numbers outside, epoch seconds inside."""

import math
import re
from datetime import UTC, datetime, timedelta
from functools import lru_cache

from routestream_schemas.limits import MAX_TIME

# As seconds this would be the year 5138, and as milliseconds it is 1973.
_FIRST_MILLISECOND = 1e11
_LONGEST_TIME = 64
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_NUMBER = re.compile(r"-?\d{1,20}(\.\d+)?", re.ASCII)
_DATE_FIRST = re.compile(r"\d{4}-\d\d-\d\d([Tt ]\d|$)", re.ASCII)
_SECONDS = [f"{second:02}" for second in range(60)]
_FRACTIONS = ["Z", *(f".{millisecond:03}Z" for millisecond in range(1, 1000))]
_FORMS = "RFC 3339 such as 2026-03-02T09:00:00+01:00, or epoch seconds or milliseconds"


def parse_time(value: object) -> float:
    """Return epoch seconds, to the microsecond. Raise ValueError with the cause."""
    if type(value) is float and 0 <= value <= MAX_TIME:
        return round(value, 6)
    if isinstance(value, str) and len(value) <= _LONGEST_TIME:
        seconds = _from_text(value.strip())
    elif isinstance(value, (float, int)) and not isinstance(value, bool):
        seconds = _from_number(value)
    elif isinstance(value, datetime):
        seconds = _from_datetime(value, value.isoformat())
    else:
        raise ValueError(f"must be a time: {_FORMS}")
    if not 0 <= seconds <= MAX_TIME:
        raise ValueError(f"{str(value)[:60]} is outside the limit for times, 1970 to 2199")
    return seconds


@lru_cache(maxsize=4096)  # a batch shares its time of receipt, and trackers share whole seconds
def format_time(seconds: float) -> str:
    """Return RFC 3339 in UTC, with no more digits than the time needs."""
    milliseconds = round(seconds * 1000)
    if milliseconds / 1000 == seconds:  # as the planner's times all are
        minute, rest = divmod(milliseconds, 60_000)
        second, fraction = divmod(rest, 1000)
        return _minute_text(minute) + _SECONDS[second] + _FRACTIONS[fraction]
    text = (_EPOCH + timedelta(seconds=seconds)).isoformat()[:-6]
    if len(text) > 19 and text.endswith("000"):
        text = text[:-3]
    return text + "Z"


@lru_cache(maxsize=4096)
def _minute_text(minute: int) -> str:
    return (_EPOCH + timedelta(minutes=minute)).isoformat()[:17]


def _from_number(number: float) -> float:
    if not abs(number) <= MAX_TIME * 1000:  # NaN, or an integer that no float holds
        return math.inf
    return round(number / 1000 if number >= _FIRST_MILLISECOND else float(number), 6)


@lru_cache(maxsize=4096)
def _from_text(text: str) -> float:
    if _DATE_FIRST.match(text):
        try:
            moment = datetime.fromisoformat(text.upper())
        except ValueError:
            pass
        else:
            return _from_datetime(moment, text)
    elif _NUMBER.fullmatch(text):
        return _from_number(float(text))
    raise ValueError(f"{text[:60]!r} is not a time; write {_FORMS}")


def _from_datetime(moment: datetime, written: str) -> float:
    if moment.tzinfo is None:
        raise ValueError(
            f"{written[:60]!r} has no UTC offset, so its time zone is unknown; "
            "end it with Z or an offset such as +01:00"
        )
    return moment.timestamp()
