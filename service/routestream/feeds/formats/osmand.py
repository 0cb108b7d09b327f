"""The OsmAnd protocol, as phone apps speak it: a query string, a form, or JSON."""

import re
from typing import Any

from routestream.feeds.delivery import Delivery, parse_body, parse_form
from routestream.feeds.formats import Format, Message
from routestream.feeds.layout import Layout

_FORM = Layout(
    device_id=["id", "deviceid"],
    lat=["lat"],
    lon=["lon"],
    time=["timestamp"],
    speed=["speed"],
    speed_unit="knots",
    heading=["bearing", "heading"],
    accuracy=["accuracy"],
    valid=["valid"],
    time_optional=True,
    fix_optional=True,
)
_OSMAND_APP = _FORM.model_copy(update={"speed_unit": "mps"})
_JSON = Layout(
    device_id=["device_id", "id", "deviceid"],
    lat=["location.coords.latitude"],
    lon=["location.coords.longitude"],
    time=["location.timestamp"],
    speed=["location.coords.speed"],
    heading=["location.coords.heading"],
    accuracy=["location.coords.accuracy"],
    fix_optional=True,
)
_MILLISECONDS = re.compile(r"\d{13}")


def _parse(body: bytes) -> Any:
    if body.removeprefix(b"\xef\xbb\xbf").lstrip().startswith((b"{", b"[", b"\0")):
        return parse_body(body)
    return parse_form(body.decode("utf-8-sig", errors="replace"))


def _with_query(message: Message, delivery: Delivery) -> Message:
    fields = {**delivery.query, **message}
    fields.pop("token", None)  # the secret must not reach a dead letter
    if isinstance(place := fields.get("location"), str):
        fields["lat"], _, fields["lon"] = place.partition(",")
    return fields


def _choose(message: Message) -> int:
    if "device_id" in message or isinstance(message.get("location"), dict | list):
        return 2
    # Traccar's clients send knots, with the time in seconds. The OsmAnd app sends metres a second,
    # with the time in milliseconds. Nothing else in a request tells them apart.
    from_the_app = _MILLISECONDS.fullmatch(str(message.get("timestamp")))
    return 1 if from_the_app else 0


FORMAT = Format(
    [_FORM, _OSMAND_APP, _JSON], choose=_choose, parse=_parse, prepare=_with_query, resends=True
)
