import jsonschema
import pytest

from tests.web.events import MARKUP, MORNING, event, fleet, near, order, small_day, van
from tests.web.links import issue
from tests.web.serving import fleet_path

QUOTES = "/v1/fleets/default/quotes"
WANTED = {"delivery": {"location": near(-0.02, 0.01)}, "demand": {"kg": 5}}


def test_the_plan_holds_the_routes_and_requests_that_their_own_routes_give(service):
    service.given(*small_day(), order("heavy", kg=500))
    plan = service.client.get("/v1/fleets/default/plan").json()
    assert plan["routes"] == [service.client.get("/v1/fleets/default/vehicles/van-1/route").json()]
    heavy = service.client.get("/v1/fleets/default/requests/heavy").json()
    assert heavy in plan["requests"]
    assert (heavy["state"], heavy["reason"]) == ("unassigned", "capacity")
    assert service.client.get("/v1/fleets").json() == {"fleets": [{"fleet_id": "default"}]}


def test_a_finished_request_can_still_be_asked_for(service):
    service.given(*small_day(), event("request.cancelled", MORNING + 1, request_id="order-1"))
    assert service.client.get("/v1/fleets/default/requests/order-1").json()["state"] == "cancelled"


def test_the_settings_can_be_edited_and_sent_back(service):
    service.given(fleet(period_s=45, event_id="first"))
    settings = service.client.get("/v1/fleets/default").json()
    assert (settings["period_s"], settings["policy"]["progress"]) == (45, "reported")
    service.client.post("/v1/events?wait=true", json=settings | {"period_s": 20})
    assert service.client.get("/v1/fleets/default").json() == settings | {"period_s": 20}


def test_a_fleet_that_only_events_name_is_listed_as_unconfigured(service):
    service.given(fleet(), van(fleet_id="defualt"), order(fleet_id="defualt"))
    unconfigured = service.client.get("/v1/fleets").json()["unconfigured"]
    assert unconfigured == [{"fleet_id": "defualt", "waiting_events": 2}]
    assert service.client.get("/v1/fleets/defualt").status_code == 404


def test_ids_keep_slashes_quotes_and_markup(service):
    for name in (MARKUP, "a/b", "a%2Fb", "a/plan", "a"):
        service.given(fleet(fleet_id=name), van(name, fleet_id=name), order(name, fleet_id=name))
    for name in (MARKUP, "a/b", "a%2Fb", "a/plan", "a"):
        route = service.client.get(fleet_path(name, "vehicles", name, "route")).json()
        request = service.client.get(fleet_path(name, "requests", name)).json()
        assert {route["fleet_id"], route["vehicle_id"], request["request_id"]} == {name}
    assert service.client.get("/v1/fleets/a%2Fb/requests/a/b").json()["request_id"] == "a/b"


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        ("nobody/plan", 404, "no fleet 'nobody'"),
        ("default/vehicles/v/route", 404, "vehicle 'v'"),
        ("default/requests/%FF", 404, "no request"),
        ("x" * 300 + "/plan", 422, "256"),
        ("default/stream?plan=perhaps", 422, "plan:"),
    ],
)
def test_a_bad_path_gets_its_cause(service, path, status, cause):
    service.given(fleet())
    response = service.client.get("/v1/fleets/" + path)
    assert response.status_code == status
    assert cause in response.json()["detail"]


def test_a_quote_changes_nothing_and_booking_gives_it(service):
    service.given(*small_day())
    before = service.client.get("/v1/fleets/default/plan").json()
    quote = service.client.post(QUOTES, json=WANTED).json()
    assert quote["extra_cost"] > 0
    assert service.client.get("/v1/fleets/default/plan").json() == before
    service.client.post("/v1/events", json={"type": "request.created", "request_id": "b", **WANTED})
    service.settle()
    booked = service.client.get("/v1/fleets/default/requests/b").json()
    assert (booked["vehicle_id"], booked["eta"]) == (quote["vehicle_id"], quote["eta"])


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ([WANTED], "one request"),
        (WANTED | {"demnd": {}}, "did you mean 'demand'"),
        (WANTED | {"fleet_id": "other"}, "fleet_id"),
        ({"type": "request.cancelled"}, "request.created"),
        ({"visit": {"location": {"x": 1, "y": 2}}}, "location"),
    ],
)
def test_a_bad_quote_gets_its_cause(service, body, cause):
    service.given(*small_day())
    response = service.client.post(QUOTES, json=body)
    assert response.status_code == 422
    assert cause in response.json()["detail"]


