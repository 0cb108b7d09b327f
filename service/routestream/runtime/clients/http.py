"""Sends events to a service's HTTP API, and follows a fleet's stream."""

import asyncio
import time
from collections.abc import AsyncIterator, Collection, Iterable, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from typing import Any, Self
from urllib.parse import quote

import httpx

from routestream.runtime.receipts import EventOutcome
from routestream.runtime.subscriptions import Subscription
from routestream.transport.interface import Unavailable
from routestream_schemas import (
    OUTPUT_TOPICS,
    Event,
    EventRejected,
    PlanRequested,
    decode_output,
    encode,
    topic_of,
)

_BODY_EVENTS = 1000
_BODY_BYTES = 4 * 1024 * 1024
_OVERLOAD_PATIENCE_S = 300
_ANSWER_S = 60
_PAGE = 1000


class HttpFailure(Unavailable):
    """The service answered, with a `status` that is not a success."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


class HttpClient:
    """A client of a service's HTTP API. Its methods raise `Unavailable`."""

    def __init__(self, url: str, token: str | None = None) -> None:
        try:
            address = httpx.URL(url if "://" in url else f"http://{url}")
        except httpx.InvalidURL:
            address = httpx.URL()
        if address.scheme not in ("http", "https") or not address.host:
            raise Unavailable("the service's URL must look like http://127.0.0.1:8080")
        if token and not (token.isascii() and token.isprintable()):
            raise Unavailable("a token has only printable ASCII characters")
        self._shown = f"{address.scheme}://{address.netloc.decode()}"
        headers = {"Authorization": f"Bearer {token.strip()}"} if token else {}
        self._http = httpx.AsyncClient(base_url=address, headers=headers, timeout=_ANSWER_S)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._http.aclose()

    async def send(self, events: Iterable[Event]) -> list[EventRejected]:
        """Wait out an overload. Return the refusals; `source.line` counts the events from 1."""
        refusals: list[EventRejected] = []
        sent = 0
        for lines in _bodies(events):
            for refusal in self._refusals(await self._post(lines)):
                source = refusal.source.model_copy(
                    update={"line": sent + (refusal.source.line or 1)}
                )
                refusals.append(refusal.model_copy(update={"source": source}))
            sent += len(lines)
        return refusals

    async def send_and_wait(
        self, events: Iterable[Event], timeout_s: float = 30
    ) -> list[EventOutcome]:
        """Send events, and return each one's outcome once it is applied.

        `timeout_s` is for each thousand events. Those still not applied then are `pending`.
        """
        outcomes: list[EventOutcome] = []
        for lines in _bodies(events):
            response = await self._post(lines, wait_s=timeout_s)
            refused = {each.source.line: each for each in self._refusals(response)}
            try:
                words = {each["line"]: each["outcome"] for each in response.json()["outcomes"]}
            except ValueError, KeyError, TypeError:
                raise Unavailable(
                    f"{self._shown} took the events, but is too old to say what became of them"
                ) from None
            for line in range(1, len(lines) + 1):
                outcomes.append(EventOutcome(words.get(line, "pending"), refused.get(line)))
        return outcomes

    async def search(self, fleet_id: str, timeout_s: float = 300) -> bool:
        """Ask for a search of a fleet's plan. Say whether it was adopted in time."""
        (result,) = await self.send_and_wait([PlanRequested(fleet_id=fleet_id)], timeout_s)
        return result.outcome == "applied"

    async def plan(self, fleet_id: str) -> dict[str, Any]:
        """Return a fleet's whole plan."""
        return await self.get(fleet_id, "plan")

    async def fleet(self, fleet_id: str) -> dict[str, Any]:
        """Return a fleet's settings, as they stand."""
        return await self.get(fleet_id)

    async def requests(self, fleet_id: str, **query: object) -> list[dict[str, Any]]:
        """Return a fleet's open and finished requests, from all pages."""
        requests: list[dict[str, Any]] = []
        after = None
        while True:
            page = await self.get(fleet_id, "requests", **query, after=after, limit=_PAGE)
            requests += page["requests"]
            if (after := page.get("next")) is None:
                return requests

    async def history(
        self, fleet_id: str, date: str | None = None, timezone: str | None = None
    ) -> list[dict[str, Any]]:
        """Return what happened to each request: of one day, or of all that are kept."""
        answer = await self.get(fleet_id, "history", date=date, timezone=timezone, format="json")
        return list(answer["rows"])

    async def get(self, fleet_id: str, path: str = "", **query: object) -> dict[str, Any]:
        """Return the JSON at a path under a fleet. Parameters that are None are left out."""
        given = {name: str(value) for name, value in query.items() if value is not None}
        with self._reaching():
            response = await self._http.get(
                f"{_path_of(fleet_id)}/{path}".rstrip("/"), params=given
            )
        if response.status_code == 200:
            with suppress(ValueError, TypeError):
                return dict(response.json())
        raise self._failure(response)

    @asynccontextmanager
    async def follow(
        self, topics: Collection[str] = OUTPUT_TOPICS, fleet_id: str | None = None
    ) -> AsyncIterator[Subscription]:
        """Follow one fleet, `default` if none is named. The iterator ends when the stream does."""
        path = f"{_path_of(fleet_id or 'default')}/stream"
        request = self._http.build_request("GET", path, timeout=httpx.Timeout(60, read=120))
        with self._reaching():
            response = await self._http.send(request, stream=True)
        try:
            if response.status_code != 200:
                await response.aread()
                raise self._failure(response)
            with Subscription(fleet_id, lambda _: None) as outputs:
                reading = asyncio.create_task(_read_stream(response, topics, outputs))
                try:
                    yield outputs
                finally:
                    reading.cancel()
                    await asyncio.wait([reading])
        finally:
            await response.aclose()

    async def _post(self, lines: list[bytes], wait_s: float | None = None) -> httpx.Response:
        body = b"\n".join(lines) + b"\n"
        query = {} if wait_s is None else {"wait": "true", "timeout_s": f"{wait_s:g}"}
        give_up_at = time.monotonic() + _OVERLOAD_PATIENCE_S
        headers = {"Content-Type": "application/x-ndjson"}
        while True:
            with self._reaching():
                response = await self._http.post(
                    "v1/events",
                    content=body,
                    headers=headers,
                    params=query,
                    timeout=_ANSWER_S + (wait_s or 0),
                )
            # Only a 429 is sure to have taken nothing, so only that is sent again.
            if response.status_code != 429 or time.monotonic() > give_up_at:
                return response
            await asyncio.sleep(1)

    def _refusals(self, response: httpx.Response) -> list[EventRejected]:
        if response.status_code in (200, 202, 422):
            with suppress(ValueError, KeyError, TypeError):
                return [EventRejected.model_validate(each) for each in response.json()["rejected"]]
        raise self._failure(response)

    @contextmanager
    def _reaching(self) -> Iterator[None]:
        try:
            yield
        except httpx.HTTPError as error:
            cause = str(error) or type(error).__name__
            raise Unavailable(
                f"cannot reach {self._shown}: {cause}; is `routestream serve` running there?"
            ) from None

    def _failure(self, response: httpx.Response) -> Unavailable:
        detail = response.reason_phrase
        with suppress(ValueError, KeyError, TypeError):
            detail = str(response.json()["detail"])
        status = response.status_code
        return HttpFailure(f"{self._shown} answered {status}: {detail}", status)


def _path_of(fleet_id: str) -> str:
    return "v1/fleets/" + quote(fleet_id, safe="").replace(".", "%2E")


def _bodies(events: Iterable[Event]) -> Iterator[list[bytes]]:
    lines: list[bytes] = []
    size = 0
    for event in events:
        lines.append(encode(event))
        size += len(lines[-1])
        if len(lines) == _BODY_EVENTS or size >= _BODY_BYTES:
            yield lines
            lines, size = [], 0
    if lines:
        yield lines


async def _read_stream(response: httpx.Response, topics: Collection[str], to: Subscription) -> None:
    # Split on bytes: httpx's own lines also end at U+2028, which JSON text may hold.
    rest = b""
    with suppress(httpx.HTTPError):
        async for chunk in response.aiter_bytes():
            *lines, rest = (rest + chunk).split(b"\n")
            for line in lines:
                if line.startswith(b"data:"):
                    with suppress(ValueError):  # the map's own events are not outputs
                        output = decode_output(line.removeprefix(b"data:"))
                        if topic_of(output) in topics:
                            to.put(output)
    to.end("stopped")
