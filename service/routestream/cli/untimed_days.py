"""Makes a day of events that have no times, such as those that `import` prints."""

from collections.abc import Iterator

from routestream.feeds.sheets.day import day_start, implied_fleet
from routestream_schemas import (
    Event,
    EventRejected,
    FleetConfigured,
    PlanRequested,
    Request,
    decode,
    encode,
)

Lines = Iterator[tuple[int, str]]
_FIRST_REAL_TIME = 365 * 86_400  # made-up days count their seconds from 1970, and start there


def as_a_day(lines: Lines) -> Lines:
    """Yield the lines, with what those before the first `time` need to be planned.

    The clock starts with their first shift or window. If no line has a time, a fleet with no
    settings gets those that its vehicles imply, and the day ends with a search.
    """
    untimed: list[tuple[int, str, Event | None]] = []
    for number, text in lines:
        event = decode(text, event_clock=True)
        if not isinstance(event, EventRejected) and event.timed:
            yield from _started(untimed, event.received_at)
            yield number, text
            yield from lines
            return
        untimed.append((number, text, None if isinstance(event, EventRejected) else event))
    by_fleet: dict[str, list[Event]] = {}
    for event in (event for _, _, event in untimed if event):
        by_fleet.setdefault(event.fleet_id, []).append(event)
    for fleet_id, events in by_fleet.items():
        configured = any(isinstance(event, FleetConfigured) for event in events)
        if not configured and (fleet := implied_fleet(events)):
            untimed.insert(0, (0, encode(fleet).decode(), fleet))
            configured = True
        has_work = any(isinstance(event, Request) for event in events)
        if configured and has_work and not isinstance(events[-1], PlanRequested):
            search = PlanRequested(fleet_id=fleet_id)
            untimed.append((0, encode(search).decode(), search))
    yield from _started(untimed, None)


def _started(untimed: list[tuple[int, str, Event | None]], latest: float | None) -> Lines:
    """Yield the lines, the first event with the day's start as its time. The rest follow that."""
    start = day_start([event for _, _, event in untimed if event]) or 0
    start = min(start, start if latest is None else latest)
    for number, text, event in untimed:
        if event and start > _FIRST_REAL_TIME:
            yield number, encode(event.stamped(start)).decode()
            start = 0
        else:
            yield number, text
