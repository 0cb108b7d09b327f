"""The pollers, against servers on loopback. Waits are recorded, not slept."""

import time
from contextlib import AsyncExitStack
from types import SimpleNamespace

import pytest
from pydantic import ValidationError

from routestream.feeds import Feed, FeedSettings
from routestream.feeds.polling import Poller, PollError, geotab, poller, vendor
from tests.feeds.vendors import (
    PASSWORD,
    TOKEN,
    GeotabServer,
    GtfsServer,
    SamsaraServer,
    geotab_error,
)

VENDORS = [GeotabServer, SamsaraServer, GtfsServer]


class Polling:
    """Keeps the cursor, as the runtime does."""

    def __init__(self, settings, cursor):
        self.cursor, self.waits = cursor, []
        self.poller = Poller(Feed("vans", settings), sleep=self._sleep)

    async def _sleep(self, seconds):
        self.waits.append(seconds)

    async def devices(self):
        reading, self.cursor = await self.poller.poll(self.cursor)
        assert reading.rejected == []
        assert all(fix.speed_mps == 10 for fix in reading.positions)
        return [fix.device_id for fix in reading.positions]

    async def failure(self):
        with pytest.raises(PollError) as caught:
            await self.devices()
        return str(caught.value)


@pytest.fixture
async def poll(monkeypatch):
    monkeypatch.setattr(poller, "time", SimpleNamespace(monotonic=lambda: 0.0, time=time.time))
    async with AsyncExitStack() as stack:

        def start(server, cursor=None, **settings):
            polling = Polling(server.settings(**settings), cursor)
            stack.push_async_exit(polling.poller)
            return polling

        yield start


def report(server, devices, age_s=0):
    for device in devices:
        server.add(device, 38.7, -9.1, int(time.time()) - age_s)


@pytest.mark.parametrize("kind", VENDORS)
async def test_another_instance_goes_on_from_the_stored_cursor(poll, kind):
    with kind() as server:
        report(server, "a")
        first = poll(server)
        assert await first.devices() == ["a"]
        second = poll(server, first.cursor)
        assert await second.devices() == []
        report(server, "b")
        assert (await second.devices())[-1:] == ["b"]
        # A page that was not stored comes again.
        second.cursor = first.cursor
        assert (await second.devices())[-1:] == ["b"]


@pytest.mark.parametrize("kind", VENDORS)
async def test_the_cursor_of_another_address_is_not_used(poll, kind):
    with kind() as old, kind() as new:
        report(old, "a")
        report(new, "b")
        before = poll(old)
        await before.devices()
        assert await poll(new, before.cursor).devices() == ["b"]


async def test_geotab_starts_near_the_present_and_pages_within_its_rate_limit(poll, monkeypatch):
    monkeypatch.setattr(geotab, "PAGE_RECORDS", 2)
    with GeotabServer() as server:
        report(server, "x", age_s=3600)
        report(server, "abc")
        polling = poll(server)
        assert [await polling.devices() for _ in range(3)] == [["a", "b"], ["c"], []]
    assert polling.waits == [0, 1, 5]
    assert server.methods() == ["Authenticate", "GetFeed", "GetFeed", "GetFeed"]


async def test_geotab_signs_in_again_and_follows_its_database_to_another_server(poll):
    with GeotabServer() as server, GeotabServer() as other:
        polling = poll(server)
        await polling.devices()
        server.sessions.clear()
        server.home = other
        report(other, "a")
        assert await polling.devices() == ["a"]
    assert server.methods() == ["Authenticate", "GetFeed", "GetFeed", "Authenticate"]
    assert other.methods() == ["GetFeed"]
    assert PASSWORD not in str(other.requests)


async def test_a_wrong_geotab_password_is_named_and_tried_once_a_minute(poll):
    with GeotabServer() as server:
        polling = poll(server, password="wrong")
        await polling.failure()
        cause = await polling.failure()
    assert "InvalidUserException: Incorrect login credentials; check database" in cause
    assert (polling.waits, server.methods()) == ([0, 60], ["Authenticate"] * 2)


@pytest.mark.parametrize("status", [200, 429])
async def test_geotabs_rate_limit_is_waited_out_in_the_same_session(poll, status):
    with GeotabServer() as server:
        polling = poll(server)
        await polling.devices()
        over = geotab_error("OverLimitException", "API calls quota exceeded")
        server.next_replies = [(status, over, {"Retry-After": "58"})]
        report(server, "a")
        assert "OverLimitException: API calls quota exceeded" in await polling.failure()
        assert await polling.devices() == ["a"]
    assert (polling.waits, server.methods().count("Authenticate")) == ([0, 5, 58], 1)


