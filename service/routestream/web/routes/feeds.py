"""`/v1/feeds/{name}`: positions in a vendor's own format."""

import asyncio
from functools import partial

from fastapi import APIRouter, HTTPException, Request, Response

from routestream.feeds import MAX_BODY_BYTES, Delivery
from routestream.web.answers import problems
from routestream.web.context import BEARER, PathId, TheService
from routestream.web.openapi import FEED_BODY
from routestream_schemas import Source

# A larger delivery is read on a thread, so that the fleets go on meanwhile.
_SMALL_BYTES = 32 * 1024

router = APIRouter(
    tags=["Input"], dependencies=[BEARER], responses=problems(401, 403, 404, 413, 422, 429, 503)
)


# A tracker may add a slash to the address that it is given, and may follow no redirect. One that is
# set up by QR code drops the query, so the secret may follow the name.
@router.api_route(
    "/v1/feeds/{name:id}/{secret:last_id}", methods=["GET", "POST"], include_in_schema=False
)
@router.api_route("/v1/feeds/{name:id}/", methods=["GET", "POST"], include_in_schema=False)
@router.post("/v1/feeds/{name:id}", openapi_extra=FEED_BODY)
@router.get("/v1/feeds/{name:id}", name="send_to_feed_by_query")
async def send_to_feed(name: PathId, request: Request, service: TheService) -> Response:
    """Take positions for a feed that the settings name, and answer as its sender expects.

    A feed with a `secret` takes that: in `Authorization`, as `?token=`, or in the path, as
    `/v1/feeds/{name}/SECRET`. Any other needs a token that may write to the feed's fleet.
    """
    if request.method == "HEAD":  # FastAPI gives it to any GET route, but this one stores positions
        raise HTTPException(405, headers={"Allow": "GET, POST"})
    runtime, feed = service.runtime, service.feeds.get(name)
    if feed is None or feed.settings.secret is None:
        caller = service.keyring.grant(request.headers.get("authorization"))
        if feed is None:
            raise HTTPException(404, f"the settings name no feed {name!r}")
        caller.require_write()
        caller.require_fleet(feed.settings.fleet_id)
    async with service.bodies.read(request, MAX_BODY_BYTES) as body:
        query = request.scope["query_string"].decode(errors="replace")
        delivery = Delivery(
            body, dict(request.headers), query, path_secret=request.path_params.get("secret", "")
        )
        if feed.settings.secret is not None and not feed.admits(delivery):
            challenge = {"WWW-Authenticate": 'Basic realm="routestream"'}
            raise HTTPException(401, "the feed's secret is missing or wrong", challenge)
        source = Source(feed=name)
        event_clock = runtime.settings.clock == "event"
        read = partial(feed.read, now=runtime.now(), event_clock=event_clock, source=source)
        small = len(body) < _SMALL_BYTES
        reading = read(delivery) if small else await asyncio.to_thread(read, delivery)
        sources = [source] * len(reading.positions)
        await runtime.submit(reading.positions, sources, reading.rejected)
    if reading.skipped:
        runtime.metrics.event("vehicle.position", "skipped", reading.skipped)
    expected = feed.answer(reading)
    return Response(expected.body, expected.status, media_type="application/json")
