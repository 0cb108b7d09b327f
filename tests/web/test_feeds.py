import logging

import pytest

from tests.web.events import MORNING, fleet, van

SECRET = "a-feeds-secret-0123456789"
FIX = {"id": "phone-7", "lat": 52.501, "lon": 13.401, "timestamp": MORNING + 60}


@pytest.fixture
def service(serve):
    feeds = {
        "phones": {"format": "osmand", "fleet_id": "default", "secret": SECRET},
        "tracks": {"format": "owntracks", "fleet_id": "default", "secret": SECRET},
        "flespi": {"format": "flespi", "fleet_id": "default", "secret": SECRET},
    }
    service = serve(feeds=feeds, access={"tokens": [{"secret": "r" * 20}]})
    service.given(fleet(), van(device_ids=["phone-7"]))
    return service


def plan_of(service):
    service.settle()
    headers = {"Authorization": "Bearer " + "r" * 20}
    return service.client.get("/v1/fleets/default/plan", headers=headers).json()


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("GET", {"params": FIX | {"token": SECRET}}),
        ("POST", {"data": FIX, "auth": ("anyone", SECRET)}),
        ("POST", {"data": FIX, "headers": {"Authorization": f"Bearer {SECRET}"}}),
    ],
)
def test_a_phone_moves_its_vehicle(service, method, options):
    assert service.client.request(method, "/v1/feeds/phones", **options).status_code == 200
    assert plan_of(service)["vehicles"][0]["location"] == {"lat": 52.501, "lon": 13.401}


@pytest.mark.parametrize("end", ["", "/", f"/{SECRET}"])
def test_head_moves_no_vehicle(service, end):
    answer = service.client.head(f"/v1/feeds/phones{end}", params=FIX | {"token": SECRET})
    assert answer.status_code == 405
    assert "seen_at" not in plan_of(service)["vehicles"][0]


def test_the_address_may_end_in_a_slash(service):
    assert service.client.get("/v1/feeds/phones/", params=FIX | {"token": SECRET}).is_success
    assert "seen_at" in plan_of(service)["vehicles"][0]


@pytest.mark.parametrize("end", ["", "/"])
def test_the_secret_may_stand_in_the_path_and_reaches_no_log(service, caplog, end):
    caplog.set_level(logging.WARNING, "httpx")  # the test's own client
    caplog.set_level(logging.DEBUG)
    assert service.client.get(f"/v1/feeds/phones/x{SECRET}{end}", params=FIX).status_code == 401
    assert service.client.get(f"/v1/feeds/phones/{SECRET}{end}", params=FIX).is_success
    assert "seen_at" in plan_of(service)["vehicles"][0]
    metrics = service.client.get("/metrics", headers={"Authorization": "Bearer " + "r" * 20})
    assert SECRET not in caplog.text + metrics.text


def test_a_wrong_secret_moves_nothing(service):
    response = service.client.get("/v1/feeds/phones", params=FIX | {"token": "wrong"})
    assert response.status_code == 401
    assert response.headers["www-authenticate"].startswith("Basic")
    assert "seen_at" not in plan_of(service)["vehicles"][0]


def test_the_answer_is_the_one_that_the_sender_expects(service):
    response = service.client.post("/v1/feeds/tracks", json={"_type": "lwt"}, auth=("", SECRET))
    assert (response.status_code, response.json()) == (200, [])


def test_a_large_delivery_is_taken_and_its_unknown_devices_are_listed(service):
    fix = {"ident": "stranger", "position.latitude": 52.5, "position.longitude": 13.4}
    body = [fix | {"timestamp": MORNING + second / 100} for second in range(1000)]
    assert service.client.post("/v1/feeds/flespi", json=body, auth=("", SECRET)).is_success
    assert plan_of(service)["unknown_devices"] == ["stranger"]


def test_only_a_known_caller_learns_that_a_feed_does_not_exist(service):
    assert service.client.post("/v1/feeds/nothing").status_code == 401
    headers = {"Authorization": "Bearer " + "r" * 20}
    assert service.client.post("/v1/feeds/nothing", headers=headers).status_code == 404
