"""Finds a table's header row, and what each column holds."""

from collections.abc import Mapping
from typing import NamedTuple

from routestream.feeds.sheets.fields import Field, Vocabulary, words_of
from routestream.feeds.sheets.table import Cell, Table, text_of
from routestream.feeds.sheets.units import UNITS
from routestream.text import BadInput

_ROWS_TO_SEARCH = 50
_UNIT_WORDS = {word for units in UNITS.values() for word in units}
SET_ASIDE = ("metadata", "ignore")


class Column(NamedTuple):
    """A column, and the field that it holds."""

    position: int
    header: str
    field: Field | None


class Header(NamedTuple):
    """A table's header row."""

    columns: list[Column]
    cells: list[Cell]
    body: int
    """Where the data starts among the table's rows."""

    @property
    def score(self) -> int:
        """How many fields it names."""
        return len({column.field.name for column in self.columns if column.field})


def find_header(table: Table, vocabulary: Vocabulary, renamed: Mapping[str, str]) -> Header:
    """Return the row near the top that names the most fields. Titles above it are passed over."""
    meant = {tuple(words_of(header)): as_header for header, as_header in renamed.items()}

    def read(names: list[str], cells: list[Cell], body: int) -> Header:
        columns = [
            Column(position, name, vocabulary.field_of(meant.get(tuple(words_of(name)), name)))
            for position, name in enumerate(names)
        ]
        return Header(columns, cells, body)

    best, above = Header([], [], 0), list[str]()
    for index, (_, cells) in enumerate(table.rows[:_ROWS_TO_SEARCH]):
        names = [" ".join(text_of(cell).split()) for cell in cells]
        header = read(names, cells, index + 1)
        if index == best.body > 0 and _are_units(names):
            units = names + [""] * len(best.columns)
            return Header(
                list(map(_with_unit, best.columns, units, strict=False)), best.cells, index + 1
            )
        if header.score and above:
            grouped = _grouped(above, names, header, read(_joined(above, names), cells, 0))
            header = max(header, read(grouped, cells, index + 1), key=lambda one: one.score)
        if header.score > best.score or not best.columns:
            best = header
        above = names
    return best


def settle(columns: list[Column], name: str) -> list[Column]:
    """Return the columns with at most one for each field."""
    chosen: dict[str, Column] = {}
    ranked = [(column.field, column) for column in columns if column.field]
    for field, column in sorted(ranked, key=lambda pair: pair[0].rank):
        rival = chosen.setdefault(field.name, column)
        tied = rival is not column and rival.field and rival.field.rank == field.rank
        if tied and not field.name.startswith("contact_"):
            raise BadInput(
                f"{name}: the columns {rival.header!r} and {column.header!r} both hold "
                f"{field.name}; rename one, or pass --column '{column.header}=metadata'"
            )
    return [c if c in chosen.values() else c._replace(field=None) for c in columns]


def _are_units(names: list[str]) -> bool:
    words = ["".join(words_of(name)) for name in names]
    return any(words) and all(word in _UNIT_WORDS or word in ("", "hhmm") for word in words)


def _with_unit(column: Column, written: str) -> Column:
    field, unit = column.field, "".join(words_of(written))
    if field is None or unit not in UNITS.get(field.measure, ()):
        return column
    return column._replace(field=field._replace(unit=unit))


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    width = max(len(upper), len(lower))
    pairs = zip(upper + [""] * width, lower + [""] * width, strict=False)
    return [f"{first} {second}".strip() for first, second in pairs][:width]


def _grouped(above: list[str], names: list[str], alone: Header, stacked: Header) -> list[str]:
    """Return the headers with a label from the row above, as in "Pickup" over "Lat" and "Lon"."""
    labelled, label = [], ""
    for position, name in enumerate(_joined([""] * len(above), names)):
        if position < len(above) and above[position]:
            label = above[position] if stacked.columns[position].field else ""
        labelled.append(f"{label} {name}".strip())
    return labelled
