"""The bodies that only HTTP has, and their place in the OpenAPI document."""

from typing import Any

import orjson
from fastapi import Response
from pydantic import BaseModel, ConfigDict

from routestream.dispatch import Plan
from routestream_schemas import EventRejected, to_dict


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
