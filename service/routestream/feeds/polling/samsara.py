"""Polls Samsara's paged endpoints: the vehicle stats feed, or any other that the URL names."""

import time

import httpx
import structlog

from routestream.feeds.polling.vendor import Fetched, Reply, Vendor
from routestream.feeds.settings import FeedSettings
from routestream.feeds.vendor_errors import error_text
from routestream_schemas import format_time

_STATS_FEED = "/fleet/vehicles/stats/feed"
_FIRST_PAGE_REACH_S = 300
"""A new stream starts this long ago: a parked vehicle reports every five minutes."""

log = structlog.get_logger()


class Samsara(Vendor):
    """Samsara's REST API. The cursor is a stream's `startTime`, a space, and the `endCursor`.

    Samsara wants every page asked for with the parameters of the first.
    """

    interval_s = 5.0
    least_gap_s = 0.2  # five requests a second, the lowest limit of these endpoints

    def __init__(self, settings: FeedSettings, http: httpx.AsyncClient) -> None:
        super().__init__(settings, http)
        path = self.url.path.rstrip("/") or _STATS_FEED
        self._is_stream = path.endswith("/stream")
        self._is_snapshot = not self._is_stream and not path.endswith("/feed")
        wanted = {"types": "gps"} if "/stats" in path else {}
        if "/location-and-speed" in path:
            wanted = {"includeSpeed": "true"}
        self.url = self.url.copy_with(
            path=path, params=httpx.QueryParams(wanted).merge(self.url.params)
        )

    async def fetch(self, cursor: str | None) -> Fetched:
        """Return the page after `cursor`. An expired cursor starts the feed afresh."""
        start, _, after = (cursor or "").partition(" ")
        if self._is_stream and not start and "startTime" not in self.url.params:
            start = format_time(int(time.time()) - _FIRST_PAGE_REACH_S)
        given = {name: value for name, value in (("startTime", start), ("after", after)) if value}
        reply = await self.request(self.url.copy_merge_params(given))
        if after and _refuses_cursor(reply):
            # Cursors last 30 days. If the request itself is at fault, the next one fails too.
            fetched = await self.fetch(None)
            log.warning("Samsara refused the stored cursor; continuing from the present")
            return fetched
        match reply.json() if reply.status == 200 else None:
            case {"data": _, "pagination": dict(paging)}:
                end = paging.get("endCursor") or after
                more = paging.get("hasNextPage") is True and end != after
                ended = self._is_snapshot and not more
                return Fetched(reply.body, None if ended else f"{start} {end}", more)
        if reply.status in (401, 403):
            raise reply.failure("check api_token and its scopes", wait_s=60)
        raise reply.failure()


def _refuses_cursor(reply: Reply) -> bool:
    said = error_text(reply.json()).lower() if reply.status == 400 else ""
    return any(word in said for word in ("cursor", "after", "pagination"))
