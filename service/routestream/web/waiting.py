"""Applies an event that a route has made itself, and waits for the fleet's verdict."""

from typing import Any

from fastapi import HTTPException

from routestream.runtime import Runtime, Unavailable
from routestream_schemas import EventRejected


async def apply_event(runtime: Runtime, fields: dict[str, Any]) -> None:
    """Return once the event is applied and committed. A refusal becomes a 422."""
    event = runtime.decode(fields)
    if isinstance(event, EventRejected):
        raise HTTPException(422, event.detail)
    (outcome,) = await runtime.submit_and_wait([event])
    if outcome.outcome == "rejected" and outcome.rejection:
        raise HTTPException(422, outcome.rejection.detail)
    if outcome.outcome == "pending":
        raise Unavailable("the fleet has not got to this call yet; try again")
