"""Checks the link that a caller presents, and gives the fleet behind it."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Annotated, Literal

from fastapi import Depends, HTTPException, Request

from routestream.dispatch import Fleet
from routestream.runtime import Runtime, UnknownFleet
from routestream.web.access import bearer_secret, unauthorized
from routestream.web.context import BEARER, clock_of
from routestream.web.links.tokens import fleet_of, link_id_of

Subject = Literal["vehicle_id", "request_id"]


@dataclass(frozen=True)
class Presented:
    """A token that has the form of a link's. Only its fleet knows whether it is one."""

    fleet_id: str
    link_id: str


@dataclass(frozen=True)
class Opened:
    """A valid link, with the one vehicle or request that it opens."""

    fleet: Fleet
    subject_id: str
    salt: str
    now: float


def link_ended() -> HTTPException:
    """Return the one answer to every bad link, which tells nothing of what exists."""
    return unauthorized("this link is unknown, has expired or was revoked")


async def _presented(request: Request, _: Annotated[object, BEARER]) -> Presented:
    token = bearer_secret(request.headers.get("authorization")) or ""
    fleet_id = fleet_of(token)
    if fleet_id is None:
        raise link_ended()
    return Presented(fleet_id, link_id_of(token))


PresentedLink = Annotated[Presented, Depends(_presented)]


@asynccontextmanager
async def open_link(
    runtime: Runtime, presented: Presented, subject: Subject
) -> AsyncIterator[Opened]:
    """Give what a link of this kind opens, or refuse with 401. Do not await inside the block."""
    try:
        async with runtime.read(presented.fleet_id) as fleet:
            link, now = fleet.link(presented.link_id), clock_of(runtime, fleet)
            if link is None or link.expires_at <= now or link.kind != subject:
                raise link_ended()
            yield Opened(fleet, link.subject_id, link.salt, now)
    except UnknownFleet:
        raise link_ended() from None
