"""The caller's stops or vehicles as numbered rows, with the columns of `Stops` or `Vehicles`."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from routestream_solver.problem import ProblemError

Values = Mapping[str, Any]
_FIRST_SIZE: Final = 8
_SMALL: Final = 2048


class Table:
    """Rows are numbered from 0 and reused. A free row holds every column's default."""

    def __init__(self, declared: type, dimensions: int, loads: Values, others: Values) -> None:
        """`loads` are the columns with a number for each dimension, and their defaults.

        `others` adds columns or replaces defaults. A default of `()` or `None` makes a column of
        objects, which is kept by row alone.
        """
        self.name = declared.__name__.lower()
        self.defaults: dict[str, Any] = {each.name: each.default for each in fields(declared)}
        self.defaults |= others
        self.defaults |= {name: (default,) * dimensions for name, default in loads.items()}
        self.rows: dict[int, dict[str, Any]] = {}
        self.columns: dict[str, NDArray[Any]] = {
            name: np.zeros((0, *np.shape(default)), float if type(default) is float else np.int64)
            for name, default in self.defaults.items()
            if default not in ((), None)
        }
        self.objects: dict[str, dict[int, Any]] = {
            name: {} for name in self.defaults if name not in self.columns
        }
        """For each column of objects, the rows in which it is not the default."""
        self.size = 0
        self._free: list[int] = []
        self.grow()

    @property
    def spare(self) -> int:
        """How many rows are free."""
        return len(self._free)

    def grow(self) -> None:
        """Adds rows. A small table grows faster, since most of a rebuild's cost is then fixed."""
        more = max(self.size * (3 if self.size < _SMALL else 1), _FIRST_SIZE)
        for name, column in self.columns.items():
            blank = np.full((more, *column.shape[1:]), self.defaults[name], column.dtype)
            self.columns[name] = np.concatenate([column, blank])
        self._free[:0] = range(self.size + more - 1, self.size - 1, -1)
        self.size += more

    def add(self) -> int:
        """Takes a free row, and returns its number."""
        number = self._free.pop()
        self.rows[number] = self.defaults.copy()
        return number

    def remove(self, number: int) -> None:
        """Frees a row that holds the defaults again."""
        del self.rows[number]
        self._free.append(number)

    def row(self, number: int) -> dict[str, Any]:
        """The values of a row that is in use."""
        try:
            return self.rows[number]
        except KeyError, TypeError:
            raise ProblemError(f"{self.name}: there is no number {number!r}") from None

    def changes(self, row: Values, values: Values) -> dict[str, Any]:
        """Those of the values that differ from the row's."""
        try:
            return {name: value for name, value in values.items() if row[name] != value}
        except KeyError as error:
            raise ProblemError(f"{self.name}.{error.args[0]}: there is no such column") from None
        except ValueError:  # an array has no one answer to `!=`
            return self.changes(row, {name: np.asarray(v).tolist() for name, v in values.items()})

    def write(self, number: int, changes: Values) -> None:
        """Changes some of a row's values."""
        self.rows[number].update(changes)
        for name, value in changes.items():
            if name in self.columns:
                self.columns[name][number] = value
            elif value == self.defaults[name]:
                del self.objects[name][number]
            else:
                self.objects[name][number] = value
