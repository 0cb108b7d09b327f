"""Reads ordinary positions as rows, with the parsing and the checks done in one step in C.

Whatever this declines goes to the models, which also word every refusal.
"""

from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from routestream.runtime.record_times import sent_at
from routestream.transport.interface import Record
from routestream_schemas import parse_time
from routestream_schemas.decoding import parse_json
from routestream_schemas.limits import MAX_DISTANCE_M, MAX_ID_CHARS, MAX_TIME
from routestream_schemas.quick_positions import MAX_SPEED_MPS, Row

# A message this short cannot pass the limits on size and nesting, so they need no check.
_SHORT_BYTES = 400

_Id = Annotated[str, Meta(min_length=1, max_length=MAX_ID_CHARS)]
_Time = Annotated[float, Meta(ge=0, le=MAX_TIME)]
_Lat = Annotated[float, Meta(ge=-90, le=90)]
_Lon = Annotated[float, Meta(ge=-180, le=180)]
_Speed = Annotated[float, Meta(ge=0, le=MAX_SPEED_MPS)] | None
_Heading = Annotated[float, Meta(ge=0, le=360)] | None
_Accuracy = Annotated[float, Meta(ge=0, le=MAX_DISTANCE_M)] | None
_Name = _Id | None
_Row = tuple[_Id, _Name, _Name, _Name, _Time, _Time, _Lat, _Lon, _Speed, _Heading, _Accuracy]


class _Location(msgspec.Struct, forbid_unknown_fields=True, gc=False):
    lat: _Lat
    lon: _Lon


class _Position(msgspec.Struct, gc=False):
    location: _Location
    type: Literal["vehicle.position"] | None = None
    fleet_id: _Name = None
    vehicle_id: _Name = None
    device_id: _Name = None
    event_id: _Name = None
    time: float | str | None = None
    speed_mps: _Speed = None
    heading_deg: _Heading = None
    accuracy_m: _Accuracy = None
    request_id: msgspec.UnsetType | None = msgspec.UNSET
    """A message that has one is a request on the wrong topic."""


class StoredRows(msgspec.Struct):
    """A record of the journal. Each row's origin stays JSON, since few are ever needed."""

    format: int
    taken_at: float
    items: Annotated[list[tuple[_Row, msgspec.Raw]], Meta(min_length=1)]


_decode = msgspec.json.Decoder(_Position).decode
_decode_stored = msgspec.json.Decoder(StoredRows).decode


def read_row(value: bytes, record: Record, now: float) -> Row | None:
    """Return the position in a record's `value` as a row received at `now`, or None."""
    try:
        short = len(value) <= _SHORT_BYTES
        fix = _decode(value) if short else msgspec.convert(parse_json(value), _Position)
        time = fix.time
        # Most times are epoch seconds with few decimals, and this test is far quicker than a parse.
        if not (type(time) is float and 0 <= time <= MAX_TIME and round(time * 1e6) / 1e6 == time):
            time = parse_time(sent_at(record, now) if time is None else time)
    except ValueError, msgspec.DecodeError:
        return None
    fleet, vehicle, device = fix.fleet_id or "default", fix.vehicle_id, fix.device_id
    event, place = fix.event_id, fix.location
    if not (vehicle or device) or fix.request_id is None:
        return None
    if not f"{fleet}{vehicle or ''}{device or ''}{event or ''}".isprintable():
        return None
    speed, heading, accuracy = fix.speed_mps, fix.heading_deg, fix.accuracy_m
    return fleet, vehicle, device, event, time, now, place.lat, place.lon, speed, heading, accuracy


def read_stored_rows(value: bytes) -> StoredRows | None:
    """Return a record of the journal that holds nothing but rows, or None for any other."""
    try:
        stored = _decode_stored(value)
    except ValueError, msgspec.DecodeError:
        return None
    return stored if all(row[1] or row[2] for row, _ in stored.items) else None
