"""GTFS-Realtime vehicle positions, as Protobuf or in its JSON form."""

from typing import Any

from google.protobuf.json_format import MessageToDict
from google.protobuf.message import DecodeError
from google.transit.gtfs_realtime_pb2 import FeedMessage

from routestream.feeds.delivery import Delivery, parse_body
from routestream.feeds.formats import Format, Message
from routestream.feeds.layout import Layout
from routestream.feeds.vendor_errors import error_text, vendor_error
from routestream_schemas.decoding import MalformedError

_NOT_A_FEED = "not a GTFS-Realtime FeedMessage, in Protobuf or JSON"


def _parse(body: bytes) -> Any:
    # Protobuf starts with a line feed and a length, which can look like the start of JSON.
    try:
        return parse_body(body)
    except MalformedError as error:
        if body.startswith((b"{", b"\0")):
            raise error
    try:
        return MessageToDict(FeedMessage.FromString(body))
    except DecodeError, TypeError, ValueError:
        raise MalformedError("invalid_json", _NOT_A_FEED) from None


def _live_vehicles(message: Message, delivery: Delivery) -> Message | None:
    if not message:
        return None
    entities = message.get("entity", [])
    if not isinstance(entities, list) or not message.keys() & {"header", "entity"}:
        if error_text(message):
            raise vendor_error("the vendor", message)
        raise MalformedError("invalid_field", _NOT_A_FEED)
    live = [entity for entity in entities if _is_live_vehicle(entity)]
    for entity in live:
        if entity["vehicle"].get("timestamp") in (0, "0"):
            del entity["vehicle"]["timestamp"]
    return {**message, "entity": live}


def _is_live_vehicle(entity: Any) -> bool:
    if not isinstance(entity, dict) or entity.get("isDeleted") or entity.get("is_deleted"):
        return False
    return isinstance(entity.get("vehicle"), dict)


_LAYOUT = Layout(
    # Some feeds only number their entities, so that id comes last.
    device_id=["entity.vehicle.vehicle.id", "entity.vehicle.vehicle.label", "entity.id"],
    lat=["entity.vehicle.position.latitude"],
    lon=["entity.vehicle.position.longitude"],
    time=["entity.vehicle.timestamp", "header.timestamp"],
    speed=["entity.vehicle.position.speed"],
    heading=["entity.vehicle.position.bearing"],
    time_optional=True,
    fix_optional=True,
)
FORMAT = Format([_LAYOUT], parse=_parse, prepare=_live_vehicles)
