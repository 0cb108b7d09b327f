"""A sheet's rows become events."""

import re
from dataclasses import dataclass, field

from routestream.feeds.sheets.contents import cells_of, refined
from routestream.feeds.sheets.dialect import Dialect
from routestream.feeds.sheets.fields import words_of
from routestream.feeds.sheets.header import SET_ASIDE, Column, Header, settle
from routestream.feeds.sheets.kind import Fields, SheetKind, present
from routestream.feeds.sheets.opening import open_table
from routestream.feeds.sheets.options import SheetOptions
from routestream.feeds.sheets.report import (
    column_notes,
    empty_amount_warnings,
    fault_lines,
    guess_warnings,
    near_misses,
    unread_warnings,
)
from routestream.feeds.sheets.row import Fault, Row
from routestream.feeds.sheets.table import Cell, Table, plain, text_of
from routestream.text import BadInput
from routestream_schemas import EventRejected, decode

_RULE = re.compile(r"[-=_*+: ]*|```\w*")
_TOTAL = re.compile(r"(?:grand |sub-? ?)?(?:totals?|sum|summe|gesamt):?")


@dataclass
class Imported:
    """What a sheet held, and what the user should know about how it was read."""

    events: list[Fields] = field(default_factory=list)
    """Those of the good rows."""
    bad_rows: int = 0
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """Readings that may be wrong, and data that was not read."""
    rows: int = 0
    """How many rows were good."""
    unsettled: list[str] = field(default_factory=list)
    """The flags, such as `--date`, that would settle some of the faults."""
    columns: list[tuple[str, str | None]] = field(default_factory=list)
    """Each header, with the field that it was read as."""
    passed_over: list[str] = field(default_factory=list)
    """The ids of good rows that gave no event, such as orders that are marked as delivered."""


def import_sheet(data: bytes, name: str, kind: SheetKind, options: SheetOptions) -> Imported:
    """Read CSV or xlsx. Raise BadInput if the fault is the whole file's, and not some rows'."""
    result = Imported()
    table, header = open_table(data, name, kind, options, result.notes.append)
    ids = [c for c in header.columns if c.field and c.field.name == kind.id_field]
    rows = _data_rows(table, header, settle(ids, name), result.notes)
    body = [cells for _, cells in rows]
    aside = [words_of(text) for text, meant in options.columns.items() if meant in SET_ASIDE]
    set_aside = [column.header for column in header.columns if words_of(column.header) in aside]
    columns = settle(refined(header.columns, body, kind.vocabulary, set_aside), name)
    fields = {column.field.name: column for column in columns if column.field}
    unused = _unused(columns, body, table, options)
    result.columns = [(c.header, c.field and c.field.name) for c in columns if c.header]
    result.notes += column_notes(columns, [column.header for column in unused], kind)
    unread = [column for column in unused if column.header not in set_aside]
    result.notes += near_misses(columns, [column.header for column in unread], kind)
    result.warnings += guess_warnings(columns)
    for column in unread:
        result.warnings += unread_warnings(column.header, cells_of(column, body), kind)
    # Those who read a status have only its metadata, so a customer's details stay there too.
    echoed = unused + [column for name, column in fields.items() if name.startswith("contact_")]
    dialect = Dialect(columns, body, table.separator, options)
    # A footer would otherwise pass for a vehicle with no limits.
    has_details = any(sum(cell != "" for cell in cells) > 1 for cells in body)
    faults: list[Fault] = []
    warnings: list[Fault] = []
    first_row_of: dict[str, int] = {}
    for number, cells in rows:
        row = Row(number, cells, fields, dialect, options)
        if table.separator and any(cells[len(columns) :]):
            row.refuse(f"has more cells than the header; quote any that hold {table.separator!r}")
        elif has_details and sum(cell != "" for cell in cells) == 1:
            row.refuse("has one filled cell; delete it if it is a footer, or fill in the rest")
        else:
            _read_row(row, kind, first_row_of, _metadata(cells, echoed), result)
        faults += row.faults
        warnings += row.warnings
    try:
        result.events = kind.combine(result.events)
    except ValueError as error:
        raise BadInput(f"{name}: {error}") from None
    result.warnings += [*fault_lines(name, warnings), *empty_amount_warnings(result.events, fields)]
    result.bad_rows = len(rows) - result.rows
    result.faults = fault_lines(name, faults)
    flags = [flag for fault in faults for flag in re.findall(r"--[\w-]+", fault.flag or "")]
    result.unsettled = list(dict.fromkeys(flags))
    return result


def _read_row(
    row: Row, kind: SheetKind, first_row_of: dict[str, int], metadata: Fields, result: Imported
) -> None:
    """Add a row's events to the result, unless the row is at fault."""
    key = row.text(kind.id_field) or ""
    if not row.has(kind.id_field):
        row.refuse("is empty", kind.id_field)
    head = {"type": None, "fleet_id": row.options.fleet_id}
    events = [present(head | fields) for fields in kind.build(row, key)]
    full_key = events[0].get(kind.id_field, key) if events else key
    if key and first_row_of.setdefault(full_key, row.number) != row.number:
        row.refuse(f"{key!r} is also the id of row {first_row_of[full_key]}", kind.id_field)
    for event in events:
        if event["type"] == "request.created" and metadata:
            event["metadata"] = metadata | event.get("metadata", {})
        if not row.faults and isinstance(verdict := decode(event), EventRejected):
            row.refuse(verdict.detail)
    if not row.faults:
        result.rows += 1
        result.events += events
        result.passed_over += [] if events else [key]


def _data_rows(
    table: Table, header: Header, ids: list[Column], notes: list[str]
) -> list[tuple[int, list[Cell]]]:
    """Return the rows below the header, less rules, totals, comments and the header again."""
    id_position = next(column.position for column in ids if column.field)
    rows = []
    for number, cells in table.rows[header.body :]:
        texts = [plain(cell) for cell in cells if cell != ""]
        if cells == header.cells or all(map(_RULE.fullmatch, texts)):
            continue
        label = plain(cells[id_position]) if id_position < len(cells) else ""
        if _TOTAL.fullmatch(label or texts[0]) or (len(texts) == 1 and texts[0].startswith("# ")):
            notes.append(f"{table.name} row {number} is a total or a comment, and was passed over")
        else:
            rows.append((number, cells))
    return rows


def _unused(
    columns: list[Column], rows: list[list[Cell]], table: Table, options: SheetOptions
) -> list[Column]:
    """Return the columns that hold data and no field, each under a header of its own."""
    ignored = [words_of(header) for header, meant in options.columns.items() if meant == "ignore"]
    width = 0 if table.separator else max(map(len, rows), default=0)
    taken = {"", *(c.header for c in columns if c.field and c.field.name.startswith("contact_"))}
    unused = []
    for position, header, held in columns + [
        Column(n, "", None) for n in range(len(columns), width)
    ]:
        filled = any(cells[position : position + 1] not in ([], [""]) for cells in rows)
        if held is None and filled and words_of(header) not in ignored:
            own = f"{header} (column {position + 1})".strip() if header in taken else header
            unused.append(Column(position, own, None))
            taken.add(own)
    return unused


def _metadata(cells: list[Cell], columns: list[Column]) -> dict[str, str]:
    texts = {header: text_of(cells[at]) for at, header, _ in columns if at < len(cells)}
    return {header: text for header, text in sorted(texts.items()) if text}
