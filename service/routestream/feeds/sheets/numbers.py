"""Numbers as people write them: either decimal mark, grouped digits, a unit, degrees."""

import math
import re
from collections.abc import Iterable
from datetime import time, timedelta

from routestream.feeds.sheets.options import Unsettled
from routestream.feeds.sheets.table import Cell, plain, text_of
from routestream.feeds.sheets.units import UNITS

_QUANTITY = re.compile(r"[€$£¥]? ?([-+]?[.,]?\d(?:[\d.,' \u2019]*\d)?(?:e[-+]?\d+)?) ?(.*?)\.?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:([.,' \u2019])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_CLOCK = re.compile(
    r"(\d+):([0-5]\d)(?::([0-5]\d))?(?: ?h)?"
    r"|(\d+) ?h(?:rs?|ours?)? ?([0-5]?\d) ?(?:m|mins?|minutes?)?"
)
_DECIMAL = r"(\d+(?:[.,]\d+)?)"
_DEGREES = re.compile(
    rf"([-+nsew]?) ?{_DECIMAL} ?(?:° ?(?:{_DECIMAL} ?['\u2032\u2019] ?"
    rf"(?:{_DECIMAL} ?(?:\"|''|\u2032\u2032|\u201d) ?)?)?)?([nsew]?)"
)


def decimal_mark(cells: Iterable[Cell], *, degrees: bool = False) -> str | None:
    """Return the decimal mark that these cells prove, if they agree on one."""
    marks = set()
    for cell in cells:
        found = _QUANTITY.fullmatch(plain(cell)) if isinstance(cell, str) else None
        if found and (degrees or not _EITHER_WAY.fullmatch(found[1])):
            grouped = None if degrees else _GROUPED.fullmatch(found[1])
            marks |= {mark for mark in ".," if mark in found[1]} - {grouped and grouped[1]}
    return marks.pop() if len(marks) == 1 else None


def read_number(cell: Cell, mark: str | None, measure: str, unit: str | None) -> float:
    """Return the cell in our unit for `measure`. The cell's own unit overrules the header's."""
    units = UNITS.get(measure, {})
    if measure == "duration" and (seconds := _clock_duration(cell)) is not None:
        return seconds
    if isinstance(cell, float):
        number = cell
    else:
        found = _QUANTITY.fullmatch(plain(cell))
        if not found or (found[2] and found[2] not in units):
            raise ValueError(f"{text_of(cell)!r} is not a number{_in_units(units)}")
        number, unit = _digits(found[1], mark), found[2] or unit
    number *= units[unit] if unit else next(iter(units.values()), 1)
    if not math.isfinite(number):
        raise ValueError(f"{text_of(cell)!r} is too large")
    return float(f"{number:.12g}")


def read_degrees(cell: Cell, sides: str) -> float:
    """Return decimal degrees. `sides` is "ns" or "ew"."""
    if isinstance(cell, float):
        return cell
    text = plain(cell)
    if re.fullmatch(r"-?\d(?:[.,]\d+)?e[-+]?\d\d?", text):
        return float(text.replace(",", "."))
    found = _DEGREES.fullmatch(text)
    if not found or (side := found[1] + found[5]) not in ("", "+", "-", *sides):
        what = "latitude" if sides == "ns" else "longitude"
        raise ValueError(f"{text_of(cell)!r} is not a {what} such as 48.8584")
    parts = [float(part.replace(",", ".")) for part in found.groups("0")[1:4]]
    degrees = round(parts[0] + parts[1] / 60 + parts[2] / 3600, 12)
    return -degrees if side in ("-", "s", "w") else degrees


def _digits(text: str, mark: str | None) -> float:
    if _EITHER_WAY.fullmatch(text):
        if mark is None:
            cause = f"{text!r} may hold a decimal mark or a thousands separator"
            raise Unsettled(cause, "--decimal point or --decimal comma")
        text = text if mark in text else text.replace(text[-4], "")
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise ValueError(f"{text!r} is not a number") from None


def _clock_duration(cell: Cell) -> float | None:
    if isinstance(cell, timedelta):
        return round(cell.total_seconds())
    if isinstance(cell, time):
        return cell.hour * 3600 + cell.minute * 60 + round(cell.second + cell.microsecond / 1e6)
    if found := _CLOCK.fullmatch(plain(cell)):
        hours, minutes, seconds, more_hours, more_minutes = map(int, found.groups("0"))
        return (hours + more_hours) * 3600 + (minutes + more_minutes) * 60 + seconds
    return None


def _in_units(units: dict[str, float]) -> str:
    names = {size: name for name, size in reversed(units.items())}
    return f" (of {', '.join(reversed(names.values()))})" if len(names) > 1 else ""
