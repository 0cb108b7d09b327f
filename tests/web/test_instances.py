"""Two instances on a real broker, as behind one load balancer."""

import socket

from tests.web.events import MARKUP, near, order, small_day
from tests.web.links import Holder, issue
from tests.web.serving import eventually, first, fleet_path

TOKEN = "t" * 20
FLEETS = [MARKUP, *"abcdefg"]


def test_any_instance_answers_for_any_fleet_and_series_follow_the_owner(
    serve, kafka, topic_prefix, caplog
):
    def start():
        access = {"tokens": [{"secret": TOKEN, "scope": "write"}]}
        service = serve(kafka=kafka, topic_prefix=topic_prefix, partitions=2, access=access)
        service.client.headers["Authorization"] = f"Bearer {TOKEN}"
        return service

    def measured(service):
        text = service.client.get("/metrics").text
        return {name for name in "abcdefg" if f'fleet="{name}"' in text}

    one = start()
    day = [event for name in FLEETS for event in small_day(fleet_id=name)]
    assert one.client.post("/v1/events", json=day).status_code == 202
    eventually(lambda: measured(one) == set("abcdefg"))
    two = start()
    eventually(lambda: measured(two) and measured(one) == set("abcdefg") - measured(two))

    def routes(service):
        paths = [fleet_path(name, "vehicles", "van-1", "route") for name in FLEETS]
        return [service.client.get(path).json().get("fleet_id") for path in paths]

    eventually(lambda: routes(one) == routes(two) == FLEETS)
    moved = min(measured(two))
    quote = one.client.post(fleet_path(moved, "quotes"), json={"visit": {"location": near()}})
    assert quote.json()["vehicle_id"] == "van-1"
    assert one.client.get(fleet_path(moved, "requests", "nothing")).status_code == 404
    hop = {"Routestream-Forwarded": "1"}
    assert one.client.get(fleet_path(moved, "plan"), headers=hop).status_code == 503

    driver = issue(one, moved, "vehicles", "van-1")
    assert driver.url.startswith(one.url)
    assert driver.report(driver.tap(driver.view()["stops"][0], "completed"))["refused"] == []
    assert Holder(two, driver.token).view()["stops"][0]["stop_id"] == "order-1/delivery"
    assert issue(one, moved, "requests", "order-1").tracking()["state"] == "aboard"
    two.client.delete(fleet_path(moved, "vehicles", "van-1", "link"))
    assert not driver.works()
    sheet = one.client.post(fleet_path(moved, "sheets", "orders"), content="id,lat,lon\na,52,13")
    assert sheet.json()["good_rows"] == 1
    saved = one.client.get(fleet_path(moved, "history"), params={"format": "csv"})
    assert ("order-1" in saved.text, "content-disposition" in saved.headers) == (True, True)

    with one.stream(moved, plan=True) as events:
        assert first(events, "plan")["fleet_id"] == moved
        one.client.post("/v1/events", json=order("second", fleet_id=moved))
        assert first(events, "route.updated")["added"] == ["second"]
        one.stop_http()
        list(events)
    assert not [r for r in caplog.records if r.name.startswith("uvicorn")]
    stayed = min(set("abcdefg") - measured(two))
    assert "does not answer" in two.client.get(fleet_path(stayed, "plan")).json()["detail"]


def test_without_its_broker_an_instance_is_alive_but_not_ready(serve):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        service = serve(kafka=address, wait=False, access={"tokens": [{"secret": TOKEN}]})
        signed = {"Authorization": f"Bearer {TOKEN}"}
        eventually(lambda: address in service.client.get("/readyz", headers=signed).text)
        assert service.client.get("/healthz").status_code == 200
        response = service.client.get("/readyz")
        assert (response.status_code, response.json()) == (503, {"detail": "not ready"})
        assert "routestream_ready 0" in service.client.get("/metrics", headers=signed).text
