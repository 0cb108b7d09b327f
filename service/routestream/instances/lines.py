"""The lines of an instance file, and errors that say which one is wrong."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routestream.instances.instance import Floats
from routestream.text import BadInput

LARGEST = 1e11
"""No number in a file may be larger."""

MOST_VEHICLES = 1_000_000

_NUMBER = re.compile(r"[-+]?\.?\d")


class Line(NamedTuple):
    """A line that is not blank."""

    file: str
    number: int
    text: str

    @property
    def is_numeric(self) -> bool:
        """Whether the line is a row of numbers rather than a heading."""
        return _NUMBER.match(self.text) is not None

    def error(self, cause: str) -> BadInput:
        """An error that names this line and the cause."""
        return BadInput(f"{self.file} line {self.number}: {cause}")

    def numbers(self) -> list[float]:
        """The line's values as numbers."""
        return [self._number(word) for word in self.text.split()]

    def whole(self, value: float, what: str, least: int, most: int) -> int:
        """One of the line's values as a whole number."""
        if not (value.is_integer() and least <= value <= most):
            raise self.error(f"{what} is {value:g}, but must be a whole number, {least} to {most}")
        return int(value)

    def _number(self, word: str) -> float:
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if math.isnan(value) or "_" in word:
            cure = "; use a decimal point, and spaces between numbers" if "," in word else ""
            raise self.error(f"{word[:40]!r} is not a number{cure}")
        if abs(value) > LARGEST:
            raise self.error(f"{word[:40]} is too large; the most is {LARGEST:g}")
        return value


def numbered_rows(
    lines: Sequence[Line], first: int, width: int, what: str
) -> tuple[Floats, list[Line]]:
    """Rows of `width` values, each after its number. They may come in any order, but none twice.

    Returns the values and the lines, both in order of number.
    """
    values = np.empty((len(lines), width))
    seen: dict[int, Line] = {}
    for line in lines:
        number, *row = line.numbers()
        if len(row) != width:
            raise line.error(f"has {len(row) + 1} numbers, but needs {width + 1}: {what}")
        index = line.whole(number, "the row's number", first, first + len(lines) - 1) - first
        if index in seen:
            raise line.error(f"number {index + first} is also on line {seen[index].number}")
        seen[index], values[index] = line, row
    return values, [seen[index] for index in range(len(lines))]


def refuse_negative(values: Floats, lines: Sequence[Line], what: str) -> None:
    """Raises for the first row that holds a negative value."""
    for row in np.argwhere(values < 0)[:1, 0]:
        raise lines[row].error(f"{what} is negative")


def refuse_backward(windows: Floats, lines: Sequence[Line]) -> None:
    """Raises for the first window that closes before it opens."""
    for row in np.flatnonzero(windows[:, 1] < windows[:, 0])[:1]:
        opens, closes = windows[row]
        raise lines[row].error(f"the window ends ({closes:g}) before it starts ({opens:g})")