def test_the_openapi_document_describes_real_calls(service):
    document = service.client.get("/openapi.json").json()
    service.given(*small_day(), event("plan.requested"))

    def check(value, content):
        schema = content["content"]["application/json"]["schema"]
        jsonschema.validate(value, schema | {"components": document["components"]})

    ids = {"fleet_id": "default", "vehicle_id": "van-1", "request_id": "order-1"}
    tokens = {
        "/v1/driver": issue(service, "default", "vehicles", "van-1").token,
        "/v1/tracking": issue(service, "default", "requests", "order-1").token,
    }
    called = []
    for path, methods in document["paths"].items():
        if path.endswith(("/stream", "/metrics", "/feeds/{name}", "/routes", "/sheets/{what}")):
            continue
        method = "post" if "post" in methods else "get"
        operation, body = methods[method], None
        if "requestBody" in operation:
            body = operation["requestBody"]["content"]["application/json"]["example"]
            check(body, operation["requestBody"])
        token = tokens.get(path.removesuffix("/reports"))
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        response = service.client.request(method, path.format(**ids), json=body, headers=headers)
        assert response.is_success, path
        check(response.json(), operation["responses"][str(response.status_code)])
        called.append(path)
    assert len(called) == 18
    missing = document["paths"]["/v1/fleets/{fleet_id}/plan"]["get"]["responses"]["404"]
    check(service.client.get("/v1/fleets/nobody/plan").json(), missing)
    with pytest.raises(jsonschema.ValidationError):
        check(van(capacty={}), document["paths"]["/v1/events"]["post"]["requestBody"])


def test_requests_are_listed_by_state_in_pages(service):
    names = [f"{MARKUP}{number}" for number in range(5)]
    service.given(fleet(), van(), *(order(name, contact={"name": "Kiosk"}) for name in names))
    service.given(order("heavy", kg=500), event("request.cancelled", request_id=names[1]))

    def listed(**query):
        page = service.client.get("/v1/fleets/default/requests", params=query).json()
        ids = [request["request_id"] for request in page["requests"]]
        return [ids, *listed(**query | {"after": page["next"]})] if "next" in page else [ids]

    assert listed(limit=3) == [names[:3], [*names[3:], "heavy"]]
    assert listed(state="open", limit=4) == [[names[0], *names[2:]], ["heavy"]]
    assert listed(state="finished,unassigned") == [[names[1], "heavy"]]
    assert listed(state=["failed", "expired"]) == [[]]
    cancelled = service.client.get(fleet_path("default", "requests", names[1])).json()
    assert (cancelled["contact"], cancelled["demand"]) == ({"name": "Kiosk"}, {"kg": 10})


def test_a_preview_changes_nothing_and_pinning_gives_it(service):
    soon = order("soon", windows=[{"end": MORNING + 600}])
    service.given(fleet(), van(), soon, order("far", near(-0.05)), order("beside", near(0.011)))
    before = service.client.get("/v1/fleets/default/plan").json()
    pin = {"vehicle_id": "van-1", "stop_ids": ["beside/delivery", "far/delivery", "soon/delivery"]}
    preview = service.client.post("/v1/fleets/default/previews", json=pin).json()
    assert service.client.get("/v1/fleets/default/plan").json() == before
    service.given(event("route.pinned", **pin))
    route = service.client.get("/v1/fleets/default/vehicles/van-1/route").json()
    extra_m = route["distance_m"] - before["routes"][0]["distance_m"]
    assert preview["extra_distance_m"] == pytest.approx(extra_m, abs=1)
    late = [(stop["request_id"], stop["late_s"]) for stop in route["stops"] if stop["late_s"]]
    assert [(each["request_id"], each["late_s"]) for each in preview["late"]] == late != []


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ([], "1 to 16"),
        ({"vehicle_id": "van-1", "stop_ids": ["crane/delivery"]}, "crane"),
        ({"vehicle_id": "van-9", "stop_ids": []}, "van-9"),
        ({"vehicle_id": "van-1", "stop_ids": ["none/delivery"]}, "none"),
        ({"vehicle_id": "van-1", "stop_ids": [], "fleet_id": "other"}, "fleet_id"),
        ({"type": "route.unpinned", "vehicle_id": "van-1"}, "route.pinned"),
    ],
)
def test_a_bad_preview_gets_its_cause(service, body, cause):
    service.given(*small_day(), order("crane", skills=["crane"]))
    response = service.client.post("/v1/fleets/default/previews", json=body)
    assert response.status_code == 422
    assert cause in response.json()["detail"]
