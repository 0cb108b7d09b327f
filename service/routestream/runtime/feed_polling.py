"""Polls a vendor's feed on the partition of its fleet, so that one instance polls at a time."""

import asyncio
import time
from collections.abc import Mapping

import orjson
import structlog

from routestream.feeds import Feed
from routestream.feeds.polling import Page, Poller, PollError
from routestream.runtime.context import Context
from routestream.runtime.partition_context import PartitionContext

_AFTER_A_BUG_S = 30.0

log = structlog.get_logger()


class PolledFeed:
    """One polled feed. Its cursor is a state record, committed with the positions of its page."""

    def __init__(
        self, feed: Feed, state: Mapping[str, bytes], shared: PartitionContext, context: Context
    ) -> None:
        self._feed = feed
        self._key = f"poll/{feed.name}"
        self._cursor = _stored_cursor(state.get(self._key))
        self._shared = shared
        self._context = context
        self._last_cause: str | None = None

    async def run(self) -> None:
        """Poll until cancelled. A vendor's failure stops nothing else."""
        event_clock = self._context.settings.clock == "event"
        try:
            async with Poller(self._feed, event_clock) as poller:
                while True:
                    if page := await self._next_page(poller):
                        await self._commit(page)
        finally:
            self._context.metrics.feed_lost(self._feed.name)

    async def _next_page(self, poller: Poller) -> Page | None:
        name, metrics = self._feed.name, self._context.metrics
        try:
            page = await poller.poll(self._cursor)
        except PollError as error:
            metrics.polled(name, succeeded=False)
            if str(error) != self._last_cause:
                log.error("a feed cannot be polled; trying again", feed=name, cause=str(error))
            self._last_cause = str(error)
            return None
        except Exception:
            metrics.polled(name, succeeded=False)
            log.exception("polling a feed raised an exception; trying again", feed=name)
            await asyncio.sleep(_AFTER_A_BUG_S)
            return None
        metrics.polled(name, succeeded=True)
        if self._last_cause is not None:
            log.info("a feed answers again", feed=name)
        self._last_cause = None
        return page

    async def _commit(self, page: Page) -> None:
        messages = self._context.ingest.messages_of(page.reading)
        if not messages and page.cursor == self._cursor:
            return
        shared, origin = self._shared, (None, None, None, None, self._feed.name)
        async with shared.lock, self._context.throttle:
            now = time.time()
            for message in messages:
                shared.uncommitted.journal.add(message, origin, now)
            # The fleet's id lets `restore` move the cursor to the fleet's new partition.
            record = {"fleet_id": self._feed.settings.fleet_id, "cursor": page.cursor}
            shared.uncommitted.checkpoint.state[self._key] = orjson.dumps(record)
            shared.ask_for_commit(urgent=False)
        await shared.next_commit()
        self._cursor = page.cursor


def polled_feeds(partition: int, context: Context) -> list[Feed]:
    """Return the feeds that the owner of a partition polls."""
    return [
        Feed(name, feed)
        for name, feed in context.settings.feeds.items()
        if feed.is_polled and context.transport.partition_of(feed.fleet_id) == partition
    ]


def _stored_cursor(record: bytes | None) -> str | None:
    """A damaged record must not stop the partition: the feed then starts as a new one does."""
    try:
        cursor = orjson.loads(record)["cursor"] if record else None
    except ValueError, KeyError, TypeError:
        log.warning("a feed's stored cursor cannot be read, and is dropped")
        return None
    return cursor if isinstance(cursor, str) else None
