import json
import socket
from contextlib import ExitStack

import pytest

from routestream.runtime import Overloaded, Unavailable
from routestream.web import bodies
from tests.web.events import fleet, order, small_day, van
from tests.web.serving import eventually, first


@pytest.mark.parametrize("write", [json.dumps, lambda day: "\r\n".join(map(json.dumps, day))])
def test_posted_events_are_planned(service, write):
    response = service.client.post("/v1/events", content=write(small_day()))
    assert (response.status_code, response.json()["accepted"]) == (202, 3)
    service.settle()
    assert service.client.get("/v1/fleets/default/requests/order-1").json()["state"] == "assigned"


def test_each_bad_event_is_named_and_the_rest_are_taken(service):
    day = [fleet(), van(capacty={}), order(), 7]
    with service.stream() as events:
        response = service.client.post("/v1/events", json=day)
        dead_letter = first(events, "event.rejected")
    receipt = response.json()
    assert (response.status_code, receipt["accepted"], receipt["rejected_count"]) == (422, 2, 2)
    assert [each["source"]["line"] for each in receipt["rejected"]] == [2, 4]
    assert "did you mean 'capacity'" in receipt["rejected"][0]["detail"]
    assert dead_letter["detail"] == receipt["rejected"][0]["detail"]
    service.settle()
    assert service.client.get("/v1/fleets/default/requests/order-1").status_code == 200


@pytest.mark.parametrize(
    ("body", "cause"),
    [(b"", "empty"), (b"[{", "not valid JSON"), (b"\xff\xfe", "UTF-8"), (b"[" * 9999, "nested")],
)
def test_an_unreadable_body_gets_its_cause(service, body, cause):
    response = service.client.post("/v1/events", content=body)
    assert response.status_code == 422
    assert cause in response.json()["rejected"][0]["detail"]


def test_an_event_in_an_array_has_the_same_size_limit_as_one_alone(service):
    response = service.client.post("/v1/events", json=[order(metadata={"a": "x" * 600_000})])
    assert response.json()["rejected"][0]["reason"] == "too_large"


def test_a_fleet_past_the_limit_is_refused_at_once(serve):
    service = serve(max_fleets=1)
    service.given(fleet())
    response = service.client.post("/v1/events", json=[van(), fleet(fleet_id="second")])
    assert response.status_code == 422
    assert response.json()["rejected"][0]["source"] == {"line": 2}


@pytest.mark.parametrize("chunked", [False, True])
def test_a_body_over_the_limit_is_refused(service, chunked):
    body = b" " * (bodies.MAX_BODY_BYTES + 1)
    response = service.client.post("/v1/events", content=iter([body]) if chunked else body)
    assert response.status_code == 413
    assert "16,777,216 bytes" in response.json()["detail"]


def test_a_compressed_body_is_refused(service):
    response = service.client.post("/v1/events", json={}, headers={"Content-Encoding": "gzip"})
    assert response.status_code == 415


def test_unfinished_bodies_hold_bounded_memory_and_give_it_back(service, monkeypatch):
    monkeypatch.setattr(bodies, "MAX_BYTES_IN_FLIGHT", 1000)

    def status():
        return service.client.post("/v1/events", content=b"[]".ljust(200)).status_code

    with ExitStack() as stack:
        address = (service.client.base_url.host, service.client.base_url.port)
        slow = stack.enter_context(socket.create_connection(address))
        slow.sendall(b"POST /v1/events HTTP/1.1\r\nHost: localhost\r\nContent-Length: 999\r\n\r\n")
        slow.sendall(b" " * 900)
        eventually(lambda: status() == 429)
    eventually(lambda: status() == 202)


@pytest.mark.parametrize(("error", "status"), [(Overloaded, 429), (Unavailable, 503)])
def test_the_runtimes_refusal_asks_for_a_retry(service, monkeypatch, error, status):
    async def refuse(*_):
        raise error("the cause")

    monkeypatch.setattr(service.runtime, "submit", refuse)
    response = service.client.post("/v1/events", json=fleet())
    assert (response.status_code, response.headers["retry-after"]) == (status, "1")
    assert response.json() == {"detail": "the cause"}


def test_waiting_gives_each_events_outcome_in_order(service):
    flat = order("flat", {"x": 1, "y": 2})
    day = [fleet(), van(event_id="v"), van(event_id="v"), van(capacty={}), flat, order()]
    response = service.client.post("/v1/events?wait=true", json=day)
    receipt = response.json()
    outcomes = ["applied", "applied", "duplicate", "rejected", "rejected", "applied"]
    assert [each["outcome"] for each in receipt["outcomes"]] == outcomes
    assert [each["source"]["line"] for each in receipt["rejected"]] == [4, 5]
    assert (response.status_code, receipt["accepted"]) == (422, 4)
    assert receipt["outcomes"][4]["reason"] == "invalid_location"
    assert service.client.get("/v1/fleets/default/requests/order-1").json()["state"] == "assigned"
    assert service.client.post("/v1/events?wait=true", json=order("more")).status_code == 200


def test_a_warning_is_told_but_is_no_refusal(service):
    service.given(fleet(travel={"kind": "straight", "speed_kmh": 17}))
    response = service.client.post("/v1/events?wait=true", json=fleet())
    (outcome,) = response.json()["outcomes"]
    assert response.status_code == 200
    assert (outcome["outcome"], outcome["reason"]) == ("applied", "setting_reset")
