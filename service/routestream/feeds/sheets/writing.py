"""Writes tables as CSV, as xlsx or as plain text. A user's text never becomes a formula."""

import csv
import io
import re
from collections.abc import Sequence
from datetime import datetime, tzinfo
from typing import Any, NamedTuple

import orjson

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# A spreadsheet that splits on another separator starts new cells inside ours. Before a formula's
# sign, plain or full-width, it may skip blanks, quotes and invisible characters.
_FORMULA_START = re.compile(
    r"(^|[,;\t\r\n])(?=(?:(?![\t\r\n])[\s\"\x00-\x1f\u200b-\u200f\ufeff])*"
    r"[-+=@\uff0b\uff0d\uff1d\uff20])"
)
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_XML_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_NOT_IN_TITLES = re.compile(r"[][\\/*?:'\x00-\x1f\ufffe\uffff]")
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]+")
_WIDEST = 40
_ROWS_TO_MEASURE = 200


class Page(NamedTuple):
    """A table to write: a CSV file, or one sheet of a workbook."""

    title: str
    headers: list[str]
    rows: list[dict[str, Any]]
    time_format: str = "yyyy-mm-dd hh:mm:ss"


def local_time(moment: float | str | None, zone: tzinfo) -> datetime | None:
    """Return a time, given as epoch seconds or RFC 3339, by the zone's clock and to the second."""
    if isinstance(moment, str):
        moment = datetime.fromisoformat(moment).timestamp()
    if moment is None:
        return None
    return datetime.fromtimestamp(round(moment), zone).replace(tzinfo=None)


def file_of(pages: Sequence[Page], form: str, separator: str) -> bytes:
    """Return all pages as `xlsx` or `text`, or the first as `csv`."""
    if form == "xlsx":
        return _workbook(pages)
    if form == "text":
        return "\n".join(map(_text, pages)).encode()
    # Excel takes a file for UTF-8 only if it has a byte-order mark.
    return csv_text(pages[0], separator).encode("utf-8-sig")


def csv_text(page: Page, separator: str) -> str:
    """Return a page as CSV. Under a semicolon, numbers have a decimal comma."""

    def cell(value: Any) -> str:
        if not _is_number(value):
            return defuse(_shown(value))
        return _shown(value).replace(".", ",") if separator == ";" else _shown(value)

    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator)
    writer.writerow(map(defuse, page.headers))
    writer.writerows([cell(row.get(header)) for header in page.headers] for row in page.rows)
    return text.getvalue()


def defuse(text: str) -> str:
    """Put an apostrophe wherever a spreadsheet could see the start of a formula."""
    return _FORMULA_START.sub(r"\1'", text)


def printable(text: str) -> str:
    """Return text without the characters that would break a line or command a terminal."""
    return _CONTROLS.sub(" ", text)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _shown(value: Any) -> str:
    if value is None:
        return ""
    if _is_number(value):
        return str(value).removesuffix(".0")
    return str(value) if isinstance(value, str | datetime) else orjson.dumps(value).decode()


def _text(page: Page) -> str:
    def cell(value: Any) -> str:
        if isinstance(value, datetime):
            return f"{value:%H:%M}" if page.time_format == "hh:mm" else f"{value:%Y-%m-%d %H:%M}"
        return printable(_shown(value))

    table = [page.headers, *([cell(row.get(name)) for name in page.headers] for row in page.rows)]
    widths = [min(max(map(len, column)), _WIDEST) for column in zip(*table, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths, strict=True)).rstrip() for row in table]
    return "\n".join([printable(page.title), *(f"  {line}" for line in lines), ""])


def _workbook(pages: Sequence[Page]) -> bytes:
    from openpyxl import Workbook  # slow to import, and a CSV file does without

    book = Workbook(write_only=True)
    for page in pages:
        # A title has at most 31 characters, and openpyxl numbers one that repeats.
        _fill(book.create_sheet(_NOT_IN_TITLES.sub(" ", page.title)[:27].strip() or None), page)
    book.save(data := io.BytesIO())
    return data.getvalue()


def _fill(sheet: Any, page: Page) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(value: Any, font: Font | None = None) -> Any:
        if value is None or _is_number(value):
            return value
        if isinstance(value, datetime):
            made = WriteOnlyCell(sheet, value)
            made.number_format = page.time_format
            return made
        made = WriteOnlyCell(sheet, _XML_ESCAPE.sub("_x005F_", _NOT_XML.sub(" ", _shown(value))))
        made.data_type = "s"  # openpyxl would take =... for a formula, and #N/A for an error
        made.number_format = "@"  # so that editing the cell does not make one either
        if font:
            made.font = font
        return made

    for number, header in enumerate(page.headers, 1):
        values = [row.get(header) for row in page.rows[:_ROWS_TO_MEASURE]]
        texts = [page.time_format if isinstance(v, datetime) else _shown(v) for v in values]
        width = min(max(map(len, [header, *texts])) + 2, _WIDEST)
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.freeze_panes = "A2"
    sheet.print_title_rows = "1:1"
    sheet.oddHeader.center.text = "&A"  # the sheet's title
    sheet.print_options.gridLines = True
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.append([cell(header, Font(bold=True)) for header in page.headers])
    for row in page.rows:
        sheet.append([cell(row.get(header)) for header in page.headers])
