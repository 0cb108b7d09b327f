"""Passes a call about a fleet to the instance that owns it, so that any instance can answer."""

from collections.abc import AsyncIterator
from contextlib import suppress
from weakref import WeakSet

import httpx
from fastapi import Request, Response
from starlette.responses import JSONResponse, StreamingResponse
from starlette.types import Receive, Scope, Send

from routestream.web.streams import MAX_STREAMS

_HOP = "routestream-forwarded"
_BASE_URL = "routestream-base-url"
_PASSED_BACK = (
    "content-disposition",
    "content-length",
    "content-type",
    "retry-after",
    "www-authenticate",
    "x-accel-buffering",
)


def base_url_of(request: Request) -> str:
    """Return the address at which the caller reached the service, also in a forwarded call."""
    return request.headers.get(_BASE_URL) or str(request.base_url)


def unavailable(cause: str) -> Response:
    """Return a 503 that asks the caller to try again in a second."""
    return JSONResponse({"detail": cause}, 503, {"Retry-After": "1"})


class Forwarder:
    """Makes a caller's request again at another instance, and relays the answer."""

    def __init__(self) -> None:
        self._streams: WeakSet[httpx.Response] = WeakSet()
        self._client = httpx.AsyncClient(
            timeout=httpx.Timeout(30, connect=2, pool=1),
            limits=httpx.Limits(max_connections=2 * MAX_STREAMS, max_keepalive_connections=0),
            trust_env=False,
        )

    async def forward(self, request: Request, owner_url: str | None) -> Response:
        """The owner's answer. It checks the caller's token again, and never passes the call on."""
        if _HOP in request.headers:
            return unavailable("the fleet is moving between instances; try again shortly")
        if owner_url is None:
            return unavailable("another instance owns the fleet, and has no advertise_url")
        headers = [(_HOP.encode(), b"1"), (_BASE_URL.encode(), base_url_of(request).encode())]
        headers += [pair for pair in request.headers.raw if pair[0] == b"authorization"]
        target = request.scope["raw_path"] + b"?" + request.scope["query_string"]
        try:
            call = self._client.build_request(
                request.method,
                owner_url,
                headers=headers,
                content=getattr(request.state, "body", None),
                # As it came: a URL would be normalised, and an id may be `..`.
                extensions={"target": httpx.URL(owner_url).raw_path.rstrip(b"/") + target},
            )
            answer = await self._client.send(call, stream=True)
        except httpx.HTTPError, httpx.InvalidURL:
            return unavailable("the instance that owns the fleet does not answer; try again")
        if "content-length" not in answer.headers:
            self._streams.add(answer)
        return _Relay(answer)

    async def end_streams(self) -> None:
        """End the relayed streams, which would otherwise hold up a shutdown."""
        for answer in list(self._streams):
            await answer.aclose()

    async def close(self) -> None:
        """Close the connections to other instances."""
        await self._client.aclose()


class _Relay(StreamingResponse):
    def __init__(self, answer: httpx.Response) -> None:
        self._answer = answer
        headers = {name: answer.headers[name] for name in _PASSED_BACK if name in answer.headers}
        super().__init__(self._chunks(), answer.status_code, headers)

    async def _chunks(self) -> AsyncIterator[bytes]:
        with suppress(httpx.HTTPError):  # the owner has gone, and the reader will connect again
            async for chunk in self._answer.aiter_raw():
                yield chunk

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            await self._answer.aclose()
