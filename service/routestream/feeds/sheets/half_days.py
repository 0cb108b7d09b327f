"""Decides whether a time with no am or pm, as in `1-3` or `9-5`, is before or after noon."""

from datetime import timedelta
from itertools import product
from typing import Literal, NamedTuple

from routestream.feeds.sheets.clock import Written

_HOUR = timedelta(hours=1)
_HALF_DAY = 12 * _HOUR
_FIRST_PLAIN_HOUR = 7 * _HOUR  # from here on, nobody doubts that the morning is meant


class Reading(NamedTuple):
    """A window's ends, and whether the user should check them."""

    start: Written | None
    end: Written | None
    doubtful: bool = False


def choose_halves(
    start: Written | None,
    end: Written | None,
    small_hours: Literal["am", "pm"] | None,
    earliest_start: int,
) -> Reading:
    """Return the likeliest reading whose end is not before its start.

    Unless `small_hours` says otherwise, a start before the hour `earliest_start` is taken for the
    afternoon, and so is a lone end before seven.
    """
    if start and end and end.day not in (None, start.day):
        return Reading(start, end)
    if start and end and end.dial == "certain" and (end.clock or timedelta()) >= 13 * _HOUR:
        return Reading(start, end)
    if start and start == end and start.dial == "bare hour" and start.clock:  # open 8, close 8
        return Reading(start, start._replace(clock=start.clock + _HALF_DAY), small_hours is None)
    plain_from = _FIRST_PLAIN_HOUR if small_hours or not start else earliest_start * _HOUR
    readings = [
        (first, last)
        for first, last in product(
            _halves(start, small_hours, plain_from),
            _halves(end, small_hours, timedelta() if start else plain_from),
        )
        if not (first and last and first.clock and last.clock and last.clock < first.clock)
    ]
    if not readings:  # a night, or a mistake
        return Reading(start, end)
    first, last = readings[0]
    leading = start or end
    is_small = leading and leading.clock and leading.clock < min(plain_from + _HOUR, 7 * _HOUR)
    doubtful = (first, last) != (start, end) or bool(
        is_small and leading and leading.dial != "certain"
    )
    return Reading(first, last, doubtful and small_hours is None)


def _halves(
    written: Written | None, small_hours: str | None, plain_from: timedelta
) -> list[Written | None]:
    """Return the times that `written` may be, the likelier first."""
    if written is None or written.clock is None or written.dial == "certain":
        return [written]
    later = written._replace(clock=written.clock + _HALF_DAY)
    afternoon = small_hours == "pm" or (small_hours is None and written.dial != "likely 24")
    return [later, written] if afternoon and written.clock < plain_from else [written, later]
