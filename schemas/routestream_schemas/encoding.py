"""Messages out: their JSON, topic and key."""

from typing import Any

import orjson
from pydantic import BaseModel

from routestream_schemas.base import SPARSE
from routestream_schemas.catalogue import TOPIC_OF_TYPE, Event, Output
from routestream_schemas.event import BaseEvent
from routestream_schemas.fleets import FleetConfigured
from routestream_schemas.outputs import PlanMetrics, RequestStatus, RouteUpdated
from routestream_schemas.quick_outputs import route_fields, status_fields
from routestream_schemas.quick_positions import quick_fields
from routestream_schemas.vehicles import VehiclePosition

_TIMES = {"time", "received_at"}


def to_dict(message: BaseModel) -> dict[str, Any]:
    """Return a message, or a part of one, as plain JSON values without its empty optionals."""
    if type(message) is VehiclePosition and message.timed:
        return quick_fields(message)
    if type(message) is RouteUpdated:
        return route_fields(message)
    if type(message) is RequestStatus:
        return status_fields(message)
    untimed = isinstance(message, BaseEvent) and not message.timed
    fields = message.model_dump(
        mode="json", exclude_none=True, exclude=_TIMES if untimed else None, context=SPARSE
    )
    if isinstance(message, FleetConfigured) and "travel" not in message.model_fields_set:
        del fields["travel"]  # the service warns when an omitted travel resets the fleet's
    if isinstance(message, PlanMetrics):
        fields["solve_s"] = message.solve_s
    return fields


def encode(message: Event | Output) -> bytes:
    """Return one line of UTF-8 JSON. `decode_stored` and `decode_output` read it back."""
    return orjson.dumps(to_dict(message))


def topic_of(message: Event | Output) -> str:
    """Return the message's topic, without any prefix."""
    return TOPIC_OF_TYPE[message.type]


def key_of(message: Event | Output) -> str:
    """Return the message's key: its fleet, then the vehicle of a route or request of a status."""
    if isinstance(message, RouteUpdated):
        return join_key(message.fleet_id, message.vehicle_id)
    if isinstance(message, RequestStatus):
        return join_key(message.fleet_id, message.request_id)
    return message.fleet_id


def join_key(*parts: str) -> str:
    """Join ids with `/`. Keys of as many parts are equal only if all their parts are.

    In every part but the last, `%` becomes `%25` and `/` becomes `%2F`.
    """
    escaped = [part.replace("%", "%25").replace("/", "%2F") for part in parts[:-1]]
    return "/".join([*escaped, parts[-1]])
