"""From a file's bytes to the one table in it that holds the data."""

import re
from collections.abc import Callable

from routestream.feeds.sheets.csv_tables import csv_previews, csv_table
from routestream.feeds.sheets.fields import Field, words_of
from routestream.feeds.sheets.header import SET_ASIDE, Header, find_header
from routestream.feeds.sheets.kind import SheetKind
from routestream.feeds.sheets.limits import MAX_SHEET_BYTES, past_limit
from routestream.feeds.sheets.options import SheetOptions
from routestream.feeds.sheets.table import Table
from routestream.feeds.sheets.workbook_tables import workbook_tables
from routestream.text import BadInput, decode_text

_ENCODING_CURE = "pass --encoding, such as --encoding cp1250 or cp1251, or save it as UTF-8"
_Merit = tuple[bool, bool, int, int]


def open_table(
    data: bytes, name: str, kind: SheetKind, options: SheetOptions, note: Callable[[str], None]
) -> tuple[Table, Header]:
    """Return the file's table of this kind, and its header. Raises BadInput."""

    def header_of(table: Table) -> Header:
        return _with_id(find_header(table, kind.vocabulary, options.columns), kind)

    def merit(table: Table) -> _Merit:
        header = header_of(table)
        has_id = any(c.field and c.field.name == kind.id_field for c in header.columns)
        usable = has_id and not kind.lacks(header.columns)
        is_named = re.search(kind.titles, table.title or "", re.IGNORECASE) is not None
        return usable, is_named, header.score, len(header.columns) if table.separator else 0

    if len(data) > MAX_SHEET_BYTES:
        raise past_limit(name, f"{MAX_SHEET_BYTES >> 20} MiB")
    if data.startswith(b"PK\x03\x04"):
        table = _choose_sheet(workbook_tables(data, name), name, options.sheet, merit, note)
    else:
        text = decode_text(data, name, encoding=options.encoding, cure=_ENCODING_CURE, note=note)
        table = csv_table(text, name, max(csv_previews(text, name), key=merit).separator or ",")
    if not table.rows:
        raise BadInput(f"{name} is empty")
    header = header_of(table)
    _check_columns(header, name, kind, options)
    return table, header


def _with_id(header: Header, kind: SheetKind) -> Header:
    """Let the likeliest column of names serve as the id, if there is no other."""
    fields = [(column.field, column.position) for column in header.columns if column.field]
    names = [(field.rank, at) for field, at in fields if field.name == kind.id_fallback]
    if not names or any(field.name == kind.id_field for field, _ in fields):
        return header
    columns, at = list(header.columns), min(names)[1]
    columns[at] = columns[at]._replace(field=Field(kind.id_field, "text"))
    return header._replace(columns=columns)


def _choose_sheet(
    tables: list[Table],
    name: str,
    wanted: str | None,
    merit: Callable[[Table], _Merit],
    note: Callable[[str], None],
) -> Table:
    titles = ", ".join(repr(table.title) for table in tables)
    if wanted is not None:
        tables = [table for table in tables if str(table.title).casefold() == wanted.casefold()]
    if not tables:
        raise BadInput(f"{name} has no visible sheet named {wanted!r}; it has {titles}")
    best, *others = sorted(tables, key=merit, reverse=True)
    if others and merit(best)[0] and merit(others[0]) == merit(best):
        raise BadInput(f"{name} has several sheets that fit, of {titles}; pass --sheet NAME")
    if others:
        note(f"{name}: read the sheet {best.title!r}, of {titles}; --sheet picks another")
    return best


def _check_columns(header: Header, name: str, kind: SheetKind, options: SheetOptions) -> None:
    found = "its headers are " + ", ".join(repr(c.header[:40]) for c in header.columns[:30])
    for given, meant in options.columns.items():
        if words_of(given) not in [words_of(column.header) for column in header.columns]:
            if options.shared_columns:
                continue
            raise BadInput(f"--column: {name} has no column {given!r}; {found}")
        if meant not in SET_ASIDE and kind.vocabulary.field_of(meant) is None:
            fields = dict.fromkeys(field.name for field in kind.vocabulary.headers.values())
            amounts = [f"{kind.vocabulary.amount}_NAME"] if kind.vocabulary.amount else []
            known = ", ".join([*fields, *amounts, *SET_ASIDE])
            raise BadInput(f"--column: {meant!r} is not a field; choose from {known}")
    lack = kind.lacks(header.columns)
    if not any(column.field and column.field.name == kind.id_field for column in header.columns):
        no_id = f"has no id column; add one, or name it with --column 'HEADER={kind.id_field}'"
        lack = f"{no_id}. It also {lack}" if lack else no_id
    if lack:
        raise BadInput(f"{name} {lack}\n{found}")
