"""Lets an id in a URL hold any text, `/` included.

The server decodes `%2F` before routing, which would split one id in two. So API routes are
matched against the path as it was sent, and each id is decoded once it has been cut out.
"""

from urllib.parse import quote, unquote

from starlette.convertors import Convertor, register_url_convertor
from starlette.types import ASGIApp, Receive, Scope, Send


class RouteOnRawPath:
    """Middleware that has the router match `/v1/` paths before they are decoded."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and scope["raw_path"].startswith(b"/v1/"):
            scope = {**scope, "path": scope["raw_path"].decode(errors="replace")}
        await self._app(scope, receive, send)


class _Id(Convertor[str]):
    regex = "[^/]+"

    def convert(self, value: str) -> str:
        return unquote(value)

    def to_string(self, value: str) -> str:
        return quote(value, safe="")


class _LastId(_Id):
    """The last id of a path cannot be mistaken, so its slashes may also come unescaped."""

    regex = ".+"


register_url_convertor("id", _Id())
register_url_convertor("last_id", _LastId())
