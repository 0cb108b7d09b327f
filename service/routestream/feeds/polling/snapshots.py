"""Polls a URL that answers with every vehicle's latest fix, as a GTFS-Realtime feed does."""

import orjson

from routestream.feeds.polling.vendor import Fetched, Vendor

_VALIDATORS = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}


class Snapshots(Vendor):
    """A plain GET. The cursor holds the headers that make the next one conditional."""

    interval_s = 15.0  # GTFS-Realtime asks producers to refresh at least every 30 s
    least_gap_s = 1.0

    async def fetch(self, cursor: str | None) -> Fetched:
        """Return the snapshot, or an empty body if it has not changed."""
        reply = await self.request(self.url, headers=orjson.loads(cursor) if cursor else None)
        if reply.status in (204, 304):
            return Fetched(b"", cursor)
        if reply.status in (401, 403):
            raise reply.failure("check the feed's credentials", wait_s=60)
        if reply.status != 200:
            raise reply.failure()
        conditions = {
            condition: value
            for name, condition in _VALIDATORS.items()
            if (value := reply.headers.get(name)) and value.isascii() and len(value) < 500
        }
        return Fetched(reply.body, orjson.dumps(conditions).decode() if conditions else None)
