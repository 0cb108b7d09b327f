"""One row, read field by field. Faults are collected, so that all can be reported together."""

import re
from collections.abc import Callable
from datetime import UTC, date
from typing import NamedTuple

from routestream.feeds.sheets.clock import Written, read_written
from routestream.feeds.sheets.dialect import Dialect
from routestream.feeds.sheets.header import Column
from routestream.feeds.sheets.numbers import read_number
from routestream.feeds.sheets.options import SheetOptions, Unsettled
from routestream.feeds.sheets.table import NOTHING, UNCALCULATED, Cell, plain, text_of, yes_or_no

_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|[A-Z/0]+[!?]|#+)")
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?E\+\d\d")


class Fault(NamedTuple):
    """Something wrong or doubtful in a row."""

    row: int
    text: str
    flag: str | None = None
    """Faults with the same flag, or the same other key, are reported once."""


class Row:
    """A row's cells, by the fields that they hold."""

    def __init__(
        self,
        number: int,
        cells: list[Cell],
        columns: dict[str, Column],
        dialect: Dialect,
        options: SheetOptions,
    ) -> None:
        self.number, self.columns, self.options = number, columns, options
        self.faults: list[Fault] = []
        self.warnings: list[Fault] = []
        self._dialect = dialect
        self._cells = {
            name: cells[column.position]
            for name, column in columns.items()
            if column.position < len(cells) and plain(cells[column.position]) not in NOTHING
        }

    def has(self, *names: str) -> bool:
        """Return whether any of these fields is filled."""
        return not self._cells.keys().isdisjoint(names)

    def refuse(self, cause: str | ValueError, *names: str) -> None:
        """Record a fault in the columns of these fields, or else of the whole row."""
        flag = cause.flag if isinstance(cause, Unsettled) else None
        self.faults.append(Fault(self.number, self._about(names, str(cause)), flag))

    def warn(self, key: str, text: str, *names: str) -> None:
        """Record a reading that the user should check. Rows with the same `key` share a line."""
        self.warnings.append(Fault(self.number, self._about(names, text), key))

    def _about(self, names: tuple[str, ...], text: str) -> str:
        headers = " and ".join(self.columns[name].header for name in names if name in self.columns)
        return f"{headers}: {text}".removeprefix(": ")

    def verbatim(self, name: str) -> str | None:
        """Return a cell of free text, which is never at fault."""
        return text_of(self._cells[name]) if name in self._cells else None

    def answer(self, name: str) -> bool | None:
        """Return a cell's yes or no."""
        return self.read(name, yes_or_no)

    def read[T](self, name: str, parse: Callable[[Cell], T]) -> T | None:
        """Return the parsed cell, or None if it is empty or at fault."""
        if name not in self._cells:
            return None
        cell = self._cells[name]
        try:
            if cell == UNCALCULATED:
                raise ValueError("holds a formula with no result; open the file and save it again")
            if isinstance(cell, str) and _SPREADSHEET_ERROR.fullmatch(cell):
                raise ValueError(f"holds the spreadsheet error {cell}")
            return parse(cell)
        except ValueError as error:
            self.refuse(error, name)
            return None

    def text(self, name: str) -> str | None:
        """Return a cell that holds an id or a name."""
        text = self.read(name, _unrounded)
        return text[:-2] if text and name in self._dialect.pointed else text

    def words(self, name: str) -> list[str] | None:
        """Return a cell that holds a list."""
        text = self.text(name)
        return [w.strip() for w in re.split(r"[,;|\n]", text) if w.strip()] if text else None

    def skills(self) -> list[str] | None:
        """Return the listed skills, and those whose own column says yes."""
        own = [name for name in self.columns if name.startswith("skills.") and self.answer(name)]
        return [*(self.words("skills") or ()), *(name.partition(".")[2] for name in own)] or None

    def quantity(self, name: str) -> float | None:
        """Return a number, in our unit for its field."""
        if name not in self._cells or (field := self.columns[name].field) is None:
            return None
        mark = self._dialect.marks[name]
        number = self.read(name, lambda cell: read_number(cell, mark, field.measure, field.unit))
        return int(number) if number is not None and number == int(number) < 1e15 else number

    def amount(self, prefix: str) -> dict[str, float] | None:
        """Return a demand or a capacity, from a column for each dimension."""
        names = sorted(name for name in self.columns if name.startswith(f"{prefix}."))
        amount = {name.partition(".")[2]: self.quantity(name) for name in names}
        return {name: value for name, value in amount.items() if value is not None} or None

    def written(self, name: str) -> Written | None:
        """Return a cell that holds a day or a time."""
        return self.read(name, lambda cell: self.parse_written(cell, name))

    def parse_written(self, cell: Cell, name: str) -> Written:
        """Parse all or part of a cell of the field `name`. Raises ValueError."""
        dialect = self._dialect
        written = read_written(cell, dialect.day_first, self.options.day, dialect.counts_to_24)
        field = self.columns[name].field
        in_utc = field is not None and field.unit == "utc" and written.offset is None
        return written._replace(offset=UTC) if in_utc else written

    def own_day(self) -> date | None:
        """Return the day in the row's date column."""
        written = self.written("date")
        if written is not None and written.day is None:
            self.refuse("holds a time of day, not a date", "date")
        elif written is not None and written.clock:
            flag = f"--column '{self.columns['date'].header}=window_end' (or window_start)"
            self.refuse(
                Unsettled("has a time of day, which may open or close a window", flag), "date"
            )
        return written.day if written else None


def _unrounded(cell: Cell) -> str:
    text = text_of(cell)
    if _ROUNDED.fullmatch(text):
        raise ValueError(f"{text} has lost digits in a spreadsheet; format the column as text")
    return text
