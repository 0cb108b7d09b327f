"""Paces the polls of one feed, and reads each page into positions."""

import asyncio
import hashlib
import time
from collections.abc import Awaitable, Callable
from typing import NamedTuple, Self

import httpx

from routestream.feeds.delivery import Delivery
from routestream.feeds.feed import Feed, Reading
from routestream.feeds.polling.geotab import Geotab
from routestream.feeds.polling.samsara import Samsara
from routestream.feeds.polling.snapshots import Snapshots
from routestream.feeds.polling.vendor import TIMEOUT_S, Fetched, PollError, Vendor
from routestream_schemas import Source

LONGEST_BACKOFF_S = 60.0
LONGEST_RETRY_AFTER_S = 3600.0
_LONGEST_CAUSE = 400
_VENDORS: dict[str, type[Vendor]] = {"geotab": Geotab, "samsara": Samsara}


class Page(NamedTuple):
    """What one poll brought. Store the cursor in the same transaction as the positions."""

    reading: Reading
    cursor: str | None


class Poller:
    """Polls one feed. It holds no position in the feed: each `poll` is told the stored cursor."""

    def __init__(
        self,
        feed: Feed,
        event_clock: bool = False,
        *,
        sleep: Callable[[float], Awaitable[None]] = asyncio.sleep,
    ) -> None:
        self._feed, self._event_clock, self._sleep = feed, event_clock, sleep
        settings = feed.settings
        self._http = httpx.AsyncClient(timeout=TIMEOUT_S, headers={"User-Agent": "routestream"})
        self._vendor = _VENDORS.get(settings.format, Snapshots)(settings, self._http)
        interval_s = settings.interval_s or self._vendor.interval_s
        self._interval_s = max(interval_s, self._vendor.least_gap_s)
        self._due_at = self._backoff_s = 0.0
        # A cursor means nothing to another account, so it is stored with a digest of its own.
        account = f"{settings.format} {self._vendor.url} {settings.database}"
        self._account = hashlib.sha256(account.encode()).hexdigest()[:8]

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._http.aclose()

    async def poll(self, cursor: str | None) -> Page:
        """Wait until the vendor may be asked, then return the page after `cursor`.

        After a `PollError`, call it again: the wait then follows `Retry-After`, or backs off.
        """
        await self._sleep(max(0.0, self._due_at - time.monotonic()))
        self._pause(self._vendor.least_gap_s)  # in case this call is cancelled
        account, _, position = (cursor or "").partition(":")
        try:
            fetched = await self._vendor.fetch(position if account == self._account else None)
            reading = await asyncio.to_thread(self._read, fetched)
        except PollError as error:
            longest_s = max(LONGEST_BACKOFF_S, self._interval_s)
            self._backoff_s = min(max(2 * self._backoff_s, self._interval_s), longest_s)
            wait_s = max(self._backoff_s, min(error.wait_s, LONGEST_RETRY_AFTER_S))
            self._pause(wait_s)
            raise PollError(self._without_secrets(str(error)), wait_s) from None
        self._backoff_s = 0.0
        self._pause(self._vendor.least_gap_s if fetched.more else self._interval_s)
        return Page(reading, fetched.cursor and f"{self._account}:{fetched.cursor}")

    def _pause(self, seconds: float) -> None:
        self._due_at = time.monotonic() + seconds

    def _read(self, fetched: Fetched) -> Reading:
        if not fetched.body:
            return Reading()
        reading = self._feed.read(
            Delivery(fetched.body),
            now=time.time(),
            event_clock=self._event_clock,
            source=Source(feed=self._feed.name),
        )
        # A snapshot that is no feed at all would otherwise make the same dead letter at every poll.
        if isinstance(self._vendor, Snapshots) and reading.refused and not reading.positions:
            raise PollError(reading.rejected[0].detail)
        return reading

    def _without_secrets(self, cause: str) -> str:
        for secret in sorted(filter(None, self._vendor.secrets()), key=len, reverse=True):
            cause = cause.replace(secret, "***")
        return f"{self._vendor.url.host}: {cause[:_LONGEST_CAUSE]}"
