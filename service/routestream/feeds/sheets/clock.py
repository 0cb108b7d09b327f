"""A cell that names a day, a time of day, or both."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import lru_cache
from typing import Literal, NamedTuple

from routestream.feeds.sheets.dates import split_date
from routestream.feeds.sheets.table import Cell, plain, text_of
from routestream_schemas import parse_time

_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:(?:[:.h]|(?=\d\d(?!\d)))(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?)? ?(?:(?P<half>[ap])(?:\.? ?m)?\.?|h|hrs?|hours|uhr)?"
    r" ?(?P<utc>z|utc|gmt)?(?:(?P<sign>[-+])(?P<hours>[01]?\d):?(?P<minutes>[0-5]\d)?)?"
)
_WORDS = [
    (re.compile(pattern), meant)
    for pattern, meant in [
        (r" ?o['\u2019 ]?clock", ""),
        (r"^(?:12(?:[:.]00)? ?)?(?:noon|mid-?day|mittag)$", "12:00"),
        (r"^(?:12(?:[:.]00)? ?)?midnight$|^eod$|^end of (?:the )?day$", "24:00"),
        (r"^cob$|^close of business$", "17:00"),
        (r"^half past (\d\d?)", r"\1:30"),
        (r"(?<=\d) in the morning$", "am"),
        (r"(?<=\d) in the (?:afternoon|evening)$", "pm"),
    ]
]
_TWELVE_HOUR = re.compile(r"(?:[1-9]|1[01])(?:[:.]\d\d(?::\d\d)?)?")
_SERIAL = re.compile(r"(?:[3-7]\d{4}(?:[.,]\d+)?|0[.,]\d{3,})")
_EPOCH = re.compile(r"\d{10}(?:\d{3}|\.\d+)?")
_SERIAL_ZERO = date(1899, 12, 30)


class Written(NamedTuple):
    """As much of a moment as its cell gives."""

    day: date | None = None
    clock: timedelta | None = None
    """Since midnight, by the clock on the wall."""
    offset: timezone | None = None
    dial: Literal["certain", "likely 24", "likely 12", "bare hour"] = "certain"
    """Unless it is certain, the time may be twelve hours later, as `3` and `3:30` may be."""


@lru_cache(maxsize=4096, typed=True)  # a sheet repeats a few times in every row
def read_written(
    cell: Cell, day_first: bool | None, near: date | None, counts_to_24: bool = False
) -> Written:
    """Return what a cell says of a moment. `counts_to_24` tells of other times in its sheet."""
    if isinstance(cell, datetime):
        return Written(cell.date(), _since_midnight(cell.time()))
    if isinstance(cell, date):
        return Written(cell)
    if isinstance(cell, time):
        # A spreadsheet stores a typed 5:00 as the morning, whatever was meant.
        dial: Literal["certain", "likely 24"] = "likely 24" if 0 < cell.hour < 12 else "certain"
        return Written(clock=_since_midnight(cell), dial=dial)
    if isinstance(cell, timedelta):
        return Written(clock=cell)
    text = plain(cell)
    if _EPOCH.fullmatch(text):
        moment = datetime.fromtimestamp(parse_time(text), UTC)
        return Written(moment.date(), _since_midnight(moment.time()), UTC)
    if _SERIAL.fullmatch(text) or (isinstance(cell, float) and 0 < cell < 1):
        return _from_serial(float(text.replace(",", ".")))
    day, rest = split_date(text, day_first, near)
    if day is not None and not rest:
        return Written(day)
    for words, meant in _WORDS:
        rest = words.sub(meant, rest)
    found = _CLOCK.fullmatch(rest)
    # In a workbook the number 9.25 may be a quarter past, or twenty-five past.
    if not found or (isinstance(cell, float) and cell % 1) or not _is_a_clock_time(found, day):
        forms = "09:30, 2026-03-02 09:30 or 2026-03-02T09:30+01:00"
        raise ValueError(f"{text_of(cell)!r} is not a date or time such as {forms}")
    hour = int(found["hour"])
    if found["half"]:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    seconds = float((found["second"] or "0").replace(",", "."))
    clock = timedelta(hours=hour, minutes=int(found["minute"] or 0), seconds=seconds)
    written = Written(day, clock, _offset(found))
    if _TWELVE_HOUR.fullmatch(rest) and (day is None or not found["minute"]):
        with_minutes: Literal["likely 24", "likely 12"] = (
            "likely 24" if counts_to_24 else "likely 12"
        )
        return written._replace(dial=with_minutes if found["minute"] else "bare hour")
    return written


def _is_a_clock_time(found: re.Match[str], day: date | None) -> bool:
    if found["sign"] == "-" and day is None and not found["utc"]:
        return False  # 09:00-11:00 is a span, not an offset
    if found["half"]:
        return 1 <= int(found["hour"]) <= 12
    return (int(found["hour"]), int(found["minute"] or 0)) <= (24, 0)


def _offset(found: re.Match[str]) -> timezone | None:
    if not found["sign"]:
        return UTC if found["utc"] else None
    size = timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
    return timezone(-size if found["sign"] == "-" else size)


def _from_serial(days: float) -> Written:
    """Read a spreadsheet's count of days, as it shows in a cell that lost its format."""
    whole, seconds = divmod(round(days * 86_400), 86_400)
    day = _SERIAL_ZERO + timedelta(whole) if whole else None
    return Written(day, timedelta(seconds=seconds) if seconds or not day else None)


def _since_midnight(clock: time) -> timedelta:
    seconds = round(clock.second + clock.microsecond / 1e6, 3)
    return timedelta(hours=clock.hour, minutes=clock.minute, seconds=seconds)
