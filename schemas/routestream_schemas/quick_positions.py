"""A short cut for ordinary positions, which far outnumber all other messages.

It gives exactly what the models give, and leaves anything unusual or wrong to them.
"""

from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel

from routestream_schemas.limits import MAX_DISTANCE_M, MAX_ID_CHARS, MAX_TIME
from routestream_schemas.places import Location
from routestream_schemas.times import format_time, parse_time
from routestream_schemas.vehicles import VehiclePosition

Row = Sequence[Any]
"""An ordinary position as plain values: `fleet_id`, `vehicle_id`, `device_id`, `event_id`, `time`,
`received_at`, `lat`, `lon`, `speed_mps`, `heading_deg`, `accuracy_m`. Journals store this order."""

MAX_SPEED_MPS = 1e6

_ROW_LENGTH = 11
_NUMBERS = (float, int)
_FIELDS = set(VehiclePosition.model_fields)
_LAT_AND_LON = {"lat", "lon"}
_set_values, _set_given, _set_extra, _set_private = (
    vars(BaseModel)[slot].__set__
    for slot in (
        "__dict__",
        "__pydantic_fields_set__",
        "__pydantic_extra__",
        "__pydantic_private__",
    )
)


def quick_position(fields: dict[str, Any]) -> VehiclePosition | None:
    """Return the position, or None if the models must judge these fields."""
    if (row := _quick_row(fields)) is None:
        return None
    given = {name for name in _FIELDS if fields.get(name) is not None}
    return _position(row, given | {"time", "received_at"})


def _quick_row(fields: dict[str, Any]) -> Row | None:
    get = fields.get
    place, time = get("location"), get("time")
    if type(place) is not dict or len(place) != 2:
        return None
    try:
        now = parse_time(time if get("received_at") is None else get("received_at"))
        time = now if time is None else parse_time(time)
    except ValueError:
        return None
    fleet_id = get("fleet_id")
    row = (
        "default" if fleet_id is None else fleet_id,
        get("vehicle_id"),
        get("device_id"),
        get("event_id"),
        time,
        now,
        place.get("lat"),
        place.get("lon"),
        get("speed_mps"),
        get("heading_deg"),
        get("accuracy_m"),
    )
    return row if is_ordinary(row) else None


def position_of(row: Row) -> VehiclePosition:
    """Return the model of a row that `is_ordinary`."""
    return _position(row, _FIELDS)


def location_of(lat: float, lon: float) -> Location:
    """Return the location of a row that `is_ordinary`."""
    point = {"lat": float(lat), "lon": float(lon), "x": None, "y": None, "index": None}
    return _unchecked(Location, point, _LAT_AND_LON)


def row_of(position: VehiclePosition) -> Row | None:
    """Return a position as a row, or None if it is not an ordinary one with a time."""
    place = position.location
    if not position.timed or place.index is not None:
        return None
    row = (
        *(position.fleet_id, position.vehicle_id, position.device_id, position.event_id),
        *(position.time, position.received_at, place.lat, place.lon),
        *(position.speed_mps, position.heading_deg, position.accuracy_m),
    )
    return row if is_ordinary(row) else None


def quick_fields(position: VehiclePosition) -> dict[str, Any]:
    """Return a timed position as plain JSON values."""
    fields = {name: value for name, value in position.__dict__.items() if value is not None}
    fields["time"] = format_time(position.time)
    fields["received_at"] = format_time(position.received_at)
    place = position.location.__dict__
    fields["location"] = {name: value for name, value in place.items() if value is not None}
    return fields


def is_ordinary(row: Row) -> bool:
    """Say whether a row is a valid position, by latitude and longitude."""
    if len(row) != _ROW_LENGTH:
        return False
    fleet, vehicle, device, event, time, received_at, lat, lon, speed, heading, accuracy = row
    for name in (fleet, vehicle, device, event):
        if name is not None and not (
            type(name) is str and 0 < len(name) <= MAX_ID_CHARS and name.isprintable()
        ):
            return False
    return bool(
        fleet
        and (vehicle or device)
        and (type(time) is float and 0 <= time <= MAX_TIME)
        and (type(received_at) is float and 0 <= received_at <= MAX_TIME)
        and (type(lat) in _NUMBERS and -90 <= lat <= 90)
        and (type(lon) in _NUMBERS and -180 <= lon <= 180)
        and (speed is None or (type(speed) in _NUMBERS and 0 <= speed <= MAX_SPEED_MPS))
        and (heading is None or (type(heading) in _NUMBERS and 0 <= heading <= 360))
        and (accuracy is None or (type(accuracy) in _NUMBERS and 0 <= accuracy <= MAX_DISTANCE_M))
    )


def _position(row: Row, given: set[str]) -> VehiclePosition:
    fleet, vehicle, device, event, time, received_at, lat, lon, speed, heading, accuracy = row
    values = {
        "type": "vehicle.position",
        "fleet_id": fleet,
        "time": time,
        "received_at": received_at,
        "event_id": event,
        "vehicle_id": vehicle,
        "device_id": device,
        "location": location_of(lat, lon),
        "speed_mps": None if speed is None else float(speed),
        "heading_deg": None if heading is None else float(heading),
        "accuracy_m": None if accuracy is None else float(accuracy),
    }
    return _unchecked(VehiclePosition, values, given)


def _unchecked[Model: BaseModel](
    model: type[Model], values: dict[str, Any], given: set[str]
) -> Model:
    """Do what `model_construct` does, without its search for aliases and defaults.

    The models are frozen, so they can share one `given`.
    """
    instance = object.__new__(model)
    _set_values(instance, values)
    _set_given(instance, given)
    _set_extra(instance, None)
    _set_private(instance, None)
    return instance
