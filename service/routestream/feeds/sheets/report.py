"""Tells the user how a sheet was read, and what is wrong in it."""

import re
from collections.abc import Iterator
from difflib import get_close_matches

from routestream.feeds.sheets.contents import holds_times, is_guessed
from routestream.feeds.sheets.fields import words_of
from routestream.feeds.sheets.header import Column
from routestream.feeds.sheets.kind import Fields, SheetKind
from routestream.feeds.sheets.row import Fault
from routestream.feeds.sheets.table import Cell, text_of
from routestream.feeds.sheets.units import ASSUMED, UNITS

_CAVEATS = {
    "capacity.units": "it limits orders' quantity only; for weight, pass --column '{}=capacity_kg'",
    "x": "metres on a plane; if it holds degrees, pass --column '{}=lon', and the like for lat",
}
_TIME_WORD = re.compile(
    "times?|window|slot|hours|deadline|due|eta|by|until|opens?|opening|closes?|closing|start|end|"
    "finish|earliest|latest|date|shift|duration|mins?|minutes|zeit"
)
_AMOUNT_WORD = re.compile("weight|wt|kgs?|lbs|volume|capacity|payload")
_EMPTY_MEANS = {
    "capacity": ("vehicle.registered", "vehicle_id", "vehicle", "no limit; 0 allows none"),
    "demand": (
        "request.created",
        "request_id",
        "order",
        "no load; write 0 if that is so",
    ),
}
_LISTED = 5


def column_notes(columns: list[Column], unused: list[str], kind: SheetKind) -> Iterator[str]:
    """Yield how each column was read, and which were not."""
    used = [(header, field) for _, header, field in columns if field]
    yield "Columns: " + ", ".join(f"{header} -> {field.name}" for header, field in used)
    for header, field in used:
        names_unit = field.unit or UNITS.get(field.measure, {}).keys() & set(words_of(header))
        if field.measure in ASSUMED and not names_unit:
            unit = next(iter(UNITS[field.measure]))
            yield f"{header!r} names no unit, so its plain numbers are read as {unit}"
        if field.name in _CAVEATS:
            yield f"{header!r} is read as {field.name}: {_CAVEATS[field.name].format(header)}"
    if unused:
        fate = "Kept as metadata" if kind.has_metadata else "Not used"
        yield f"{fate}: {', '.join(unused)}"


def near_misses(columns: list[Column], unused: list[str], kind: SheetKind) -> Iterator[str]:
    """Yield a hint for each unused header that is nearly that of a field with no column."""
    taken = {column.field.name for column in columns if column.field}
    free = {
        text: field for text, field in kind.vocabulary.headers.items() if field.name not in taken
    }
    for header in unused:
        for near in get_close_matches("".join(words_of(header)), free, n=1, cutoff=0.88):
            meant = free[near].name
            yield f"If {header!r} means {meant}, pass --column '{header}={meant}'"


def guess_warnings(columns: list[Column]) -> Iterator[str]:
    """Yield a warning for each column that was read by its cells rather than its header."""
    for _, header, field in columns:
        if field and is_guessed(field):
            cure = f"if that is wrong, pass --column '{header}=metadata'"
            yield f"{header!r} is read as {field.name}; {cure}"


def unread_warnings(header: str, cells: list[Cell], kind: SheetKind) -> Iterator[str]:
    """Yield a warning if a column that was not read seems to matter to the plan."""
    words, field = set(words_of(header)), None
    is_vehicle = kind.noun == "vehicle"
    if holds_times(cells) or (
        any(map(_TIME_WORD.fullmatch, words)) and any(map(_has_digit, cells))
    ):
        holds, field = "times", "shift_end" if is_vehicle else "window_end"
    elif (
        any(map(_AMOUNT_WORD.fullmatch, words))
        and kind.vocabulary.amount
        and any(map(_has_digit, cells))
    ):
        holds, field = "amounts", f"{kind.vocabulary.amount}_kg"
    if field:
        yield (
            f"{header!r} holds {holds} that the plan does not use; to use them, name their field, "
            f"as in --column '{header}={field}'; otherwise pass --column '{header}=metadata'"
        )


def empty_amount_warnings(events: list[Fields], fields: dict[str, Column]) -> Iterator[str]:
    """Yield a warning for each column of demand or capacity that some rows leave empty."""
    for name, column in fields.items():
        amount, _, dimension = name.partition(".")
        if amount in _EMPTY_MEANS:
            event_type, id_field, noun, meaning = _EMPTY_MEANS[amount]
            empty = [
                event[id_field]
                for event in events
                if event["type"] == event_type
                and "visit" not in event
                and dimension not in event.get(amount, {})
            ]
            if empty:
                rows = f"{counted(len(empty), noun)} ({listed(empty)})"
                yield f"{column.header!r} is empty for {rows}, which means {meaning}"


def _has_digit(cell: Cell) -> bool:
    return any(map(str.isdigit, text_of(cell)))


def fault_lines(name: str, faults: list[Fault]) -> list[str]:
    """Return a line for each fault, but only one for all those that a flag settles."""
    groups: dict[object, list[Fault]] = {}
    for fault in dict.fromkeys(faults):
        groups.setdefault(fault.flag or fault, []).append(fault)
    lines = []
    for first, *rest in groups.values():
        more = len({fault.row for fault in rest} - {first.row})
        also = f" (and {counted(more, 'more row')})" if more else ""
        lines.append(f"{name} row {first.row}{also}: {first.text}")
    return lines


def counted(count: int, noun: str) -> str:
    """Return "1 order" or "2 orders"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(names: list[str]) -> str:
    """Return the first few of some ids."""
    more = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return ", ".join(names[:_LISTED]) + more
