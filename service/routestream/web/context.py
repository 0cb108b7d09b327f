"""What the routes work with, and how a route asks for it."""

import asyncio
from dataclasses import dataclass, field
from typing import Annotated

from fastapi import Depends, Path, Request
from fastapi.security import HTTPBearer

from routestream.dispatch import Fleet
from routestream.feeds import Feed
from routestream.runtime import Runtime
from routestream.web.access import Grant, Keyring
from routestream.web.bodies import BodyReader
from routestream.web.forwarding import Forwarder
from routestream.web.settings import MapSettings
from routestream.web.streams import Streams
from routestream_schemas.limits import MAX_ID_CHARS


@dataclass(frozen=True)
class Service:
    """The parts of one HTTP server that its routes share."""

    runtime: Runtime
    keyring: Keyring
    map: MapSettings
    feeds: dict[str, Feed]
    bodies: BodyReader
    streams: Streams
    forwarder: Forwarder
    public_url: str | None = None
    sheet_turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    """Held while a sheet is read or written, so that only one at a time takes memory."""


def clock_of(runtime: Runtime, fleet: Fleet) -> float:
    """Return the time that it is for a fleet: the wall's, or its own under an event clock."""
    return fleet.now if runtime.settings.clock == "event" else runtime.now()


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]

# Only declares the scheme in the OpenAPI document; the keyring does the checking.
BEARER = Depends(HTTPBearer(auto_error=False, description="Needed when the service has tokens."))


async def _caller(request: Request, service: TheService, _: Annotated[object, BEARER]) -> Grant:
    return service.keyring.grant(request.headers.get("authorization"))


Caller = Annotated[Grant, Depends(_caller)]
PathId = Annotated[str, Path(max_length=MAX_ID_CHARS, description="Percent-encoded, `/` too.")]


async def _writer(caller: Caller) -> None:
    caller.require_write()


WRITER = Depends(_writer)
"""Refuses a token that may only read."""


async def _fleet_id(fleet_id: PathId, caller: Caller) -> str:
    caller.require_fleet(fleet_id)
    return fleet_id


FleetId = Annotated[str, Depends(_fleet_id)]
"""The fleet in the path, which the caller's token reaches."""
