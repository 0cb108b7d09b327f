"""Polls MyGeotab's data feed: `GetFeed` of `LogRecord`s, in a session from `Authenticate`."""

import time
from typing import Any

import httpx

from routestream.feeds.polling.vendor import Fetched, PollError, Reply, Vendor
from routestream.feeds.settings import FeedSettings
from routestream.feeds.vendor_errors import exception_name
from routestream_schemas import format_time

PAGE_RECORDS = 5000
_FIRST_PAGE_REACH_S = 300
"""A new feed starts this long ago, so that moving vehicles are placed at once."""
_SIGN_IN_PAUSE_S = 60
"""Geotab allows ten sign-ins a minute, and counts the failed ones."""
_SESSION_ENDED = ("InvalidUserException", "DbUnavailableException")
"""After the second, the database may be on another server, which only a sign-in tells."""


class Geotab(Vendor):
    """Geotab's JSON-RPC API. The cursor is the feed's `toVersion`."""

    interval_s = 5.0
    least_gap_s = 1.0  # 60 calls of GetFeed a minute

    def __init__(self, settings: FeedSettings, http: httpx.AsyncClient) -> None:
        super().__init__(settings, http)
        if self.url.path == "/":
            self.url = self.url.copy_with(path="/apiv1")
        self._server = self.url
        self._session: dict[str, Any] | None = None

    def secrets(self) -> list[str]:
        """Return the configured secrets and the session's id."""
        return [*super().secrets(), str((self._session or {}).get("sessionId", ""))]

    async def fetch(self, cursor: str | None) -> Fetched:
        """Return the records after `cursor`, signing in again if the session has ended."""
        reply = await self._get_feed(cursor) if self._session else None
        body = reply.json() if reply else None
        if reply is None or reply.status == 401 or exception_name(body) in _SESSION_ENDED:
            await self._sign_in()
            reply = await self._get_feed(cursor)
            body = reply.json()
        match body:
            case {"result": {"data": list(records), "toVersion": str(version)}}:
                return Fetched(reply.body, version, len(records) >= PAGE_RECORDS)
        raise reply.failure(wait_s=_SIGN_IN_PAUSE_S if _is_refusal(reply, body) else 0)

    async def _get_feed(self, cursor: str | None) -> Reply:
        parameters: dict[str, Any] = {
            "typeName": "LogRecord",
            "resultsLimit": PAGE_RECORDS,
            "credentials": self._session,
        }
        if cursor is None:
            parameters["search"] = {"fromDate": format_time(int(time.time()) - _FIRST_PAGE_REACH_S)}
        else:
            parameters["fromVersion"] = cursor
        try:
            return await self.request(self._server, {"method": "GetFeed", "params": parameters})
        except PollError:
            if self._server != self.url:  # the server that Geotab named may be gone for good
                self._session = None
            raise

    async def _sign_in(self) -> None:
        self._session, settings = None, self.settings
        account = {
            "database": settings.database,
            "userName": settings.username,
            "password": settings.password.get_secret_value() if settings.password else "",
        }
        reply = await self.request(self.url, {"method": "Authenticate", "params": account})
        match body := reply.json():
            case {"result": {"credentials": dict(session), **rest}}:
                self._server = self._named_server(rest.get("path"))
                self._session = session
            case _ if _is_refusal(reply, body):
                raise reply.failure("check database, username and password", _SIGN_IN_PAUSE_S)
            case _:
                raise reply.failure()

    def _named_server(self, path: object) -> httpx.URL:
        """A sign-in's `path` is the host that has the database, or else `ThisServer`."""
        if not isinstance(path, str) or path.lower() in ("", "thisserver"):
            return self.url
        host = path.split("://")[-1].partition("/")[0]
        try:
            return httpx.URL(f"{self.url.scheme}://{host}/apiv1")
        except httpx.InvalidURL:
            raise PollError(f"the sign-in names no usable server: {path[:100]!r}") from None


def _is_refusal(reply: Reply, body: Any) -> bool:
    return reply.status in (401, 403) or exception_name(body) == "InvalidUserException"
