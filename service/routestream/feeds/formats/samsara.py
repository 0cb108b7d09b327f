"""Samsara's Kafka connector, and its pages of vehicle stats, locations, or location and speed."""

import base64
import hmac

from routestream.feeds.delivery import Delivery
from routestream.feeds.formats import Format, Message
from routestream.feeds.layout import Layout
from routestream.feeds.vendor_errors import vendor_error

_CONNECTOR = Layout(
    device_id=["asset.id"],
    lat=["location.latitude"],
    lon=["location.longitude"],
    time=["happenedAtTime"],
    speed=["speed.gpsSpeedMetersPerSecond", "speed.ecuSpeedMetersPerSecond"],
    heading=["location.headingDegrees"],
    accuracy=["location.accuracyMeters"],
    fix_optional=True,
)
_STATS = Layout(
    device_id=["data.id"],
    lat=["data.gps.latitude"],
    lon=["data.gps.longitude"],
    time=["data.gps.time"],
    speed=["data.gps.speedMilesPerHour"],
    speed_unit="mph",
    heading=["data.gps.headingDegrees"],
    fix_optional=True,
)
_LOCATION_AND_SPEED = _CONNECTOR.model_copy(
    update={
        name: [f"data.{path}" for path in paths]
        for name, paths in _CONNECTOR
        if isinstance(paths, list)
    }
)
_LOCATIONS = Layout(
    device_id=["data.id"],
    lat=["data.locations.latitude"],
    lon=["data.locations.longitude"],
    time=["data.locations.time"],
    speed=["data.locations.speed"],
    speed_unit="mph",
    heading=["data.locations.heading"],
    fix_optional=True,
)


def _prepare(message: Message, delivery: Delivery) -> Message | None:
    if "eventType" in message:  # pings and alerts share a webhook's address, and hold no fix
        return None
    if "message" in message and not message.keys() & {"data", "asset"}:
        raise vendor_error("Samsara", message["message"])
    if "data" not in message:
        return message
    page = message["data"]
    entries = page if isinstance(page, list) else [] if page is None else [page]
    for entry in entries:
        # The snapshot of locations has one where their feed has a list.
        if isinstance(entry, dict) and "asset" not in entry and "location" in entry:
            entry["locations"] = entry.pop("location")
    return {**message, "data": entries}


def _choose(message: Message) -> int:
    if "data" not in message:
        return 0
    keys = {key for entry in message["data"] if isinstance(entry, dict) for key in entry}
    return 1 if "asset" in keys else 2 if "locations" in keys else 3


def _is_signed(delivery: Delivery, secret: str) -> bool:
    """The signature's age is not checked, since a fix that is sent again changes nothing."""
    try:
        key = base64.b64decode(secret, validate=True)
    except ValueError:
        return False
    signed = f"v1:{delivery.headers.get('x-samsara-timestamp', '')}:".encode(errors="replace")
    expected = "v1=" + hmac.new(key, signed + delivery.body, "sha256").hexdigest()
    given = delivery.headers.get("x-samsara-signature", "")
    return hmac.compare_digest(given.encode(errors="replace"), expected.encode())


FORMAT = Format(
    [_CONNECTOR, _LOCATION_AND_SPEED, _LOCATIONS, _STATS],
    choose=_choose,
    prepare=_prepare,
    is_signed=_is_signed,
    resends=True,
)
