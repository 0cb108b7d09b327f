"""Reads an uploaded sheet, and works out what it would change in a running fleet."""

import datetime
from dataclasses import dataclass
from typing import Any, Literal
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ConfigDict, Field

from routestream.dispatch import HistoryRow
from routestream.feeds import sheets
from routestream.text import BadInput
from routestream_schemas import to_dict

What = Literal["orders", "vehicles"]


class SheetQuery(BaseModel):
    """How to read a sheet. These are the flags of `routestream import`."""

    model_config = ConfigDict(use_attribute_docstrings=True)

    name: str = Field(default="the sheet", max_length=256)
    """The file's name, for messages."""
    timezone: str | None = None
    date: datetime.date | None = None
    column: list[str] = []
    """`HEADER=FIELD`."""
    date_order: Literal["dmy", "mdy"] | None = None
    repeated_hour: Literal["first", "second"] | None = None
    small_hours: Literal["am", "pm"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    dated_ids: bool = False
    cancel_missing: bool = False

    def options(self, fleet_id: str, zone: ZoneInfo | None) -> sheets.SheetOptions:
        """Return the reader's options. Raises `BadInput`."""
        return sheets.SheetOptions(
            fleet_id=fleet_id,
            zone=zone,
            day=self.date,
            day_first=self.date_order and self.date_order == "dmy",
            second_pass=self.repeated_hour and self.repeated_hour == "second",
            small_hours=self.small_hours,
            decimal_mark=self.decimal and {"point": ".", "comma": ","}[self.decimal],
            encoding=self.encoding,
            sheet=self.sheet,
            columns=dict(map(_renaming, self.column)),
            dated_ids=self.dated_ids,
        )


class SheetColumn(BaseModel):
    """A column, and the field that it was read as."""

    header: str
    field: str | None


class SheetReading(BaseModel):
    """What was understood of a sheet, and what was not."""

    model_config = ConfigDict(use_attribute_docstrings=True)

    events: list[dict[str, Any]]
    """What to send: only what differs from the running fleet."""
    summary: str
    changes: list[str]
    good_rows: int
    bad_rows: int
    faults: list[str]
    warnings: list[str]
    notes: list[str]
    unsettled: list[str]
    """The flags that would settle some of the faults."""
    columns: list[SheetColumn]
    fields: list[str]
    """What a column can be read as."""


@dataclass(frozen=True)
class Running:
    """A copy of what a sheet is compared with, which another thread may read."""

    views: list[BaseModel]
    """Of the fleet's requests, open and finished, or of its vehicles."""
    history: list[HistoryRow]
    """What became of earlier requests, so that a sheet revives no forgotten one."""
    now: float


def read_upload(
    data: bytes, what: What, query: SheetQuery, options: sheets.SheetOptions, running: Running
) -> SheetReading:
    """Return how a sheet reads. Raises `BadInput` if the fault is the whole file's."""
    kind = sheets.ORDERS if what == "orders" else sheets.VEHICLES
    imported = sheets.import_sheet(data, query.name, kind, options)
    known = [to_dict(view) for view in running.views]
    if what == "vehicles":
        sync = sheets.sync_vehicles(imported.events, known)
    elif query.cancel_missing and imported.bad_rows:
        raise BadInput("mend the bad rows first, or their orders would be cancelled as missing")
    else:
        sync = sheets.sync_orders(
            imported.events,
            known,
            options,
            now=running.now,
            cancel_missing=query.cancel_missing,
            passed_over=imported.passed_over,
            history=[to_dict(row) for row in running.history],
        )
    return SheetReading(
        events=sync.events,
        summary=sync.summary,
        changes=sync.lines,
        good_rows=imported.rows,
        bad_rows=imported.bad_rows,
        faults=imported.faults,
        warnings=imported.warnings,
        notes=imported.notes,
        unsettled=imported.unsettled,
        columns=[SheetColumn(header=header, field=field) for header, field in imported.columns],
        fields=sorted({field.name for field in kind.vocabulary.headers.values()}),
    )


def _renaming(text: str) -> tuple[str, str]:
    header, _, field = text.rpartition("=")
    if not header.strip() or not field.strip():
        raise BadInput(f"column: write {text!r} as HEADER=FIELD")
    return header.strip(), field.strip().lower()
