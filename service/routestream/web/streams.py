"""Server-sent events: a fleet's outputs, and on request its plan and the plan's changes."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import ExitStack, suppress

import orjson
from starlette.responses import StreamingResponse
from starlette.types import Receive, Scope, Send

from routestream.dispatch import Fleet
from routestream.runtime import OwnedElsewhere, Runtime, Unavailable, UnknownFleet
from routestream.runtime.subscriptions import Subscription
from routestream.web.bodies import overloaded
from routestream.web.plan_changes import PlanChanges
from routestream_schemas import Output, encode

MAX_STREAMS = 500
_OUTPUTS_EVERY_S = 0.05
_PLAN_EVERY_S = 0.5
_HEARTBEAT_S = 10
# Readers of the plan get this share of the event loop between them; more readers wait longer.
_SHARE_OF_LOOP = 0.1


class EventStream(StreamingResponse):
    """Closes what it holds however the response ends, even before its first byte."""

    media_type = "text/event-stream"

    def __init__(self, chunks: AsyncIterator[bytes], held: ExitStack) -> None:
        super().__init__(chunks, headers={"X-Accel-Buffering": "no"})  # for nginx
        self._held = held

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self._held:
            await super().__call__(scope, receive, send)


class Streams:
    """The open streams of one server."""

    def __init__(self) -> None:
        self.closing = False
        self._open: set[Subscription] = set()

    async def open(self, runtime: Runtime, fleet_id: str, *, with_plan: bool) -> EventStream:
        """Start a stream, or refuse with 429 if too many are open."""
        if len(self._open) >= MAX_STREAMS:
            raise overloaded(f"this instance has its limit of {MAX_STREAMS} open streams")
        with ExitStack() as held:
            outputs = held.enter_context(runtime.subscribe(fleet_id))
            self._open.add(outputs)
            held.callback(self._open.remove, outputs)
            reader = _Reader(runtime, fleet_id, outputs, PlanChanges() if with_plan else None)
            first = await reader.news(first=True)
            return EventStream(self._chunks(reader, first), held.pop_all())

    async def _chunks(self, reader: _Reader, first: bytes) -> AsyncIterator[bytes]:
        yield b"retry: 1000\n\n" + first
        last_sent = time.monotonic()
        with suppress(OwnedElsewhere, Unavailable):
            while not (self.closing or reader.outputs.ended):
                await asyncio.sleep(reader.pause(len(self._open)))
                chunk = await reader.news()
                if chunk or time.monotonic() - last_sent > _HEARTBEAT_S:
                    yield chunk or b":\n\n"
                    last_sent = time.monotonic()


class _Reader:
    def __init__(
        self, runtime: Runtime, fleet_id: str, outputs: Subscription, changes: PlanChanges | None
    ) -> None:
        self.outputs = outputs
        self._runtime, self._fleet_id, self._changes = runtime, fleet_id, changes
        self._work_s = 0.0

    def pause(self, readers: int) -> float:
        if self._changes is None:
            return _OUTPUTS_EVERY_S
        return min(_HEARTBEAT_S, max(_PLAN_EVERY_S, self._work_s * readers / _SHARE_OF_LOOP))

    async def news(self, *, first: bool = False) -> bytes:
        if self._changes is None:
            return _events(self.outputs.drain())
        try:
            async with self._runtime.read(self._fleet_id) as fleet:
                return self._news_of(fleet, self._changes, first)
        except UnknownFleet:
            return self._news_of(Fleet(self._fleet_id), self._changes, first)

    def _news_of(self, fleet: Fleet, changes: PlanChanges, first: bool) -> bytes:
        began = time.thread_time()
        outputs = self.outputs.drain()
        change = changes.since_last(fleet, outputs)
        # The first plan already holds what was published before it.
        chunk = b"" if first else _events(outputs)
        if change is not None:
            chunk += _event(change[0], orjson.dumps(change[1]))
        self._work_s = 0 if first else time.thread_time() - began
        return chunk


def _events(outputs: list[Output]) -> bytes:
    return b"".join(_event(output.type, encode(output)) for output in outputs)


def _event(name: str, data: bytes) -> bytes:
    return b"event: %s\ndata: %s\n\n" % (name.encode(), data)
