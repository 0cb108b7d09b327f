"""Delimited text, read with each separator that it might have."""

import csv
import io
import re
from collections.abc import Iterator

from routestream.feeds.sheets.limits import MAX_COLUMNS, MAX_ROWS, Tally, past_limit
from routestream.feeds.sheets.table import Cell, Table, tidy
from routestream.text import BadInput

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?\1*\n', re.IGNORECASE)
_ROWS_TO_JUDGE = 60
_MAX_LINES = 2**20 + 1  # a spreadsheet may save all of its empty rows
_MAX_LINE_CHARS = 2**20


def csv_previews(text: str, name: str) -> list[Table]:
    """Return the top of the file under each separator. Its header shows which is right."""
    if text.count("\n") > _MAX_LINES:
        raise past_limit(name, f"{MAX_ROWS:,} rows")
    lines = text.split("\n")
    if max(map(len, lines)) > _MAX_LINE_CHARS:
        raise past_limit(name, f"{_MAX_LINE_CHARS:,} characters in a line")
    declared = _DECLARED.match(text)
    previews = []
    for separator in declared[1] if declared and declared[1] in _SEPARATORS else _SEPARATORS:
        rows = _rows("\n".join(lines[:_ROWS_TO_JUDGE]), separator, name)
        previews.append(Table(name, list(rows), separator))
    return previews


def csv_table(text: str, name: str, separator: str) -> Table:
    """Return the whole file under one separator. Raises BadInput."""
    _check_quotes(text, name, separator)
    return Table(name, list(_rows(text, separator, name)), separator)


def _rows(text: str, separator: str, name: str) -> Iterator[tuple[int, list[Cell]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    tally = Tally(name)
    try:
        for number, cells in enumerate(reader, 1):
            if not any(cells):
                continue
            tidied: list[Cell] = [tidy(cell) for cell in cells[:MAX_COLUMNS]]
            if any(tidied) and not (number == 1 and _DECLARED.match(text)):
                tally.add_row(len(cells) if any(cells[MAX_COLUMNS:]) else len(tidied))
                yield number, tidied
    except csv.Error as error:
        raise BadInput(f"{name} line {reader.line_num}: {error}") from None


def _check_quotes(text: str, name: str, separator: str) -> None:
    """Refuse a stray quote, which would swallow the rows after it without a sign."""
    mark = re.escape(separator)
    for cell in re.finditer(rf'(?:^|(?<=[{mark}\n])) *"((?:[^"]|"")*+)("?)([^{mark}\n]*)', text):
        if not cell[2] or ("\n" in cell[1] and cell[3].strip()):
            line = text.count("\n", 0, cell.start()) + 1
            raise BadInput(f'{name} line {line}: a quote (") opens a cell and does not close it')
