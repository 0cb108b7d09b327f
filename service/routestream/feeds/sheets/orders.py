"""A sheet of orders: each row is a request."""

import re
from datetime import date

from routestream.feeds.sheets.clock import Written
from routestream.feeds.sheets.contents import mentions_time
from routestream.feeds.sheets.dated_ids import dated, day_of
from routestream.feeds.sheets.fields import words_of
from routestream.feeds.sheets.header import Column
from routestream.feeds.sheets.kind import Fields, SheetKind, present
from routestream.feeds.sheets.options import Unsettled
from routestream.feeds.sheets.order_headers import PREFIXES, VOCABULARY
from routestream.feeds.sheets.order_status import read_status
from routestream.feeds.sheets.row import Row
from routestream.feeds.sheets.row_places import place_fields, read_place
from routestream.feeds.sheets.row_times import Span, as_window, place, read_moment, read_spans
from routestream.feeds.sheets.table import Cell, plain, text_of
from routestream_schemas import format_time

_KINDS = {
    "delivery": "delivery deliver dropoff drop d lieferung",
    "pickup": "pickup collection collect p abholung",
    "visit": "visit service v besuch",
    "shipment": "shipment pickupdelivery pickupanddelivery",
}
_PRIORITIES = {"low": 0, "normal": 25, "medium": 25, "high": 75, "urgent": 100}
_ADDRESS = re.compile(r"addr|adres|street|strasse|postcode|postal|zip|city|plz|location")
_GEOCODE = "routestream does not look up addresses, so geocode them first"
_LONG_SERVICE_S = 4 * 3600
_NO_VEHICLE = ("any", "none", "unassigned", "tbc", "tbd", "auto", "?")


def _build(row: Row, key: str) -> list[Fields]:
    status, day = read_status(row), row.own_day()
    if status == "passed over":
        return []
    if status == "cancelled":  # nothing else in the row matters, so it need not be valid
        request_id = _id(row, key, day or (_day_of_times(row) if row.options.dated_ids else None))
        return [{"type": "request.cancelled", "request_id": request_id}]
    fields = _request(row, day)
    day = day or day_of(fields, row.options.zone)
    request_id = _id(row, key, day)
    if group_id := row.text("group_id"):
        group = {"group_id": _id(row, group_id, day), "sequence": row.quantity("group_sequence")}
        fields["group"] = present(group)
    elif row.has("group_sequence"):
        row.warn("sequence", "is not used in a row with no group", "group_sequence")
    if status == "unknown":
        fields["metadata"] = {row.columns["status"].header: row.verbatim("status")}
    events = [{"type": "request.created", "request_id": request_id, **fields}]
    if (vehicle_id := row.text("vehicle_id")) and vehicle_id.lower() not in _NO_VEHICLE:
        lock = {"request_id": request_id, "vehicle_id": vehicle_id}
        events.append({"type": "request.locked", **lock, "force": row.answer("force") or None})
    return events


def _id(row: Row, key: str, day: date | None) -> str:
    if not row.options.dated_ids:
        return key
    if day := day or row.options.day:
        return dated(key, day)
    row.refuse(Unsettled("--dated-ids needs the day of the order", "--date DAY"))
    return key


def _day_of_times(row: Row) -> date | None:
    """Return the day of a row's windows, and forget whatever is at fault in it."""
    faults, warnings = list(row.faults), list(row.warnings)
    day = day_of(_request(row, None), row.options.zone)
    row.faults, row.warnings = faults, warnings
    return day


def _request(row: Row, day: date | None) -> Fields:
    ready_at = read_moment(row, "ready_at", day)
    word = row.read("priority", plain)
    return {
        **{kind: _task(row, prefixes, day) for kind, prefixes in _tasks(row).items()},
        "demand": row.amount("demand"),
        "depot_id": row.text("depot_id"),
        "ready_at": None if ready_at is None else format_time(ready_at),
        "skills": row.skills(),
        "priority": word
        and (_PRIORITIES[word] if word in _PRIORITIES else row.quantity("priority")),
        "wait_cost_per_hour": row.quantity("wait_cost_per_hour"),
        "late_cost_per_hour": row.quantity("late_cost_per_hour"),
        "max_ride_s": row.quantity("max_ride"),
        "decline_cost": row.quantity("decline_cost"),
        "contact": _contact(row) or None,
    }


