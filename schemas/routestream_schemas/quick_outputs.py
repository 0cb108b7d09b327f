"""Routes and statuses as plain JSON values, several times sooner than pydantic gives them.

Every order publishes a few of these. A test holds the result equal to pydantic's.
"""

from typing import Any

from pydantic import BaseModel

from routestream_schemas.outputs import RequestStatus, RouteUpdated, Stop
from routestream_schemas.times import format_time


def route_fields(route: RouteUpdated) -> dict[str, Any]:
    """Return a route's fields, without those that are None."""
    fields = _given(route)
    fields["time"] = format_time(route.time)
    fields["stops"] = [_stop_fields(stop) for stop in route.stops]
    fields["added"], fields["removed"] = list(route.added), list(route.removed)
    return fields


def status_fields(status: RequestStatus) -> dict[str, Any]:
    """Return a status's fields, without those that are None."""
    fields = _given(status)
    fields["time"] = format_time(status.time)
    if status.eta is not None:
        fields["eta"] = format_time(status.eta)
    for name in ("eta_range", "promised"):
        if span := fields.get(name):
            fields[name] = {"start": format_time(span.start), "end": format_time(span.end)}
    if status.metadata is not None or status.report is not None:
        fields |= status.model_dump(mode="json", exclude_none=True, include={"metadata", "report"})
    return fields


def _stop_fields(stop: Stop) -> dict[str, Any]:
    fields = stop.__dict__.copy()
    fields["location"] = _given(fields["location"])
    fields["leave_at"] = format_time(fields["leave_at"])
    fields["arrival"] = format_time(fields["arrival"])
    fields["start"] = format_time(fields["start"])
    fields["end"] = format_time(fields["end"])
    fields["late_s"] = float(fields["late_s"])
    fields["load"] = fields["load"].copy()
    if fields["request_id"] is None:
        del fields["request_id"]
    if fields["loading"] is None:
        del fields["loading"]
    else:
        fields["loading"] = list(fields["loading"])
    return fields


def _given(model: BaseModel) -> dict[str, Any]:
    return {name: value for name, value in model.__dict__.items() if value is not None}
