"""Geotab's `LogRecord`s: the answer of `GetFeed` or `Get`, or records one by one."""

from routestream.feeds.delivery import Delivery
from routestream.feeds.formats import Format, Message
from routestream.feeds.layout import Layout
from routestream.feeds.vendor_errors import vendor_error


def _as_page(message: Message, delivery: Delivery) -> Message | None:
    if message.get("error"):
        raise vendor_error("Geotab", message)
    records = message.get("result", message)
    if isinstance(records, dict):
        records = records.get("data", records)
    return {"data": records} if message else None


_LAYOUT = Layout(
    device_id=["data.device.id"],
    lat=["data.latitude"],
    lon=["data.longitude"],
    time=["data.dateTime"],
    speed=["data.speed"],
    speed_unit="kmh",
)
FORMAT = Format([_LAYOUT], prepare=_as_page)