def _contact(row: Row) -> Fields:
    parts = ("address", "address_2", "city", "postcode")
    address = ", ".join(filter(None, (row.verbatim(f"contact_{part}") for part in parts)))
    phone = row.verbatim("contact_phone")
    if phone and "E+" in phone:
        cause = f"{phone} has lost digits in a spreadsheet; format the column as text"
        row.warn("phone", cause, "contact_phone")
    name, notes = row.verbatim("contact_name"), row.verbatim("contact_notes")
    if notes and mentions_time(notes):
        row.warn(
            "notes", "names a time, which the driver sees and the plan does not", "contact_notes"
        )
    return present({"name": name, "address": address or None, "phone": phone, "notes": notes})


def _tasks(row: Row) -> dict[str, list[str]]:
    """Return the row's tasks, each with the prefixes of the fields that describe it."""
    kind = row.read("kind", _kind)
    plain_place, pickup, delivery = (row.has(*place_fields(prefix)) for prefix in PREFIXES)
    if kind is None:
        kind = "delivery" if not pickup else "shipment" if delivery or plain_place else "pickup"
    elif kind != "shipment" and pickup and delivery:
        row.refuse(f"is {kind}, but the row has two places; make it a shipment", "kind")
    if kind in ("delivery", "visit") and not pickup:
        stray = [name for name in row.columns if name.startswith("pickup_") and row.has(name)]
        if stray:
            row.refuse(f"is filled, but the row is a {kind} with no pickup coordinates", *stray)
    if kind == "shipment":
        return {"pickup": ["pickup_"], "delivery": ["delivery_", ""]}
    return {kind: ["pickup_", "", "delivery_"] if kind == "pickup" else ["delivery_", ""]}


def _task(row: Row, prefixes: list[str], day: date | None) -> Fields:
    def first(name: str) -> str:
        return next((prefix + name for prefix in [*prefixes, ""] if row.has(prefix + name)), name)

    location = next((read_place(row, p) for p in prefixes if row.has(*place_fields(p))), None)
    if location is None:
        row.refuse(f"has no {prefixes[0].rstrip('_')} coordinates; {_GEOCODE}")
    spans = read_spans(row, "window", day, prefixes)
    if day is not None and not spans and not row.faults:
        spans = place(row, [(Written(day), Written(day))], day, "date")
    soft_end = next((p + "soft_end" for p in prefixes if row.has(p + "soft_end")), "soft_end")
    if prefixes == ["pickup_"] and soft_end == "soft_end":  # that is the delivery's
        windows = [as_window(span) for span in spans]
    else:
        windows = _windows(row, spans, soft_end, day)
    service_s = row.quantity(first("service"))
    if service_s and service_s > _LONG_SERVICE_S:
        text = f"is read as {service_s / 3600:g} hours at the stop; if it is a time of day, pass "
        header = row.columns[first("service")].header
        row.warn("long service", f"{text}--column '{header}=window_start'", first("service"))
    return present(
        {
            "location": location,
            "windows": windows or None,
            "service_s": service_s,
            "setup_s": row.quantity(first("setup")),
        }
    )


def _windows(row: Row, spans: list[Span], name: str, day: date | None) -> list[dict[str, str]]:
    """Return the windows, with the soft end of the field `name` in the one that holds it."""
    soft_end = read_moment(row, name, day, is_end=True)
    windows = [as_window(span) for span in spans]
    if soft_end is None:
        return windows
    if not spans:
        return [{"soft_end": format_time(soft_end)}]
    for window, (start, end) in zip(windows, spans, strict=True):
        if (start or soft_end) <= soft_end <= (end or soft_end):
            window["soft_end"] = format_time(soft_end)
            return windows
    row.refuse("is not inside the order's window", name)
    return windows


def _kind(cell: Cell) -> str:
    word = "".join(words_of(text_of(cell)))
    for kind, words in _KINDS.items():
        if word in words.split():
            return kind
    raise ValueError(
        f"{text_of(cell)!r} is not delivery, pickup, visit or shipment; "
        "if the column means something else, pass --column 'HEADER=metadata'"
    )


def _lacks(columns: list[Column]) -> str | None:
    names = {column.field.name for column in columns if column.field}
    if any(name in names for prefix in PREFIXES for name in place_fields(prefix)):
        return None
    cure = "add lat and lon columns, or name them with --column 'HEADER=lat'"
    if any(_ADDRESS.search("".join(words_of(column.header))) for column in columns):
        return f"has addresses but no coordinates; {_GEOCODE} and {cure}"
    return f"has no coordinates; {cure}"


_TITLES = "order|deliver|job|stop|auftr"
ORDERS = SheetKind("order", "request_id", VOCABULARY, _TITLES, _build, _lacks, has_metadata=True)
