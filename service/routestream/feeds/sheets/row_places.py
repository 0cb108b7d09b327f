"""A row's locations, and the headers that hold them."""

import re

from routestream.feeds.sheets.fields import Field, spell
from routestream.feeds.sheets.numbers import read_degrees
from routestream.feeds.sheets.row import Row
from routestream.feeds.sheets.table import Cell, plain, text_of

_PARTS = {
    "lat": ("degrees", "lat latitude gpslat breitengrad breite latitud"),
    "lon": ("degrees", "lon lng long longitude gpslon gpslng langengrad laengengrad longitud"),
    "coordinates": ("text", "coordinates coords latlon latlng latlong gps koordinaten"),
    "x": ("number", "x xm xcoord"),
    "y": ("number", "y ym ycoord"),
    "matrix_index": ("number", "matrixindex"),
}
_BETWEEN = (r" ?[;/] ?", ", ", ",", r"(?<=[\dns]) (?=[-\dew])")


def place_headers(prefix: str, spelt: str) -> list[dict[str, Field]]:
    """Return the headers of a place whose fields start with `prefix`."""
    return [spell(prefix + part, *kind, prefixes=spelt) for part, kind in _PARTS.items()]


def place_fields(prefix: str) -> list[str]:
    """Return the names of the fields that can hold a place."""
    return [prefix + part for part in _PARTS]


def read_place(row: Row, prefix: str) -> dict[str, float] | None:
    """Return the location in the fields that start with `prefix`, or None if all are empty."""
    if not row.has(*place_fields(prefix)):
        return None
    lat = row.read(f"{prefix}lat", lambda cell: read_degrees(cell, "ns"))
    lon = row.read(f"{prefix}lon", lambda cell: read_degrees(cell, "ew"))
    if not row.has(f"{prefix}lat", f"{prefix}lon"):
        lat, lon = row.read(f"{prefix}coordinates", read_coordinates) or (None, None)
    if lat == 0 and lon == 0:
        row.refuse(
            "0, 0 is in the ocean; its address was probably not found", *place_fields(prefix)
        )
    place = {"lat": lat, "lon": lon, "index": row.quantity(f"{prefix}matrix_index")}
    if lat is None and lon is None:
        place |= {"x": row.quantity(f"{prefix}x"), "y": row.quantity(f"{prefix}y")}
    return {name: value for name, value in place.items() if value is not None}


def read_coordinates(cell: Cell) -> tuple[float, float]:
    """Return a latitude and a longitude that share a cell."""
    for between in _BETWEEN:
        parts = re.split(between, plain(cell).strip("()"))
        if len(parts) == 2:
            return read_degrees(parts[0], "ns"), read_degrees(parts[1], "ew")
    raise ValueError(f"{text_of(cell)!r} is not a latitude and a longitude such as 48.858, 2.294")
