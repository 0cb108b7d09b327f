"""Checking single values as they are given, since the kernels check nothing."""

from collections.abc import Iterable
from dataclasses import fields
from itertools import pairwise
from numbers import Integral, Real
from typing import Any, Final

import numpy as np

from routestream_solver.live.table import Table
from routestream_solver.problem import NO_LIMIT, NONE, REQUIRED, Kind, ProblemError, Stops, Vehicles
from routestream_solver.validation.columns import HIGHEST_COST

Ranges = dict[str, tuple[float, float]]
_TIME: Final = (-NO_LIMIT, NO_LIMIT)
_MOST_ENTRIES: Final = 2**31 - 1
_FIXED: Final[Ranges] = {
    **dict.fromkeys(("earliest", "latest", "ready", "start_time", "end_time"), _TIME),
    **{
        each.name: (each.metadata["low"], each.metadata["high"])
        for each in (*fields(Stops), *fields(Vehicles))
        if each.metadata
    },
    **dict.fromkeys(("fixed_cost", "distance_cost", "duration_cost"), (0, HIGHEST_COST)),
    **dict.fromkeys(("accepted", "under_way", "set_up", "closed"), (0, 1)),
    **dict.fromkeys(("max_reloads", "fixed_stops"), (0, _MOST_ENTRIES)),
    **dict.fromkeys(("gaps", "breaks"), _TIME),
    "kind": (0, Kind.ABOARD),
    "prize": (REQUIRED, HIGHEST_COST),
    "group": (NONE, NONE),
}
_ROW_LENGTH: Final = 3
"""Of a gap and of a break."""


def ranges(places: int, depots: int, stops: int, vehicles: int) -> Ranges:
    """The lowest and highest value of each column that does not run from 0 to `NO_LIMIT`."""
    return _FIXED | {
        **dict.fromkeys(("place", "start"), (0, places - 1)),
        **dict.fromkeys(("depot", "start_depot", "end_depot"), (NONE, depots - 1)),
        "end": (NONE, places - 1),
        "partner": (NONE, stops - 1),
        "vehicle": (NONE, vehicles - 1),
        "allowed": (0, vehicles - 1),
    }


def check(table: Table, changes: dict[str, Any], bounds: Ranges) -> None:
    """Raises for a value that its column cannot hold, and makes lists into tuples."""
    for name, value in changes.items():
        low, high = bounds.get(name, (0, NO_LIMIT))
        plain = type(value) in (int, bool, type(table.defaults[name])) and name not in _LISTS
        if not (plain and low <= value <= high):
            changes[name] = _checked(table, name, value, low, high)


_LISTS: Final = frozenset({"amount", "capacity", "load", "gaps", "breaks", "allowed"})


def _checked(table: Table, name: str, value: Any, low: float, high: float) -> Any:
    default, field = table.defaults[name], f"{table.name}.{name}"
    wanted: Any = Real if type(default) is float else (Integral, np.bool_)

    def numbers(given: Any, length: int | None) -> tuple[Any, ...]:
        items: tuple[Any, ...] = tuple(given) if isinstance(given, Iterable) else (given,)
        if length is not None and len(items) != length:
            raise ProblemError(f"{field}: {given!r} must have a length of {length}")
        for item in items:
            if not (type(item) is int or isinstance(item, wanted)) or not low <= item <= high:
                kind = "a number" if wanted is Real else "a whole number"
                raise ProblemError(f"{field}: {item!r} is not {kind} from {low} to {high}")
        return items

    if name == "allowed":
        return None if value is None else frozenset(numbers(value, None))
    if default == ():
        if not isinstance(value, Iterable):
            raise ProblemError(f"{field}: must be rows of {_ROW_LENGTH} numbers")
        given = (numbers(row, None) for row in value)
        # A gap may leave out its soft end.
        whole = ((*row, NO_LIMIT) if name == "gaps" and len(row) == 2 else row for row in given)
        rows = tuple(numbers(row, _ROW_LENGTH) for row in whole)
        _check_order(field, rows)
        return rows
    return numbers(value, len(default)) if name in _LISTS else numbers(value, 1)[0]


def _check_order(field: str, rows: tuple[tuple[int, ...], ...]) -> None:
    if any(row[1] < row[0] for row in rows):
        raise ProblemError(f"{field}: a row ends before it begins")
    if field == "stops.gaps" and any(later[0] < first[1] for first, later in pairwise(rows)):
        raise ProblemError(f"{field}: must be in order, and must not overlap")
    if field == "vehicles.breaks" and any(row[2] < 0 for row in rows):
        raise ProblemError(f"{field}: a break has a negative duration")
