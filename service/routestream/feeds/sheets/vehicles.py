"""A sheet of vehicles: each row registers one."""

from datetime import date

from routestream.feeds.sheets.fields import Vocabulary, spell
from routestream.feeds.sheets.kind import Fields, SheetKind
from routestream.feeds.sheets.row import Row
from routestream.feeds.sheets.row_places import place_headers, read_place
from routestream.feeds.sheets.row_times import Span, as_window, read_spans
from routestream.feeds.sheets.row_travel import TRAVEL_HEADERS, read_progress, read_travel
from routestream.feeds.sheets.table import NO, plain

_DAY_S = 86_400
_SHORT_DAY_S = 30 * 60
_NOT_WORKING = NO | {"off", "off road", "out of service", "unavailable", "inactive", "in repair"}
_IDS = (
    "vehicle vehicleno vehiclenumber id van truck fahrzeug registration reg plate licenseplate "
    "licenceplate kennzeichen vanid vanno vannumber truckid truckno"
)
_STARTS = (
    "shiftfrom starttime start from earlieststart von starts begin begins shiftbegin shiftstarts "
    "availablefrom clockin timein onduty workstart depart departure leave leaves leavedepot beginn "
    "clockon signon"
)
_ENDS = (
    "shiftto endtime end to until finish latestend bis ends finishes shiftfinish shiftends "
    "availableto availableuntil clockout timeout offduty workend backby returnby returntime "
    "finishby endby homeby latestfinish latestreturn till ende clockoff signoff"
)
_NUMBERS = (
    "max_trips",
    "fixed_cost",
    "cost_per_km",
    "cost_per_hour",
    "service_factor",
    "max_stops",
    "cost_per_duty_hour",
    "overtime_cost_per_hour",
)
_VOCABULARY = Vocabulary(
    [
        spell("vehicle_id", "text", _IDS),
        spell("name", "text", "vehiclename name vanname driver drivername fahrer"),
        spell("depot_id", "text", "depot warehouse hub lager"),
        *place_headers("start_", "start home depot"),
        *place_headers("end_", "end finish"),
        spell("returns", "yes/no", "return returntodepot returnstodepot roundtrip"),
        spell("date", "date", "shiftdate day datum"),
        spell("shift", "time", "hours workinghours schicht shifts shifthours availability"),
        spell("shift_start", "time", _STARTS),
        spell("shift_end", "time", _ENDS),
        spell("break_window", "time", "breakwindows lunchwindow"),
        spell(
            "break_window_start",
            "time",
            "breakstart breakfrom breakat breakearliest lunchstart lunchfrom",
        ),
        spell("break_window_end", "time", "breakend breakto breaklatest lunchend lunchto"),
        spell("break_duration", "duration", "breaklength break pause lunch lunchbreak"),
        spell("max_distance", "distance", "maximumdistance distancelimit range maxkm"),
        spell("max_trips", "number", "trips maximumtrips"),
        spell("fixed_cost", "money", "costperday dailycost fixkosten"),
        spell("cost_per_km", "money", "costkm kmcost"),
        spell("cost_per_hour", "money", "costperh costhour hourlycost"),
        spell("skills", "text", "skill capabilities equipment"),
        spell("device_ids", "text", "deviceid device devices trackerid tracker imei"),
        *TRAVEL_HEADERS,
        spell("available", "text", "active inservice status"),
        spell("service_factor", "number"),
        spell("max_duration", "duration", "maxhours maximumhours maxworkinghours", unit="h"),
        spell("max_duration", "duration", "maximumduration maxrouteduration maxshiftlength"),
        spell("max_stops", "number", "maximumstops maxdrops stoplimit"),
        spell("cost_per_duty_hour", "money", "hourlywage wageperhour hourlypay"),
        spell("max_overtime", "duration", "maximumovertime overtimelimit"),
        spell("overtime_cost_per_hour", "money", "overtimecost overtimerate"),
        spell("finish_after_shift", "yes/no"),
        spell("driving_limit", "duration", "drive drivinglimitdrive maxdriving maxdrivingtime"),
        spell("driving_break", "duration", "drivinglimitbreak"),
    ],
    amount_words="capacity max maximum payload cap load kapazitat",
)


