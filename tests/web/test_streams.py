from itertools import islice

from routestream.web import plan_changes, streams
from tests.web.events import MORNING, event, fleet, near, order, small_day, van
from tests.web.serving import eventually, first


def test_a_stream_may_be_opened_before_its_fleet_and_carries_only_that_fleet(service):
    with service.stream() as events:
        service.given(*small_day(fleet_id="other"))
        service.given(*small_day())
        service.given(event("plan.requested"))
        seen = []
        while not seen or seen[-1][0] != "plan.metrics":
            seen.append(next(events))
    assert {name for name, _ in seen} == {"route.updated", "request.status", "plan.metrics"}
    assert {(data["fleet_id"], data["type"] == name) for name, data in seen} == {("default", True)}


def test_the_plan_comes_first_and_versions_go_on_from_it(service):
    service.given(*small_day())
    with service.stream(plan=True) as events:
        ((name, plan),) = islice(events, 1)
        service.given(order("second", near(0.02)))
        assert name == "plan"
        assert first(events, "route.updated")["version"] == plan["routes"][0]["version"] + 1
        assert "second" in [
            each["request_id"] for each in first(events, "plan.changed")["requests"]
        ]


def test_changes_that_no_output_tells_are_sent(service, monkeypatch):
    monkeypatch.setattr(streams, "_PLAN_EVERY_S", 0.01)
    monkeypatch.setattr(plan_changes, "_SWEPT_AT_ONCE", 1)
    service.given(*small_day(), order("b"), order("c"), van("spare", fixed_cost=1000))

    def changed(part):
        return next(data[part] for name, data in events if name == "plan.changed" and data[part])

    with service.stream(plan=True) as events:
        service.given(event("request.locked", request_id="c", vehicle_id="van-1"))
        assert changed("requests")[0]["locked_to"] == "van-1"
        service.given(event("vehicle.position", MORNING + 1, vehicle_id="spare", location=near(0)))
        assert {v["vehicle_id"]: v["location"] for v in changed("vehicles")}["spare"] == near(0)
        service.given(event("vehicle.removed", MORNING + 2, vehicle_id="spare"))
        assert changed("removed_vehicles") == ["spare"]


def test_the_plan_is_sent_anew_when_the_fleet_is_configured(service):
    with service.stream(plan=True) as events:
        assert first(events, "plan")["depots"] == []
        service.given(fleet())
        assert first(events, "plan")["depots"][0]["depot_id"] == "hub"


def test_open_streams_are_bounded_and_a_closed_one_frees_its_place(service, monkeypatch):
    monkeypatch.setattr(streams, "MAX_STREAMS", 1)

    def status():
        with service.client.stream("GET", "/v1/fleets/default/stream") as response:
            return response.status_code

    with service.stream():
        assert status() == 429
    eventually(lambda: status() == 200)


def test_head_holds_no_stream_open(service, monkeypatch):
    monkeypatch.setattr(streams, "MAX_STREAMS", 1)
    answers = [service.client.head("/v1/fleets/default/stream") for _ in range(2)]
    assert [answer.status_code for answer in answers] == [200, 200]


def test_a_quiet_stream_gets_comments(service, monkeypatch):
    monkeypatch.setattr(streams, "_HEARTBEAT_S", 0.01)
    with service.client.stream("GET", "/v1/fleets/default/stream") as response:
        assert response.headers["content-type"].startswith("text/event-stream")
        assert ":" in islice(response.iter_lines(), 4)


def test_stopping_the_server_ends_its_streams_cleanly(service, caplog):
    with service.stream() as events:
        service.stop_http()
        assert list(events) == []
    assert not [record for record in caplog.records if record.levelname == "ERROR"]
