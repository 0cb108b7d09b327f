"""A real runtime and its HTTP server on a thread, for tests that call it as a client does."""

import asyncio
import json
import threading
import time
from contextlib import AsyncExitStack, contextmanager
from urllib.parse import quote

import httpx

from routestream.runtime import Runtime, Settings
from routestream.web.server import HttpServer
from routestream.web.settings import AccessSettings, MapSettings

DEADLINE_S = 60
_TLS = httpx.create_ssl_context()  # never used, but slow for each client to make


class Served:
    def __init__(self, folder, *, access=None, map=None, wait=True, **settings):
        defaults = {"data_dir": folder, "clock": "event", "partitions": 1, "iterations": 200}
        self._settings = Settings(**defaults | settings)
        self._sections = {
            "access": AccessSettings(**access or {}),
            "map": MapSettings(**map or {}),
        }
        self._wait = wait
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._stack, self._http = AsyncExitStack(), AsyncExitStack()
        self._port = 0

    def __enter__(self):
        self._thread.start()
        self.run(self._start(), timeout=240)  # the first test may have to compile the solver
        options = {"timeout": DEADLINE_S, "trust_env": False, "verify": _TLS}
        self.client = httpx.Client(base_url=self.url, **options)
        return self

    def __exit__(self, *_):
        self.client.close()
        self.stop_http()
        self.run(self._stack.aclose())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def run(self, coroutine, timeout=DEADLINE_S):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(timeout)

    def given(self, *events):
        """Apply events without going through HTTP."""
        self.run(self._apply(events))

    def settle(self):
        self.run(self.runtime.settled())

    def stop_http(self):
        self.run(self._http.aclose())

    def start_http(self):
        self.run(self._listen())

    @contextmanager
    def stream(self, fleet_id="default", **params):
        """The (name, data) of each server-sent event."""
        with self.client.stream("GET", fleet_path(fleet_id, "stream"), params=params) as response:
            response.raise_for_status()
            yield _events(response)

    async def _start(self):
        self.runtime = Runtime(self._settings)
        await self._listen()
        self.runtime.url = self.url
        await self._stack.enter_async_context(self.runtime)
        if self._wait:
            await self.runtime.wait_ready()

    async def _listen(self):
        server = HttpServer(self.runtime, port=self._port, **self._sections)
        self.url, self._port = server.url, server.port
        await self._http.enter_async_context(server)

    async def _apply(self, events):
        decoded = [self.runtime.decode(event) for event in events]
        assert not [event.detail for event in decoded if event.type == "event.rejected"]
        await self.runtime.submit(decoded)
        await self.runtime.settled()


def _events(response):
    name, deadline = None, time.monotonic() + DEADLINE_S
    for line in response.iter_lines():
        assert time.monotonic() < deadline, "the awaited event did not come"
        if line.startswith("event: "):
            name = line.removeprefix("event: ")
        elif line.startswith("data: "):
            yield name, json.loads(line.removeprefix("data: "))


def fleet_path(fleet_id, *rest):
    return "/".join(["/v1/fleets", *(quote(part, safe="") for part in (fleet_id, *rest))])


def every_route(service, fleet_id, vehicle_id, request_id):
    """The method and path of each route in the OpenAPI document, about these things."""
    ids = {"fleet_id": fleet_id, "vehicle_id": vehicle_id, "request_id": request_id}
    ids |= {"name": "phones", "what": "orders", "secret": "none"}
    paths = service.client.get("/openapi.json").json()["paths"]
    return [(method, path.format(**ids)) for path in paths for method in paths[path]]


def first(events, wanted):
    return next(data for name, data in events if name == wanted)


def eventually(read):
    """The first true value of `read()`."""
    deadline = time.monotonic() + DEADLINE_S
    while not (value := read()):
        assert time.monotonic() < deadline, "the awaited condition did not come"
        time.sleep(0.05)
    return value
