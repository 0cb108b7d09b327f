"""Reading the optional columns that `problem` declares with their ranges."""

from collections.abc import Iterator
from dataclasses import Field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from routestream_solver.validation.columns import column, real_column


def _declared(table: Any) -> Iterator[Field[Any]]:
    return (each for each in fields(table) if each.metadata)


def write_defaults(table: type, records: NDArray[Any]) -> None:
    """Gives the records the default of each declared column of `Stops`, `Vehicles` or `Depots`."""
    for each in _declared(table):
        if each.default:
            records[each.name] = each.default


def read_declared(given: Any, records: NDArray[Any]) -> set[str]:
    """Copies each declared column to the record field of its name.

    The records must hold the defaults. Returns the names of the columns that differ from theirs.
    """
    used = set()
    for each in _declared(given):
        value, bounds = getattr(given, each.name), each.metadata
        if value is each.default:
            continue
        name = f"{type(given).__name__.lower()}.{each.name}"
        read = real_column if bounds.get("real") else column
        records[each.name] = values = read(name, value, len(records), bounds["low"], bounds["high"])
        if np.any(values != each.default):
            used.add(each.name)
    return used
