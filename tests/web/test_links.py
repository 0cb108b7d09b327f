"""Drivers' and customers' links: what they open, and that they open nothing else."""

import logging
from contextlib import ExitStack
from itertools import count

import pytest

from tests.web.events import MARKUP, MORNING, event, fleet, near, order, van
from tests.web.links import Holder, issue
from tests.web.serving import Served, every_route, fleet_path

WRITER = "writer-secret-0123456789"
ACCESS = {"tokens": [{"secret": WRITER, "scope": "write"}]}
OPEN_TO_ALL = {"/healthz", "/readyz"}
_names = count()


def two_vans(fleet_id):
    """Van 1 has `mine` and then `later`; van 2 has `theirs`."""
    day = [
        fleet(period_s=3600),
        van("van-1", skills=["a"], name="Ada"),
        van("van-2", skills=["b"]),
        order("mine", skills=["a"], contact={"name": "Kiosk"}, metadata={"price": "secret-price"}),
        order("later", near(0.03, 0.03), skills=["a"], windows=[{"start": MORNING + 3600}]),
        order("theirs", near(-0.01), skills=["b"], contact={"name": "Someone else"}),
    ]
    return [each | {"fleet_id": fleet_id} for each in day]


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    feeds = {"phones": {"format": "osmand"}}
    with Served(tmp_path_factory.mktemp("data"), access=ACCESS, feeds=feeds) as service:
        service.client.headers["Authorization"] = f"Bearer {WRITER}"
        yield service


class Firm:
    """A fleet of its own on the shared service."""

    def __init__(self, service):
        self.service, self.fleet_id = service, f"{MARKUP}{next(_names)}"
        service.given(*two_vans(self.fleet_id))

    def given(self, kind, time=MORNING, **fields):
        self.service.given(event(kind, time, fleet_id=self.fleet_id, **fields))

    def driver(self, vehicle_id="van-1", **params):
        return issue(self.service, self.fleet_id, "vehicles", vehicle_id, **params)

    def customer(self, request_id="mine", **params):
        return issue(self.service, self.fleet_id, "requests", request_id, **params)

    def get(self, *path):
        return self.service.client.get(fleet_path(self.fleet_id, *path)).json()


@pytest.fixture
def firm(shared):
    return Firm(shared)


@pytest.mark.parametrize("access", [ACCESS, {}], ids=["with tokens", "without"])
def test_a_link_opens_its_own_routes_and_no_other(serve, access):
    service = serve(access=access, feeds={"phones": {"format": "osmand"}})
    service.client.headers["Authorization"] = f"Bearer {WRITER}"
    service.given(*two_vans("default"))
    routes = [*every_route(service, "default", "van-1", "mine"), ("get", "/map/settings.json")]
    own = {"vehicles": {"/v1/driver", "/v1/driver/reports"}, "requests": {"/v1/tracking"}}
    for kind, subject in (("vehicles", "van-1"), ("requests", "mine")):
        holder = issue(service, "default", kind, subject)
        answered = {path for method, path in routes if holder.status(method, path) != 401}
        assert answered == OPEN_TO_ALL | own[kind]


def test_a_token_of_the_service_is_no_link(firm):
    assert Holder(firm.service, WRITER).status("get", "/v1/driver") == 401


def test_a_changed_token_is_answered_like_any_unknown_one(firm, shared):
    token, elsewhere = firm.driver().token, Firm(shared).driver().token
    prefix, fleet_part, secret = token.split(".")
    wrong = [
        token[:-1],
        token + "0",
        f"{prefix}.{elsewhere.split('.')[1]}.{secret}",
        f"{prefix}.bm93aGVyZQ.{secret}",
        f"{prefix}.{fleet_part}.",
        f"{prefix}._w.{secret}",
        prefix + ".",
    ]
    answers = [Holder(shared, each).call("get", "/v1/driver") for each in wrong]
    assert {(each.status_code, each.text) for each in answers} == {(401, answers[0].text)}
    assert len(bytes.fromhex(secret)) >= 16


def test_a_driver_sees_only_its_own_stops_and_no_metadata(firm):
    response = firm.driver().call("get", "/v1/driver")
    view = response.json()
    stops = {stop.get("request_id"): stop for stop in view["stops"]}
    assert (view["name"], stops["mine"]["contact"]) == ("Ada", {"name": "Kiosk"})
    assert not [word for word in ("theirs", "Someone", "van-2", "price") if word in response.text]