@pytest.mark.parametrize("path", ["", "/assets/location-and-speed/stream"])
async def test_samsara_follows_its_pages_then_waits(poll, path):
    with SamsaraServer() as server:
        report(server, "abc")
        polling = poll(server, url=server.url + path)
        assert [await polling.devices() for _ in range(3)] == [["a", "b"], ["c"], []]
    assert polling.waits == [0, 0.2, 5]
    assert len({request.query.get("startTime") for request in server.requests}) == 1


async def test_samsaras_snapshot_starts_again_after_its_last_page(poll):
    with SamsaraServer() as server:
        report(server, "abc")
        polling = poll(server, url=f"{server.url}/fleet/vehicles/stats")
        assert [await polling.devices() for _ in range(3)] == [["a", "b"], ["c"], ["a", "b"]]


async def test_an_expired_samsara_cursor_starts_the_feed_afresh(poll):
    with SamsaraServer() as server:
        report(server, "a")
        polling = poll(server)
        await polling.devices()
        server.cursor_prefix = "later"
        assert [await polling.devices() for _ in range(2)] == [["a"], []]


@pytest.mark.parametrize(
    ("headers", "wait_s"),
    [
        ({"Retry-After": "7.25"}, 7.25),
        ({"Retry-After": "Mon, 04 May 2026 06:01:30 GMT", "Date": "4 May 2026 06:00 GMT"}, 90),
        ({"Retry-After": "999999"}, 3600),
        ({"Retry-After": "soon"}, 5),
        ({"Retry-After": "nan"}, 5),
    ],
)
async def test_retry_after_is_obeyed(poll, headers, wait_s):
    with SamsaraServer() as server:
        server.next_replies = [(429, {"message": "Exceeded rate limit."}, headers)]
        polling = poll(server)
        assert await polling.failure() == "127.0.0.1: HTTP 429: Exceeded rate limit."
        await polling.devices()
    assert polling.waits == [0, wait_s]


@pytest.mark.parametrize("kind", VENDORS)
async def test_failures_back_off_and_lose_nothing(poll, kind):
    with kind() as server:
        report(server, "a")
        odd = [b"<html>Sign in</html>", {"error": "down"}, [1], {"result": 1, "data": 2}]
        server.next_replies = [(503, b"", {}), *((200, body, {}) for body in odd)]
        polling = poll(server, interval_s=10)
        causes = [await polling.failure() for _ in range(5)]
        assert [await polling.devices() for _ in range(2)] == [["a"], []]
    assert "Service Unavailable" in causes[0]
    assert "down" in causes[2]
    assert polling.waits == [0, 10, 20, 40, 60, 60, 10]


async def test_a_server_that_has_stopped_is_a_failed_poll(poll):
    with GtfsServer() as server:
        polling = poll(server)
    assert "ConnectError" in await polling.failure()


async def test_an_answer_past_the_limit_is_refused(poll, monkeypatch):
    monkeypatch.setattr(vendor, "MAX_BODY_BYTES", 10)
    with GtfsServer() as server:
        report(server, "a")
        assert "over the limit" in await poll(server).failure()


async def test_no_secret_is_shown_even_if_the_vendor_repeats_it(poll):
    with GtfsServer() as server:
        url = f"{server.url}/?key=key-in-the-query"
        server.next_replies = [(403, {"message": f"{TOKEN} key-in-the-query not known"}, {})]
        cause = await poll(server, url=url, headers={"X-Api-Key": TOKEN}).failure()
        assert "key-in" not in repr(server.settings(url=url))
    assert "HTTP 403: *** *** not known" in cause
    assert server.requests[0].headers["x-api-key"] == TOKEN
    assert server.requests[0].query == {"key": "key-in-the-query"}


async def test_credentials_follow_a_redirect_only_on_the_same_server(poll):
    with GtfsServer() as server, GtfsServer() as other:
        report(other, "a")
        server.next_replies = [(302, b"", {"Location": to}) for to in ("/moved", other.url)]
        polling = poll(server, username="u", password="p", headers={"X-Api-Key": TOKEN})
        assert await polling.devices() == ["a"]
    assert {"authorization", "x-api-key"} <= server.requests[1].headers.keys()
    assert not {"authorization", "x-api-key"} & other.requests[0].headers.keys()


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"format": "geotab", "username": "u"}, "polling geotab needs database and password"),
        ({"format": "samsara"}, "polling samsara needs api_token"),
        ({"format": "samsara", "api_token": "a\nb"}, "only printable ASCII"),
        ({"format": "osmand"}, "cannot be polled"),
        ({"format": "json", "url": "127.0.0.1"}, "must be like https://"),
        ({"format": "json", "url": "http://127.0.0.1:port"}, "must be like https://"),
        ({"format": "samsara", "url": None, "api_token": "t"}, "needs a url"),
    ],
)
def test_settings_that_cannot_poll_name_the_cause(settings, cause):
    with pytest.raises(ValidationError, match=cause):
        FeedSettings(**{"url": "http://127.0.0.1", **settings})
