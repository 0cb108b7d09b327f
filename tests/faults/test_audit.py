"""The audit must be able to fail."""

import pytest

from tests.faults.audit import audit


def route(version, requests, added):
    stops = [{"request_id": name} for name in requests]
    fields = {"version": version, "stops": stops, "added": list(added), "removed": []}
    return {"type": "route.updated", "fleet_id": "f", "vehicle_id": "van", **fields}


def status(name):
    fields = {"request_id": name, "state": "assigned", "vehicle_id": "van"}
    return {"type": "request.status", "fleet_id": "f", **fields}


LETTER = {"type": "event.rejected", "fleet_id": "f", "request_id": "bad"}
PERIOD = {"type": "plan.metrics", "fleet_id": "f", "period": 1}
DAY = [route(1, "a", "a"), status("a"), route(2, "ab", "b"), status("b"), LETTER, PERIOD]


def breaches(outputs):
    return audit(outputs, {("f", "a"), ("f", "b")}, {("f", "bad")})


def test_a_whole_day_passes():
    assert breaches(DAY) == []


@pytest.mark.parametrize("place", range(len(DAY) - 1))
def test_a_lost_message_is_found(place):
    assert breaches(DAY[:place] + DAY[place + 1 :])


@pytest.mark.parametrize("place", range(len(DAY)))
def test_a_doubled_message_is_found(place):
    assert breaches(DAY[: place + 1] + DAY[place:])


def test_a_lost_cancellation_is_found():
    assert audit(DAY, set(), set(), cancelled={("f", "a")}) == ["('f', 'a') lost its cancellation"]
