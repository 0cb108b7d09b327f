"""The bodies that only HTTP has, and their place in the OpenAPI document."""

from typing import Any

import orjson
from fastapi import Response
from pydantic import BaseModel, ConfigDict

from routestream.dispatch import HistoryRow, Plan, RequestView
from routestream_schemas import EventRejected, Location, to_dict
from routestream_schemas.outputs import Moment


class _Answer(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class Problem(_Answer):
    """Why a call was refused."""

    detail: str


class LineOutcome(_Answer):
    """What became of one event of a body."""

    line: int
    """Its line, or its place in the array, from 1."""
    outcome: str
    """`applied`, `duplicate`, `stale`, `kept`, `ignored`, `rejected`, or `pending` at a timeout."""
    reason: str | None = None
    """Of a refusal, or of a warning about an event that was applied."""
    detail: str | None = None


class Receipt(_Answer):
    """What became of the events in a body."""

    accepted: int
    """These are durable, whatever else was refused."""
    rejected: list[EventRejected]
    """The first 1,000 refusals. `source.line` is the line, or the place in the array, from 1."""
    rejected_count: int
    outcomes: list[LineOutcome] | None = None
    """With `wait=true`: one for each event, in order."""


class FleetEntry(_Answer):
    """A fleet that is configured."""

    fleet_id: str


class UnconfiguredFleet(_Answer):
    """A fleet that events name, but that is not configured. Its id may be mistyped."""

    fleet_id: str
    waiting_events: int


class FleetList(_Answer):
    """The fleets that the caller may see."""

    fleets: list[FleetEntry]
    unconfigured: list[UnconfiguredFleet] | None = None
    """Left out when there are none."""


class RequestPage(_Answer):
    """Some of a fleet's requests, in the order of their ids."""

    requests: list[RequestView]
    next: str | None = None
    """If there are more: the `after` of the next page."""


class History(_Answer):
    """What happened to a fleet's requests."""

    rows: list[HistoryRow]
    vehicles: list[dict[str, Any]]
    """A summary of the rows for each vehicle."""


class Leg(_Answer):
    """The road to one stop."""

    start: Location
    end: Location
    points: list[tuple[float, float]]
    """Latitude and longitude of each corner."""


class Geometry(_Answer):
    """The roads of a route: from the vehicle to its first stop, and on from each to the next."""

    legs: list[Leg]
    """Empty if the vehicle does not drive on OSRM's roads, or the server does not answer."""


class Link(_Answer):
    """A new link. The service cannot show it again."""

    url: str
    token: str
    """The part of `url` after `#`. It is the bearer token of the link's own routes."""
    expires_at: Moment
    qr_code: str
    """`url` as a QR code: an SVG picture in a `data:` URL."""


class Health(_Answer):
    """The answer to a probe."""

    status: str


_MEANINGS = {
    401: "The token is missing or unknown.",
    403: "The token does not allow this, or another site's page is calling.",
    404: "There is no such thing.",
    413: "The body is over a limit.",
    422: "The call is malformed.",
    429: "The service is overloaded. Try again after `Retry-After` seconds.",
    503: "The broker, the disk or the fleet's owner is out of reach. Try again.",
}


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """Return the OpenAPI entries of these error statuses."""
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": _MEANINGS[status], "content": content} for status in statuses}


def answer(body: BaseModel, status: int = 200) -> Response:
    """Return a model as a JSON response."""
    return Response(orjson.dumps(fields_of(body)), status, media_type="application/json")


def fields_of(body: BaseModel) -> dict[str, Any]:
    """A model, with the messages in it just as they are on the topics."""
    fields = to_dict(body)
    if isinstance(body, Plan) and body.metrics:
        fields["metrics"] = to_dict(body.metrics)  # keeps a null `solve_s`
    return fields
