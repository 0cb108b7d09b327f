"""Serves HTTP inside the runtime's event loop."""

import asyncio
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

import uvicorn

from routestream.feeds import Feed
from routestream.runtime import Runtime
from routestream.web.access import Keyring
from routestream.web.app import create_app
from routestream.web.bodies import BodyReader
from routestream.web.context import Service
from routestream.web.forwarding import Forwarder
from routestream.web.settings import AccessSettings, MapSettings, is_loopback
from routestream.web.site_guard import SiteGuard
from routestream.web.streams import Streams

_DRAIN_S = 5


class HttpServer:
    """Binds when it is made, and answers inside `async with`.

    Raises ValueError, with the cause, for an address that it cannot or must not listen on.
    """

    def __init__(
        self,
        runtime: Runtime,
        *,
        host: str = "127.0.0.1",
        port: int = 0,
        access: AccessSettings = AccessSettings(),  # noqa: B008 (frozen)
        map: MapSettings = MapSettings(),  # noqa: B008
    ) -> None:
        access.require_tokens_for(host)
        self._socket = _listen(host, port)
        self.port: int = self._socket.getsockname()[1]
        self.url = f"http://{_reachable(host)}:{self.port}"
        feeds = {name: Feed(name, settings) for name, settings in runtime.settings.feeds.items()}
        self._service = Service(
            runtime,
            Keyring(access),
            map,
            feeds,
            BodyReader(),
            Streams(),
            Forwarder(),
            access.public_url,
        )
        app = SiteGuard(
            create_app(self._service),
            on_loopback=is_loopback(host),
            allowed_hosts=access.public_hosts,
        )
        config = uvicorn.Config(
            app,
            lifespan="off",
            ws="none",
            log_config=None,
            log_level="warning",
            access_log=False,  # a feed's secret may stand in the query string
            server_header=False,
            timeout_keep_alive=75,  # longer than a load balancer keeps an idle connection
            timeout_graceful_shutdown=_DRAIN_S,
        )
        self._server = _Uvicorn(config)

    async def __aenter__(self) -> Self:
        self._serving = asyncio.create_task(self._server.serve([self._socket]))
        return self

    async def __aexit__(self, *_: object) -> None:
        self._service.streams.closing = self._server.should_exit = True
        try:
            await self._service.forwarder.end_streams()
            await self._serving
        finally:
            self._socket.close()
            await self._service.forwarder.close()


class _Uvicorn(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Signals belong to the command, which stops the runtime too."""
        yield


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server(
            (host, port), family=family, backlog=1024, dualstack_ipv6=host == "::"
        )
    except (OSError, OverflowError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise ValueError(
            f"cannot listen on {host}:{port}: {cause}; choose another --port or host"
        ) from None
    # Connections inherit this. Without it, a body waits 40 ms for its header's acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _reachable(host: str) -> str:
    """How others name this listener in a URL."""
    if host in ("", "0.0.0.0", "::"):
        return socket.gethostname()
    return f"[{host}]" if ":" in host else host
