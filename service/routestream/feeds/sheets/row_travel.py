"""How a vehicle or a fleet travels, and how its progress is known: the columns they share."""

from routestream.feeds.sheets.fields import spell
from routestream.feeds.sheets.kind import Fields, present
from routestream.feeds.sheets.numbers import read_number
from routestream.feeds.sheets.row import Row
from routestream.feeds.sheets.table import Cell, plain, text_of

TRAVEL_HEADERS = [
    spell("travel", "text"),
    spell("speed", "speed", "averagespeed avgspeed travelspeed"),
    spell("detour", "number", "detourfactor traveldetour"),
    spell("osrm", "text", "osrmserver"),
    spell("matrix", "text", "matrixname"),
    spell("progress", "text"),
]


def read_travel(row: Row) -> Fields | None:
    """Return the `travel` of a row's one column for it: a speed, an OSRM server or a matrix."""
    given = [name for name in ("travel", "speed", "osrm", "matrix") if row.has(name)]
    if len(given) > 1:
        row.refuse("each says how to travel; fill in only one", *given)
    for kind in ("osrm", "matrix"):
        if row.has(kind):
            return {"kind": kind, "name": row.text(kind)}
    travel = row.read("travel", _travel) or {"kind": "straight"}
    if travel["kind"] == "straight":
        travel |= present({"speed_kmh": row.quantity("speed"), "detour": row.quantity("detour")})
    return travel if given or row.has("detour") else None


def read_progress(row: Row) -> str | None:
    """Return `reported` or `assumed`, as written. The message's own check refuses other words."""
    return row.read("progress", plain)


def _travel(cell: Cell) -> Fields:
    kind, _, name = text_of(cell).replace(":", " ", 1).partition(" ")
    if kind.lower() in ("osrm", "matrix", "straight"):
        return present({"kind": kind.lower(), "name": name.strip() or None})
    try:
        return {"kind": "straight", "speed_kmh": read_number(cell, ".", "speed", None)}
    except ValueError:
        forms = "a speed such as 25 km/h, 'osrm NAME' or 'matrix NAME'"
        raise ValueError(f"{text_of(cell)!r} is not {forms}") from None
