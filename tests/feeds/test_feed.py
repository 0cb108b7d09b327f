import base64
import hmac
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routestream.feeds import Delivery
from routestream.feeds import feed as feed_module
from routestream.feeds.formats import format_names
from routestream_schemas import Source, decode_output, decode_stored, encode
from tests.feeds.samples import NOW, OWNTRACKS, PLAIN, PROTOBUF, SAMPLES, TIME, feed, read
from tests.feeds.test_envelopes import change, connect
from tests.schemas.samples import damaged

SECRET = base64.b64encode(b"only the sender knows").decode()


def bearer(secret):
    return Delivery(b"{}", {"Authorization": f"Bearer {secret}"})


def basic(secret):
    pair = base64.b64encode(f"ana:{secret}".encode()).decode()
    return Delivery(b"{}", {"authorization": f"Basic {pair}"})


def in_query(secret):
    return Delivery(b"{}", query=f"id=t1&token={secret}")


def in_path(secret):
    return Delivery(b"{}", path_secret=f"{secret}/")


def signed(secret, body=b"{}"):
    digest = hmac.new(base64.b64decode(secret), b"v1:17:{}", "sha256").hexdigest()
    return Delivery(body, {"X-Samsara-Timestamp": "17", "X-Samsara-Signature": f"v1={digest}"})


@pytest.mark.parametrize("show", [bearer, basic, in_query, in_path, signed])
def test_only_the_right_secret_is_admitted(show):
    guarded = feed("samsara", secret=SECRET)
    assert guarded.admits(show(SECRET))
    assert not guarded.admits(show(SECRET[:-4]))
    assert not guarded.admits(show(""))
    assert not feed("samsara").admits(show(""))


def test_a_signature_covers_the_body():
    assert not feed("samsara", secret=SECRET).admits(signed(SECRET, b"[]"))


def test_the_secret_is_in_no_dead_letter_and_no_settings_text():
    [rejection] = read("osmand", b"", query=f"token={SECRET}&id=t1&lat=x&lon=1").rejected
    assert SECRET.encode() not in encode(rejection)
    assert SECRET not in repr(feed("osmand", secret=SECRET).settings)


def test_a_sender_that_would_repeat_a_bad_message_forever_hears_200():
    statuses = {name: feed(name).answer(read(name, b"{not")).status for name in format_names()}
    refusing = {name for name, status in statuses.items() if status == 422}
    assert refusing == {"geotab", "gtfs-realtime", "json"}
    assert set(statuses.values()) == {200, 422}


def test_owntracks_hears_an_empty_list_of_commands():
    assert feed("owntracks").answer(read("owntracks", OWNTRACKS, query="u=a&d=b")) == (200, b"[]")


def test_bad_fixes_cost_only_themselves_and_do_not_flood_dead_letters():
    reading = read("json", [PLAIN | {"lat": 91, "lon": 91}] * 30 + [PLAIN])
    answer = json.loads(feed("json").answer(reading).body)
    assert (answer["accepted"], answer["rejected"], len(reading.rejected)) == (1, 30, 10)


def test_a_dead_letter_names_the_feed_its_fleet_and_the_record():
    delivery = Delivery.of_record(b'{"fleet_id": "theirs"}', None, [("empty", None)])
    [rejection] = feed("traccar").read(delivery, now=NOW, source=Source(offset=4)).rejected
    assert (rejection.fleet_id, rejection.source) == ("lisbon", Source(offset=4, feed="trackers"))
    assert "check the feed's format" in rejection.detail


@pytest.mark.parametrize(
    ("format", "body", "said"),
    [
        ("samsara", {"message": "Invalid token.", "requestId": "8916"}, "Invalid token."),
        (
            "geotab",
            {"error": {"message": "Too many", "errors": [{"name": "OverLimitException"}]}},
            "OverLimitException: Too many",
        ),
        ("gtfs-realtime", {"message": "Forbidden"}, "Forbidden"),
        ("flespi", {"result": [], "errors": [{"code": 2, "reason": "denied"}]}, "denied"),
        ("json", {"status": 401, "title": "Unauthorized"}, "Unauthorized"),
    ],
)
def test_a_vendors_error_body_is_reported_as_that_error(format, body, said):
    [rejection] = read(format, body).rejected
    assert rejection.detail.endswith(f"answered with an error: {said}")


def test_fixes_past_the_limit_are_refused_by_name(monkeypatch):
    monkeypatch.setattr(feed_module, "MAX_FIXES", 3)
    reading = read("json", [PLAIN] * 9)
    assert (len(reading.positions), reading.rejected[0].reason) == (3, "limit_exceeded")


def test_under_an_event_clock_a_fix_is_received_when_it_was_taken():
    reading = feed("json").read(Delivery(json.dumps(PLAIN).encode()), now=NOW, event_clock=True)
    assert reading.positions[0].received_at == TIME


def test_a_fix_without_a_time_is_from_when_its_record_was_sent():
    body = json.dumps([PLAIN, PLAIN | {"time": None}]).encode()
    reading = feed("json").read(Delivery(body), now=NOW, sent_at=TIME - 600.5)
    assert [fix.time for fix in reading.positions] == [TIME - 600.5, TIME]


BODIES = [body for _, body in SAMPLES if not isinstance(body, bytes)] + [
    connect(change(PLAIN), {"field": "after", "fields": [{"field": "lat", "type": "double"}]}),
    {"specversion": "1.0", "time": TIME, "data": PLAIN | {"time": None}},
]


@settings(max_examples=200, derandomize=True, deadline=None)
@given(
    st.binary(max_size=40)
    | st.integers(0, len(PROTOBUF)).map(lambda n: PROTOBUF[:n] + b"\xff" + PROTOBUF[n + 1 :])
    | damaged(BODIES)
)
def test_any_body_gives_only_messages_that_can_be_published(body):
    for format in format_names():
        reading = read(format, body)
        assert all(decode_stored(encode(fix)) == fix for fix in reading.positions)
        assert all(decode_output(encode(bad)) == bad for bad in reading.rejected)
