"""The visible sheets of an xlsx workbook."""

import io
import math
import re
import warnings
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

from routestream.feeds.sheets.archive import check_archive
from routestream.feeds.sheets.limits import MAX_CELLS, MAX_COLUMNS, Tally, past_limit
from routestream.feeds.sheets.table import UNCALCULATED, Cell, Table, tidy
from routestream.text import BadInput

_LEADING_ZEROS = re.compile(r"00+")


def workbook_tables(data: bytes, name: str) -> list[Table]:
    """Return a table for each visible sheet. Raises BadInput."""
    from openpyxl import load_workbook  # slow to import, and a CSV file does without

    try:
        check_archive(data, name)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
            tally = Tally(name)
            return [
                Table(name, _rows(sheet, name, tally), title=sheet.title)
                for sheet in book.worksheets
                if sheet.sheet_state == "visible"
            ]
    except BadInput:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        cause = f"is not a readable xlsx workbook ({error}); save it as xlsx or CSV"
        raise BadInput(f"{name} {cause}") from None


def _rows(sheet: Any, name: str, tally: Tally) -> list[tuple[int, list[Cell]]]:
    rows: dict[int, dict[int, Cell]] = {}
    with sheet._get_source() as source:
        parser = _parser(sheet, source)
        for number, cells in parser.parse():
            if filled := dict(_filled(sheet, cells)):
                text = sum(len(cell) for cell in filled.values() if isinstance(cell, str))
                tally.add_row(max(filled), text)
                rows[number] = filled
    covered = 0
    for span in parser.merged_cells.mergeCell if parser.merged_cells else ():
        # A cell that is merged downwards, such as a date, holds for each row beside it.
        if span.min_col <= MAX_COLUMNS and span.min_col in rows.get(span.min_row, ()):
            below = range(span.min_row + 1, span.max_row + 1)
            if (covered := covered + len(below)) > MAX_CELLS:
                raise past_limit(name, f"{MAX_CELLS:,} cells")
            for row in filter(rows.__contains__, below):
                rows[row][span.min_col] = rows[span.min_row][span.min_col]
    return [
        (number, [cells.get(column, "") for column in range(1, max(cells) + 1)])
        for number, cells in sorted(rows.items())
    ]


def _parser(sheet: Any, source: Any) -> Any:
    """Return openpyxl's own streaming parser, which yields only the cells that the file has.

    Its public readers create every cell up to the last formatted one, which can be billions.
    """
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> Any:
            cell = super().parse_cell(element)
            blank_number = cell["value"] is None and cell["data_type"] == "n"
            if blank_number and element.find(FORMULA_TAG) is not None:
                cell["value"] = UNCALCULATED
            return cell

    book = sheet.parent
    formats = {"date_formats": book._date_formats, "timedelta_formats": book._timedelta_formats}
    return Parser(source, sheet._shared_strings, data_only=True, epoch=book.epoch, **formats)


def _filled(sheet: Any, cells: list[dict[str, Any]]) -> Iterator[tuple[int, Cell]]:
    from openpyxl.cell.read_only import ReadOnlyCell

    for cell in cells:
        if cell["value"] is not None and (value := _value(ReadOnlyCell(sheet, **cell))) != "":
            yield cell["column"], value


def _value(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int) and _LEADING_ZEROS.fullmatch(cell.number_format):
        return str(value).zfill(len(cell.number_format))
    if isinstance(value, int | float):
        return float(value) if abs(value) < math.inf else "#NUM!"
    if isinstance(value, datetime):
        # Days are stored as fractions, which miss the second.
        value = (value + timedelta(seconds=0.5)).replace(microsecond=0)
        return (
            value if "h" in cell.number_format.lower() or value.time() != time() else value.date()
        )
    if isinstance(value, date | time | timedelta):
        return value
    return "" if value is None else tidy(str(value))
