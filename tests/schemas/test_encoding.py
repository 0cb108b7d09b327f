import itertools
from datetime import UTC, datetime

import orjson
import pytest

from routestream_schemas import (
    RequestStatus,
    RouteUpdated,
    Stop,
    decode,
    decode_output,
    decode_stored,
    encode,
    format_time,
    join_key,
    key_of,
    parse_time,
    topic_of,
)
from tests.schemas.samples import SAMPLES


@pytest.mark.parametrize("text", ["a/b", 'say "hi"', "<img src=x>", "=1+1", "%2F", " é🚚 ", "007"])
def test_an_id_stays_the_text_that_it_was(text):
    event = decode({"type": "request.cancelled", "fleet_id": text, "request_id": text}, now=1)
    stored = decode_stored(encode(event))
    assert (stored.fleet_id, stored.request_id) == (text, text)


def test_different_ids_never_share_a_key():
    ids = [
        "".join(p) for n in (1, 2, 3) for p in itertools.product(["/", "%", "2F", "a"], repeat=n)
    ]
    keys = {join_key(fleet, vehicle) for fleet in ids for vehicle in ids}
    assert len(keys) == len(ids) ** 2


def test_plain_ids_give_the_documented_topic_and_key():
    status = RequestStatus(fleet_id="north", time=0, request_id="r/1", state="pending")
    assert (topic_of(status), key_of(status)) == ("request-status", "north/r/1")
    assert topic_of(decode(SAMPLES["request.cancelled"])) == "customer-requests"
    assert topic_of(decode(SAMPLES["request.locked"])) == "fleet-events"


@pytest.mark.parametrize(
    "written",
    [
        "2026-05-04T06:00:00.25Z",
        "2026-05-04t08:00:00.250+02:00",
        "2026-05-04 00:30:00.25-0530",
        1_777_874_400.25,
        1_777_874_400_250,
        "1777874400250",
    ],
)
def test_every_spelling_of_a_time_leaves_in_utc(written):
    assert format_time(parse_time(written)) == "2026-05-04T06:00:00.250Z"


@pytest.mark.parametrize("written", ["tomorrow", "2026-05-04", "2026-13-01T00:00:00Z", -1, True])
def test_what_is_not_a_moment_is_refused(written):
    with pytest.raises(ValueError, match="time"):
        parse_time(written)


@pytest.mark.parametrize("seconds", [0, 59.999, 1_777_874_399.001, 1_777_874_400.000_25, 7e9 + 0.1])
def test_a_time_is_written_to_its_last_digit(seconds):
    assert datetime.fromisoformat(format_time(seconds)) == datetime.fromtimestamp(seconds, UTC)


def test_routes_and_statuses_are_encoded_as_their_models_would_be():
    times = {"leave_at": 1, "arrival": 2.5, "start": 3, "end": 4}
    bare = {"stop_id": "end", "kind": "end", "location": {"x": 0, "y": 1}, **times}
    full = bare | {"request_id": "r", "late_s": 2, "load": {"kg": 1}, "loading": [], "locked": True}
    assert full.keys() == Stop.model_fields.keys()
    route = {"vehicle_id": "v", "version": 1, "cause": "c", "distance_m": 5, "stops": [bare, full]}
    span = {"start": 1, "end": 2}
    details = {"eta": 9, "eta_range": span, "promised": span, "metadata": {"a": None}}
    head = {"fleet_id": "f", "time": 7}
    for message in (
        RouteUpdated(**head, **route, vehicle_state="idle"),
        RequestStatus(**head, request_id="r", state="pending"),
        RequestStatus(**head, request_id="r", state="failed", report={"note": "n"}, **details),
    ):
        assert encode(message) == orjson.dumps(message.model_dump(mode="json", exclude_none=True))
        assert decode_output(encode(message)) == message
