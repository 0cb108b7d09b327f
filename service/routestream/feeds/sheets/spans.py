"""Turns days and clock times into moments, and pairs of them into windows."""

from datetime import UTC, date, datetime, time, timedelta

from routestream.feeds.sheets.clock import Written
from routestream.feeds.sheets.options import SheetOptions, Unsettled

_DAY = timedelta(days=1)
# An end before its start is the next day's if that makes a night, and otherwise a mistake.
_LONGEST_NIGHT = timedelta(hours=12)


def window(
    start: Written | None, end: Written | None, day: date | None, options: SheetOptions
) -> tuple[float | None, float | None]:
    """Return epoch seconds. A side without a date has the other's, or else `day`."""
    day = (start and start.day) or (end and end.day) or day
    opens = None if start is None else moment(start, day, options)
    if end is None:
        return opens, None
    if end.clock is None or (end.day is None and not end.clock and not (start and start.clock)):
        end = end._replace(clock=_DAY)
    elif end.day is None and start and start.clock and _is_overnight(start.clock, end.clock):
        end = end._replace(clock=end.clock + _DAY)
    closes = moment(end, day, options)
    if start is not None and opens is not None and closes < opens:
        raise ValueError(f"ends ({shown(end)}) before it starts ({shown(start)})")
    return opens, closes


def moment(written: Written, day: date | None, options: SheetOptions) -> float:
    """Return epoch seconds. Raises Unsettled if the day, zone or repeated hour is unknown."""
    day, zone = written.day or day, written.offset or options.zone
    if day is None:
        lacks, flags = ("", "") if zone else (" and no time zone", " and --timezone ZONE")
        raise Unsettled(f"{shown(written)} has no date{lacks}", f"--date DAY{flags}")
    if not 1970 < day.year < 2200 or not timedelta() <= (written.clock or _DAY) <= 7 * _DAY:
        raise ValueError(f"{shown(written)} is outside the limit for times, 1971 to 2199")
    if zone is None:
        cause = f"{shown(written)} has no time zone"
        raise Unsettled(cause, "--timezone ZONE, such as --timezone Europe/Berlin")
    local = datetime.combine(day, time(), zone) + (written.clock or timedelta())
    first, second = local.timestamp(), local.replace(fold=1).timestamp()
    if first == second or written.clock in (None, _DAY):
        return first
    where = f"{local:%Y-%m-%d %H:%M} in {zone}"
    if local.astimezone(UTC).astimezone(zone).time() != local.time():
        raise ValueError(f"{where} is skipped by a clock change; write another time")
    if options.second_pass is None:
        cause = f"{where} happens twice, as the clocks go back"
        raise Unsettled(cause, "--repeated-hour first or --repeated-hour second")
    return second if options.second_pass else first


def _is_overnight(start: timedelta, end: timedelta) -> bool:
    return end < start and (end + _DAY - start <= _LONGEST_NIGHT or not end)


def shown(written: Written) -> str:
    """Return a day and time as a message gives them."""
    if written.clock is None:
        return str(written.day)
    hours, minutes = divmod(int(written.clock.total_seconds()) // 60, 60)
    return f"{written.day or ''} {hours:02}:{minutes:02}".strip()
