"""What a sheet as a whole shows about how it writes numbers, dates and ids."""

import re

from routestream.feeds.sheets.dates import proven_order
from routestream.feeds.sheets.header import Column
from routestream.feeds.sheets.numbers import decimal_mark
from routestream.feeds.sheets.options import SheetOptions
from routestream.feeds.sheets.table import Cell, plain, text_of

_NOT_NUMBERS = ("text", "date", "time", "degrees", "yes/no")
_PAST_TWELVE = re.compile(r"(?<![\d:.+/])(?:1[3-9]|2[0-3]):[0-5]\d")
_WHOLE_WITH_POINT = re.compile(r"\d+\.0")


class Dialect:
    """A sheet's conventions: by the user's options, a column's own cells, or the other columns."""

    def __init__(
        self,
        columns: list[Column],
        rows: list[list[Cell]],
        separator: str | None,
        options: SheetOptions,
    ) -> None:
        cells = {
            field: {row[position] for row in rows if position < len(row)} - {""}
            for position, _, field in columns
            if field
        }

        def all_of(*measures: str) -> set[Cell]:
            return set().union(*(cells[field] for field in cells if field.measure in measures))

        numeric = [field for field in cells if field.measure not in _NOT_NUMBERS]
        overall = decimal_mark(all_of(*(field.measure for field in numeric)))
        of_places = decimal_mark(all_of("degrees"), degrees=True)
        # Coordinates are often pasted with points into a sheet that otherwise has commas.
        if overall is None and (of_places == "," or separator in (",", "\t", "|")):
            overall = of_places or ("." if separator == "," else None)
        self.marks = {
            field.name: options.decimal_mark or decimal_mark(cells[field]) or overall
            for field in numeric
        }
        self.day_first = options.day_first
        if self.day_first is None:
            self.day_first = proven_order(all_of("date", "time"))
        self.counts_to_24 = any(map(_is_past_twelve, all_of("time")))
        # A column of whole numbers that a script has written as 1001.0.
        self.pointed = {
            field.name
            for field, values in cells.items()
            if all(_WHOLE_WITH_POINT.fullmatch(text_of(value)) for value in values)
        }


def _is_past_twelve(cell: Cell) -> bool:
    return _PAST_TWELVE.search(plain(cell)) is not None
