"""Calendar days as people write them."""

import re
from collections.abc import Iterable
from datetime import date

from routestream.feeds.sheets.options import Unsettled
from routestream.feeds.sheets.table import Cell, plain

_MONTHS = {
    name: number
    for number, names in enumerate(
        [
            "jan january januar",
            "feb february februar",
            "mar march mär märz mrz",
            "apr april",
            "may mai",
            "jun june juni",
            "jul july juli",
            "aug august",
            "sep sept september",
            "oct october okt oktober",
            "nov november",
            "dec december dez dezember",
        ],
        1,
    )
    for name in names.split()
}
_MONTH = rf"(?P<name>{'|'.join(sorted(_MONTHS, key=len, reverse=True))})\.?"
_YEAR = r"(?P<year>\d{4}|\d\d(?![:\d]| ?[ap]m))"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_FORMS = [
    re.compile(_WEEKDAY + form + r"(?:$|t(?=\d)|,? (?:at )?)")
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>20\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\.(?: ?{_YEAR})?",
        rf"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/]{_YEAR}",
        r"(?P<first>\d\d?)/(?P<second>\d\d?)",
        rf"{_DAY}[- /]?{_MONTH}(?:,?[- /]?{_YEAR})?",
        rf"{_MONTH}[- ]{_DAY}(?:,?[- ]{_YEAR})?",
    )
]


def split_date(text: str, day_first: bool | None, near: date | None) -> tuple[date | None, str]:
    """Return the day that `text` starts with, and the rest. A missing year is the one `near`."""
    found = _match(text)
    if found is None:
        return None, text
    parts, written = found.groupdict(), found[0].strip(" ,t")
    if parts.get("first"):
        first, second = int(parts["first"]), int(parts["second"])
        if day_first is None and first != second and max(first, second) <= 12:
            cause = f"{written!r} may be day/month or month/day"
            raise Unsettled(cause, "--date-order dmy or --date-order mdy")
        day_leads = first > 12 if day_first is None else day_first
        day, month = (first, second) if day_leads else (second, first)
    else:
        day = int(parts["day"])
        month = _MONTHS[parts["name"]] if parts.get("name") else int(parts["month"])
    if parts.get("year"):
        year = int(parts["year"]) + (2000 if len(parts["year"]) == 2 else 0)
    elif near is None:
        raise Unsettled(f"{written!r} has no year", "--date with a day near it")
    else:
        year = near.year + round((near.month - month) / 12)
    try:
        return date(year, month, day), text[found.end() :]
    except ValueError:
        raise ValueError(f"{written!r} is not a date: month {month} has no day {day}") from None


def proven_order(cells: Iterable[Cell]) -> bool | None:
    """Return whether the day comes first, if some dates prove it and none contradicts them."""
    orders = set()
    for cell in cells:
        found = _match(plain(cell)) if isinstance(cell, str) else None
        if found and found.groupdict().get("first"):
            first, second = int(found["first"]), int(found["second"])
            if max(first, second) > 12:
                orders.add(first > 12)
    return orders.pop() if len(orders) == 1 else None


def starts_with_date(text: str) -> bool:
    """Return whether text starts with what can only be a day, and not a fraction or a code."""
    found = _match(text)
    return bool(found and not found[0].isdigit() and found.groupdict().get("year"))


def _match(text: str) -> re.Match[str] | None:
    return next(filter(None, (form.match(text) for form in _FORMS)), None)