def _build(row: Row, key: str) -> list[Fields]:
    if (state := row.read("available", plain)) in _NOT_WORKING:
        row.warn("available", f"{state!r} means that the vehicle is left out", "available")
        return []
    day = row.own_day()
    shifts = sorted(read_spans(row, "shift", day), key=lambda span: span[0] or 0)
    on_duty = (shifts[0][0], shifts[-1][1]) if shifts else (None, None)
    driving_limit = _driving_limit(row)
    start = read_place(row, "start_")
    # Coordinates that are called the depot's are where the vehicle also ends.
    at_depot = any(
        "depot" in column.header.lower()
        for name, column in row.columns.items()
        if name.startswith("start_")
    )
    end = "open" if row.answer("returns") is False else start if at_depot else None
    event = {
        "type": "vehicle.registered",
        "vehicle_id": key,
        "name": row.verbatim("name"),
        "depot_id": row.text("depot_id"),
        "start": start,
        "end": read_place(row, "end_") or end,
        "capacity": row.amount("capacity"),
        "shift": as_window(shifts[0]) if len(shifts) == 1 else None,
        "shifts": [as_window(shift) for shift in shifts] if len(shifts) > 1 else None,
        "max_distance_m": row.quantity("max_distance"),
        **{name: row.quantity(name) for name in _NUMBERS},
        "max_duration_s": _working_time(row, "max_duration"),
        "max_overtime_s": row.quantity("max_overtime"),
        "finish_after_shift": row.answer("finish_after_shift"),
        "driving_limit": driving_limit,
        "skills": row.skills(),
        "breaks": _breaks(row, day, on_duty) or None,
        "device_ids": row.words("device_ids"),
        "travel": read_travel(row),
        "progress": read_progress(row),
    }
    return [event]


def _working_time(row: Row, name: str) -> float | None:
    seconds = row.quantity(name)
    if seconds and seconds < _SHORT_DAY_S:
        cure = f"for hours, pass --column '{row.columns[name].header}={name}_h'"
        row.warn(name, f"is read as {seconds / 60:g} minutes; {cure}", name)
    return seconds


def _break_is_for_driving(row: Row) -> bool:
    """A break with no time of its own, beside a driving limit, is that limit's break."""
    timed = any(row.has(name) for name in row.columns if name.startswith("break_window"))
    return row.has("driving_limit") and not row.has("driving_break") and not timed


def _driving_limit(row: Row) -> Fields | None:
    rest = "break_duration" if _break_is_for_driving(row) else "driving_break"
    if row.has("driving_limit") != row.has(rest):
        cause = "needs both driving_limit and driving_break"
        row.refuse(cause, *filter(row.has, ("driving_limit", rest)))
    if not row.has("driving_limit"):
        return None
    return {"drive_s": _working_time(row, "driving_limit"), "break_s": row.quantity(rest)}


def _breaks(row: Row, day: date | None, shift: Span) -> list[Fields]:
    """With a duration, a break starts inside its window. Without, it fills the window."""
    duration, breaks = row.quantity("break_duration"), []
    spans = read_spans(row, "break_window", day)
    if not spans and duration and not row.faults and not _break_is_for_driving(row):
        row.refuse("needs a break_window that says when it may start", "break_duration")
    for start, end in spans:
        last = start if end is None else end
        if last is not None and shift[0] is not None and last < shift[0]:
            if shift[1] is None or (start or last) + _DAY_S > shift[1]:
                row.refuse("the break is before the shift")
            start, end = start and start + _DAY_S, end and end + _DAY_S  # after midnight
        if duration is not None:
            breaks.append({"window": as_window((start, end)), "duration_s": duration})
        elif start is not None and end is not None:
            breaks.append({"window": as_window((start, start)), "duration_s": round(end - start)})
        else:
            row.refuse("the break needs a duration, or both a start and an end")
    return breaks


_TITLES = "vehicle|van|truck|fleet|driver|fahrzeug"
VEHICLES = SheetKind("vehicle", "vehicle_id", _VOCABULARY, _TITLES, _build, id_fallback="name")