def test_a_driver_cannot_report_on_another_vehicles_work(firm):
    mine, other = firm.driver(), firm.driver("van-2")
    depot = mine.view()["stops"][0]
    answer = mine.report(
        mine.tap({"stop_id": "theirs/delivery"}, "completed"),
        mine.tap(other.stop("theirs/delivery"), "failed"),
        mine.tap(depot, "completed") | {"loaded": ["mine", "theirs"]},
        mine.tap(mine.stop("mine/delivery"), "arrived") | {"stop_id": "theirs/delivery"},
        shown=["theirs/delivery"],
    )
    assert (len(answer["refused"]), answer["passed"]) == (4, [])
    assert "van-2" not in str(answer)
    assert firm.get("requests", "theirs")["state"] == "assigned"


def test_a_tap_counts_for_a_stop_that_was_moved_while_the_phone_had_no_signal(firm):
    firm.given("request.created", request_id="call", visit={"location": near(0.02)})
    driver = firm.driver(firm.get("requests", "call")["vehicle_id"])
    tap = driver.tap(driver.stop("call/visit"), "completed")
    other = ({"van-1", "van-2"} - {driver.view()["vehicle_id"]}).pop()
    firm.given("request.locked", request_id="call", vehicle_id=other)
    assert driver.report(tap)["refused"] == []
    assert firm.get("requests", "call")["state"] == "completed"


def test_a_tap_that_is_sent_again_changes_nothing(firm):
    driver = firm.driver()
    failed = driver.tap(driver.stop("mine/delivery"), "failed", reason="Nobody there")
    driver.report(failed)
    assert firm.get("requests", "mine")["report"] == {"reason": "Nobody there"}
    firm.given("request.reopened", MORNING + 60, request_id="mine")
    assert driver.report(failed, now=MORNING + 60)["refused"] == []
    assert firm.get("requests", "mine")["state"] == "aboard"


@pytest.mark.parametrize("wrong_by", [0, -7200, 86_400])
def test_a_tap_keeps_its_true_time_whatever_the_phones_clock(firm, wrong_by):
    driver = firm.driver()
    driver.report(driver.tap(driver.view()["stops"][0], "completed"))
    tap = driver.tap(driver.stop("mine/delivery"), "completed", time=MORNING + 600 + wrong_by)
    firm.given("clock.advanced", MORNING + 1800)
    driver.report(tap, now=MORNING + 1800 + wrong_by)
    (row,) = [row for row in firm.get("history")["rows"] if row["request_id"] == "mine"]
    assert row["finished"] == "2026-03-02T08:10:00Z"


def test_a_bad_tap_or_fix_costs_only_itself(firm):
    driver = firm.driver()
    stop = driver.stop("mine/delivery")
    bad = driver.tap(stop, "failed", note="x" * 100_000)
    fix = {"time": MORNING, "location": {"lat": 200, "lon": 0}}
    answer = driver.report(bad, driver.tap(stop, "completed"), position=fix)
    assert [each["tap_id"] for each in answer["refused"]] == [bad["tap_id"]]
    assert firm.get("requests", "mine")["state"] == "completed"
    assert driver.call("post", "/v1/driver/reports", json={}).json()["detail"].startswith("sent_at")


def test_a_customer_sees_the_van_only_while_it_is_heading_there(firm):
    first, second, driver = firm.customer("mine"), firm.customer("later"), firm.driver()
    planned = first.call("get", "/v1/tracking")
    assert (planned.json()["state"], "van" in planned.json()) == ("assigned", False)
    assert planned.json()["eta_range"] == firm.get("requests", "mine")["eta_range"]

    driver.report(driver.tap(driver.view()["stops"][0], "completed"))
    firm.given("vehicle.position", MORNING + 60, vehicle_id="van-1", location=near(0.005, 0.005))
    heading = first.call("get", "/v1/tracking")
    assert (heading.json()["van"], heading.json()["destination"]) == (near(0.005, 0.005), near())
    assert not [
        word for word in ("van-1", "Ada", "later", "Kiosk", "price") if word in heading.text
    ]
    assert not {"van", "driver"} & second.tracking().keys()

    firm.given("stop.arrived", MORNING + 120, vehicle_id="van-1", stop_id="mine/delivery")
    assert (first.tracking()["driver"], "van" in first.tracking()) == ("arrived", False)
    firm.given("stop.completed", MORNING + 300, vehicle_id="van-1", stop_id="mine/delivery")
    assert (first.tracking()["state"], "van" in first.tracking()) == ("completed", False)


