"""Keeps other sites' pages away from the service.

A browser reaches loopback on behalf of any page that it shows. Such a page either calls our
address, and the browser then names it in `Origin` or `Sec-Fetch-Site`, or points its own host
name at 127.0.0.1, and that name then stands in `Host`.
"""

from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from routestream.web.settings import is_loopback

_PAGES = ("/", "/driver", "/track")
_ON_EVERY_ANSWER = ((b"x-content-type-options", b"nosniff"), (b"cache-control", b"no-store"))


class SiteGuard:
    """Middleware that refuses calls made by another site's page, and forbids caching."""

    def __init__(self, app: ASGIApp, *, on_loopback: bool, allowed_hosts: tuple[str, ...]) -> None:
        self._app = app
        self._on_loopback = on_loopback
        self._allowed_hosts = allowed_hosts

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = self._refusal(scope) if scope["type"] == "http" else None
        answer = JSONResponse({"detail": refusal}, 403) if refusal else self._app

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_ON_EVERY_ANSWER]
            await send(message)

        await answer(scope, receive, send_guarded)

    def _refusal(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        name = _host_name(f"//{host}")
        if self._on_loopback and not is_loopback(name) and name not in self._allowed_hosts:
            return (
                "the Host header is not a loopback name; behind a proxy, set access.allowed_hosts"
            )
        origin = headers.get("origin", "").lower()
        if origin and origin not in (f"http://{host}", f"https://{host}"):
            if _host_name(origin) not in self._allowed_hosts:
                return "the Origin header names another site, whose pages may not call this service"
        # An image or a form's GET carries no Origin. A link to a page is harmless.
        elif (
            headers.get("sec-fetch-site") in ("cross-site", "same-site")
            and scope["path"] not in _PAGES
        ):
            return "other sites' pages may not call this service"
        return None


def _host_name(url: str) -> str:
    try:
        parts = urlsplit(url)
        return "" if parts.username is not None else parts.hostname or ""
    except ValueError:
        return ""
