"""The options of the commands that read or write a sheet."""

import sys
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

import typer

from routestream.feeds.sheets import MAX_SHEET_BYTES, Imported, SheetOptions, import_sheet
from routestream.feeds.sheets.fields import words_of
from routestream.feeds.sheets.kind import SheetKind
from routestream.feeds.sheets.report import counted
from routestream.feeds.sheets.row_places import read_coordinates
from routestream.feeds.sheets.writing import printable
from routestream.feeds.zones import zone_named
from routestream.text import BadInput, name_of, read_bytes
from routestream_schemas import Location

_READING = "Reading a sheet"
_DAYS_AHEAD = {"yesterday": -1, "today": 0, "tomorrow": 1}
_FORMS = {".xlsx": "xlsx", ".txt": "text"}
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t"}

Zone = Annotated[
    str | None,
    typer.Option(metavar="ZONE", help="The zone of times without an offset: Europe/Berlin."),
]
Day = Annotated[
    str | None,
    typer.Option(
        metavar="DAY", help="The day of times without one: YYYY-MM-DD, today or tomorrow."
    ),
]
DepotPlace = Annotated[
    str | None, typer.Option(metavar="LAT,LON", help="Set the fleet up, with its one depot here.")
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        metavar="HEADER=FIELD",
        help="Read a column as a field, as metadata, or not at all (ignore). Repeatable.",
        rich_help_panel=_READING,
    ),
]
DateOrder = Annotated[
    Literal["dmy", "mdy"] | None, typer.Option(help="How to read 03/04.", rich_help_panel=_READING)
]
SmallHours = Annotated[
    Literal["am", "pm"] | None,
    typer.Option(help="How to read a window such as 1-3.", rich_help_panel=_READING),
]
RepeatedHour = Annotated[
    Literal["first", "second"] | None,
    typer.Option(
        help="Which pass through an hour that a clock change repeats.", rich_help_panel=_READING
    ),
]
DecimalMark = Annotated[
    Literal["point", "comma"] | None,
    typer.Option(help="The decimal mark, as in 1,234.", rich_help_panel=_READING),
]
Encoding = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="A CSV file's code page, such as cp1250.", rich_help_panel=_READING
    ),
]
SkipBadRows = Annotated[
    bool,
    typer.Option(
        "--skip-bad-rows",
        help="Take the good rows even if others are bad.",
        rich_help_panel=_READING,
    ),
]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", help="Write here, not to standard output.")
]
Form = Annotated[
    Literal["csv", "xlsx", "text"] | None,
    typer.Option(
        "--format", help="By default, what the name of --output says: .xlsx, .txt or CSV."
    ),
]
Separator = Annotated[
    Literal["comma", "semicolon", "tab"],
    typer.Option(help="Of CSV. With semicolon, numbers get a decimal comma."),
]


def tell(line: str) -> None:
    """Print a line for the user, which may quote a sheet."""
    print(printable(line), file=sys.stderr)


def read_zone(name: str | None) -> ZoneInfo | None:
    """Return the zone of `--timezone`."""
    try:
        return None if name is None else zone_named(name)
    except ValueError as error:
        raise BadInput(f"--timezone: {error}") from None


def read_day(text: str | None, zone: ZoneInfo | None) -> date | None:
    """Return the day of `--date`."""
    if text is None:
        return None
    if text.lower() in _DAYS_AHEAD:
        return datetime.now(zone).date() + timedelta(_DAYS_AHEAD[text.lower()])
    try:
        day = date.fromisoformat(text)
    except ValueError:
        forms = "YYYY-MM-DD, yesterday, today or tomorrow"
        raise BadInput(f"--date: write {text!r} as {forms}") from None
    if not 1970 < day.year < 2200:
        raise BadInput(f"--date: {text} is outside the limit for times, 1971 to 2199")
    return day


def read_depot(text: str) -> Location:
    """Return the place of `--depot`."""
    try:
        lat, lon = read_coordinates(text)
    except ValueError as error:
        raise BadInput(f"--depot: {error}") from None
    if abs(lat) > 90 or abs(lon) > 180:
        raise BadInput(f"--depot: {text} is not on the globe; the latitude comes first")
    return Location(lat=lat, lon=lon)


def sheet_options(
    timezone: str | None,
    day: str | None,
    columns: list[str] | None,
    date_order: str | None,
    small_hours: Literal["am", "pm"] | None,
    repeated_hour: str | None,
    decimal: str | None,
    encoding: str | None,
) -> SheetOptions:
    """Return the reader's options for these flags."""
    zone = read_zone(timezone)
    return SheetOptions(
        zone=zone,
        day=read_day(day, zone),
        day_first=None if date_order is None else date_order == "dmy",
        second_pass=None if repeated_hour is None else repeated_hour == "second",
        decimal_mark=None if decimal is None else "." if decimal == "point" else ",",
        encoding=encoding,
        columns=dict(map(_renaming, columns or [])),
        small_hours=small_hours,
    )


def read_sheet(file: str, kind: SheetKind, options: SheetOptions, skip_bad_rows: bool) -> Imported:
    """Read a sheet, and tell the user how. Raises BadInput if it has bad rows or no good ones."""
    name = name_of(file)
    result = import_sheet(read_bytes(file, MAX_SHEET_BYTES), name, kind, options)
    for line in [*result.notes, *(f"Warning: {w}" for w in result.warnings), *result.faults]:
        tell(line)
    bad = counted(result.bad_rows, "bad row")
    if result.bad_rows and not (skip_bad_rows and result.rows):
        cure = "; --skip-bad-rows takes the others" if result.rows else ""
        raise BadInput(f"{name} has {bad}, so nothing was imported{cure}")
    if not result.rows:
        raise BadInput(f"{name} has a header and no {kind.noun}s")
    skipped = f", and skipped {bad}" if result.bad_rows else ""
    tell(f"Read {counted(result.rows, kind.noun)}{skipped}.")
    return result


def check_columns_found(options: SheetOptions, sheets: list[Imported]) -> None:
    """Raise BadInput if `--column` names a header that none of these sheets has."""
    headers = [words_of(header) for sheet in sheets for header, _ in sheet.columns]
    for header in options.columns:
        if words_of(header) not in headers:
            raise BadInput(f"--column: no sheet has a column {header!r}")


def form_of(form: str | None, output: Path | None) -> str:
    """Return the format to write. Raises BadInput for a workbook on a terminal."""
    form = form or _FORMS.get(output.suffix.lower() if output else "", "csv")
    if form == "xlsx" and output is None and sys.stdout.isatty():
        raise BadInput("a workbook cannot be shown here; pass --output FILE.xlsx")
    return form


def write(data: bytes, output: Path | None) -> None:
    """Write a file to `--output`, or to standard output."""
    if output is not None:
        output.write_bytes(data)
    else:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()


def _renaming(text: str) -> tuple[str, str]:
    header, _, field = text.rpartition("=")
    if not header.strip() or not field.strip():
        raise BadInput(f"--column: write {text!r} as HEADER=FIELD, such as 'Ref=request_id'")
    return header.strip(), field.strip().lower()
