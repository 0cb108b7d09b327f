"""A plan as a sheet, for a dispatcher's spreadsheet or a driver's printout."""

from collections.abc import Iterable, Sequence
from datetime import UTC, tzinfo
from itertools import groupby
from typing import Any

from routestream.feeds.sheets.writing import Page, csv_text, file_of, local_time
from routestream_schemas import Contact, RequestStatus, RouteUpdated, Stop

_TIMES = ("leave_at", "arrival", "start", "end")
_HEADERS = ("vehicle_id", "sequence", "kind", "request_id", *_TIMES, "timezone", "late_min")
_PLACE = ("lat", "lon", "x", "y", "index")
_CONTACT = tuple(f"contact.{name}" for name in Contact.model_fields)
_OPEN_AND_UNPLANNED = ("unassigned", "pending")
# The columns of a driver's page, and their headings there.
_PRINTED = {
    "sequence": "No",
    "start": "Time",
    "kind": "Stop",
    "request_id": "Order",
    "contact.name": "Name",
    "place": "Address",
    "contact.phone": "Phone",
    "late_min": "Late (min)",
    "contact.notes": "Notes",
    "note": "Remarks",
}


def route_sheet(
    routes: Iterable[RouteUpdated],
    requests: Iterable[RequestStatus],
    zone: tzinfo = UTC,
    separator: str = ",",
) -> str:
    """Return CSV with a row for each stop, then one for each request that has no vehicle.

    Under a semicolon, numbers have a decimal comma, as spreadsheets that use it expect.
    """
    return csv_text(_whole_plan(routes, requests, zone), separator)


def routes_file(
    routes: Iterable[RouteUpdated],
    requests: Iterable[RequestStatus],
    form: str,
    zone: tzinfo = UTC,
    separator: str = ",",
) -> bytes:
    """Return the route sheet as `csv`, a page for each driver as `text`, or both as `xlsx`.

    A status that has a `contact`, as the views of a live plan do, gets columns for it.
    """
    whole = _whole_plan(routes, requests, zone)
    if form == "csv":
        return file_of([whole], form, separator)
    by_vehicle = groupby(whole.rows, lambda row: row.get("vehicle_id"))
    pages = [_drivers_page(vehicle_id, list(rows)) for vehicle_id, rows in by_vehicle]
    return file_of(pages if form == "text" else [whole, *pages], form, separator)


def _whole_plan(
    routes: Iterable[RouteUpdated], requests: Iterable[RequestStatus], zone: tzinfo
) -> Page:
    statuses = {status.request_id: status for status in requests}
    rows = [
        _stop_row(route.vehicle_id, sequence, stop, zone)
        | _details(statuses.get(stop.request_id or ""))
        for route in sorted(routes, key=lambda route: route.vehicle_id)
        for sequence, stop in enumerate(route.stops, 1)
    ]
    rows += [
        {"kind": status.state, "request_id": status.request_id, "note": _why(status)}
        | _details(status)
        for status in statuses.values()
        if status.state in _OPEN_AND_UNPLANNED
    ]
    return Page("Routes", _headers(rows), rows)


def _drivers_page(vehicle_id: str | None, rows: list[dict[str, Any]]) -> Page:
    rows = [row | {"place": row.get("contact.address") or _coordinates(row)} for row in rows]
    headings = [heading for name, heading in _PRINTED.items() if any(r.get(name) for r in rows)]
    printed = [
        {heading: row.get(name) or None for name, heading in _PRINTED.items()} for row in rows
    ]
    if vehicle_id is None:
        return Page("Not planned", headings, printed)
    first, last = rows[0]["start"].date(), rows[-1]["start"].date()
    time_format = "hh:mm" if first == last else "yyyy-mm-dd hh:mm"
    return Page(f"{vehicle_id}, {first}", headings, printed, time_format)


def _coordinates(row: dict[str, Any]) -> str:
    return ", ".join(str(row[name]) for name in _PLACE if name in row)


def _stop_row(vehicle_id: str, sequence: int, stop: Stop, zone: tzinfo) -> dict[str, Any]:
    return {
        "vehicle_id": vehicle_id,
        "sequence": sequence,
        "kind": stop.kind,
        "request_id": stop.request_id,
        **{name: local_time(getattr(stop, name), zone) for name in _TIMES},
        "timezone": str(zone),
        "late_min": round(stop.late_s / 60, 1),
        **stop.location.model_dump(exclude_none=True),
        **{f"load_{dimension}": amount for dimension, amount in stop.load.items()},
        "note": f"load {', '.join(stop.loading)}" if stop.loading else None,
    }


def _details(status: RequestStatus | None) -> dict[str, Any]:
    metadata = (status and status.metadata) or {}
    contact = getattr(status, "contact", None) or ()
    return {f"metadata.{name}": value for name, value in metadata.items()} | {
        f"contact.{name}": value for name, value in contact if value
    }


def _why(status: RequestStatus) -> str:
    return ": ".join(filter(None, (status.reason, status.detail)))


def _headers(rows: Sequence[dict[str, Any]]) -> list[str]:
    seen = dict.fromkeys(name for row in rows for name in row)
    loads = sorted(name for name in seen if name.startswith("load_"))
    details = [name for name in seen if name.startswith("metadata.")]
    place, contact = ([name for name in names if name in seen] for names in (_PLACE, _CONTACT))
    return [*_HEADERS, *place, *loads, "note", *details, *contact]