def test_a_van_without_fixes_does_not_give_away_the_door_before(firm):
    door = near(0.0212, 0.0019)
    for name, place in (("before", door), ("next", near(0.04))):
        firm.given("request.created", request_id=name, visit={"location": place}, skills=["b"])
    firm.given("route.pinned", vehicle_id="van-2", stop_ids=["before/visit", "next/visit"])
    firm.given("request.cancelled", request_id="theirs")
    firm.given("stop.completed", MORNING + 600, vehicle_id="van-2", stop_id="before/visit")
    seen = firm.customer("next").tracking()
    assert (seen["van"], seen["van_estimated"]) == ({"lat": 52.52, "lon": 13.4}, True)


def test_a_link_expires(firm):
    driver, customer = firm.driver(expires_in_s=60), firm.customer(expires_in_s=120)
    firm.given("clock.advanced", MORNING + 60)
    assert (driver.works(), customer.works()) == (False, True)
    firm.given("clock.advanced", MORNING + 120)
    assert not customer.works()


def test_revoking_ends_every_link_to_one_thing_and_no_other(firm):
    links = [firm.driver(), firm.driver(), firm.driver("van-2"), firm.customer()]
    path = fleet_path(firm.fleet_id, "vehicles", "van-1", "link")
    assert firm.service.client.delete(path).status_code == 204
    assert [link.works() for link in [*links, firm.driver()]] == [False, False, True, True, True]
    firm.service.client.delete(fleet_path(firm.fleet_id, "requests", "mine", "link"))
    assert not links[3].works()


def test_a_link_does_not_open_a_later_thing_of_the_same_id(firm):
    driver, customer = firm.driver("van-2"), firm.customer()
    firm.given("vehicle.removed", vehicle_id="van-2")
    firm.given("vehicle.registered", MORNING + 1, vehicle_id="van-2")
    assert (driver.works(), customer.works()) == (False, True)
    firm.given("stop.completed", MORNING + 600, vehicle_id="van-1", stop_id="mine/delivery")
    firm.given(
        "request.created", MORNING + 3 * 86_400, request_id="mine", visit={"location": near()}
    )
    assert firm.get("requests", "mine")["state"] == "assigned"
    assert not customer.works()


def test_links_end_with_their_fleet(firm):
    driver = firm.driver()
    firm.given("fleet.removed", MORNING + 1)
    firm.service.given(*(each | {"time": MORNING + 2} for each in two_vans(firm.fleet_id)))
    assert (driver.works(), firm.driver().works()) == (False, True)


def test_a_link_to_nothing_is_refused(firm):
    for kind in ("vehicles", "requests"):
        response = firm.service.client.post(fleet_path(firm.fleet_id, kind, "none", "link"))
        assert response.status_code == 404


def test_links_and_revocations_outlast_a_restart_and_no_token_is_kept(tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    with ExitStack() as running:
        service = running.enter_context(Served(tmp_path))
        service.given(*two_vans("default"))
        kept, revoked = (issue(service, "default", "vehicles", v) for v in ("van-1", "van-2"))
        service.client.delete(fleet_path("default", "vehicles", "van-2", "link"))
        assert kept.works()
        told = service.client.get("/metrics").text + str(
            service.client.get("/v1/fleets/default/plan").json()
        )
        running.close()
        kept.service = revoked.service = running.enter_context(Served(tmp_path))
        assert (kept.works(), revoked.works()) == (True, False)
    stored = b"".join(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
    assert b"van-1" in stored
    assert kept.token.split(".")[2].encode() not in stored + (caplog.text + told).encode()


def test_the_token_is_in_the_fragment_and_the_pages_send_no_referrer(serve, firm):
    base = "https://dispatch.example/north"
    public = serve(access=ACCESS | {"public_url": base})
    public.client.headers["Authorization"] = f"Bearer {WRITER}"
    public.given(*two_vans("default"))
    link = issue(public, "default", "requests", "mine", base_url="http://elsewhere")
    assert link.url == f"{base}/track#{link.token}"
    driver = firm.driver()
    assert driver.url == f"{firm.service.url}/driver#{driver.token}"
    for page in ("/driver", "/track"):
        from_a_mail = {"Sec-Fetch-Site": "cross-site", "Host": "dispatch.example"}
        response = public.client.get(page, headers=from_a_mail)
        assert (response.status_code, response.headers["referrer-policy"]) == (200, "no-referrer")
