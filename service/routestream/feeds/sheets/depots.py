"""A sheet of depots. With the fleet's settings as further columns, it configures the fleet."""

from routestream.feeds.sheets.fields import Vocabulary, spell
from routestream.feeds.sheets.header import Column
from routestream.feeds.sheets.kind import Fields, SheetKind, present
from routestream.feeds.sheets.row import Row
from routestream.feeds.sheets.row_places import place_fields, place_headers, read_place
from routestream.feeds.sheets.row_times import as_window, read_spans
from routestream.feeds.sheets.row_travel import TRAVEL_HEADERS, read_progress, read_travel
from routestream.feeds.sheets.table import plain
from routestream_schemas import EventRejected, decode

_POLICY_NUMBERS = {
    "locked_stops": "number",
    "change_cost": "money",
    "balance_cost": "money",
    "wait_cost_per_hour": "money",
    "late_cost_per_hour": "money",
}
_POLICY_DURATIONS = ("eta_tolerance", "late_allowance", "silent_after", "promise")
_POLICY_ANSWERS = ("forecast", "learning", "displace")
_VOCABULARY = Vocabulary(
    [
        spell("depot_id", "text", "depot id warehouse hub lager name depotname"),
        *place_headers("", ""),
        *place_headers("", "depot"),
        spell("date", "date", "day datum"),
        spell("window", "time", "windows hours openinghours openhours"),
        spell("window_start", "time", "open opens opening from start von"),
        spell("window_end", "time", "close closes closing to until end bis"),
        spell("load", "duration", "loadtime loadingtime loading"),
        *TRAVEL_HEADERS,
        spell("period", "duration"),
        spell("solve", "duration"),
        spell("waiting", "text"),
        spell("arrival_radius", "distance"),
        *(spell(name, measure) for name, measure in _POLICY_NUMBERS.items()),
        *(spell(name, "duration") for name in _POLICY_DURATIONS),
        *(spell(name, "yes/no") for name in _POLICY_ANSWERS),
    ],
    amount_words="",
)


def _build(row: Row, key: str) -> list[Fields]:
    location = read_place(row, "")
    if location is None:
        row.refuse("has no coordinates")
    windows = [as_window(span) for span in read_spans(row, "window", row.own_day())]
    depot = {"depot_id": key, "location": location, "load_s": row.quantity("load")}
    policy = {
        **{name: row.quantity(name) for name in _POLICY_NUMBERS},
        **{f"{name}_s": row.quantity(name) for name in _POLICY_DURATIONS},
        **{name: row.answer(name) for name in _POLICY_ANSWERS},
        "arrival_radius_m": row.quantity("arrival_radius"),
        "waiting": row.read("waiting", lambda cell: plain(cell).replace(" ", "_")),
        "progress": read_progress(row),
    }
    return [
        {
            "type": "fleet.configured",
            "depots": [present(depot | {"windows": windows or None})],
            "period_s": row.quantity("period"),
            "solve_s": row.quantity("solve"),
            "travel": read_travel(row),
            "policy": present(policy) or None,
        }
    ]


def _combine(events: list[Fields]) -> list[Fields]:
    """Make one event of all rows. A setting may stand in any row, or be the same in several."""
    fleet: Fields = {}
    policy: Fields = {}
    for event in events:
        fleet |= {"type": event["type"], "fleet_id": event["fleet_id"]}
        fleet.setdefault("depots", []).extend(event.pop("depots"))
        for settings, given in ((policy, event.pop("policy", {})), (fleet, event)):
            for name, value in given.items():
                if settings.setdefault(name, value) != value:
                    raise ValueError(f"{name} is the whole fleet's, but its rows differ")
    fleet |= {"policy": policy} if policy else {}
    if events and isinstance(verdict := decode(fleet), EventRejected):
        raise ValueError(verdict.detail)
    return [fleet] if events else []


def _lacks(columns: list[Column]) -> str | None:
    if any(column.field and column.field.name in place_fields("") for column in columns):
        return None
    return "has no coordinates; add lat and lon columns, or name them with --column 'HEADER=lat'"


DEPOTS = SheetKind(
    "depot", "depot_id", _VOCABULARY, "depot|warehouse|lager", _build, _lacks, combine=_combine
)
