"""Each unassigned request says why, and is assigned once the cause is gone."""

import pytest

from tests.dispatch.desk import Desk, refusal_in, task, window

BERLIN = {"lat": 52.52, "lon": 13.40}
IN_BERLIN = {"depots": [{"depot_id": "hub", "location": BERLIN}]}


@pytest.mark.parametrize(
    ("reason", "van", "request_fields"),
    [
        ("capacity", {"capacity": {"kg": 100, "m3": 1}}, {"demand": {"kg": 1, "m3": 1.001}}),
        ("skills", {"skills": ["lift"]}, {"skills": ["lift", "cold"]}),
        ("time_window", {"shift": window(60, 600)}, {"delivery": task(10, (0, 30))}),
        ("max_distance", {"max_distance_m": 19_999}, {}),
        ("no_vehicle", {"shift": window(-600, -1)}, {}),
    ],
)
def test_the_reason_is_the_true_one_and_goes_with_its_cause(reason, van, request_fields):
    desk = Desk()
    desk.van("a", **van)
    desk.order("job", **{"delivery": task(10)} | request_fields)
    assert desk.state("job") == ("unassigned", reason)
    assert desk.status("job").detail
    desk.van("b", skills=["lift", "cold"])
    assert desk.state("job") == ("assigned", "b")


def test_a_crowded_out_request_gets_the_room_that_a_cancellation_frees():
    desk = Desk()
    desk.van("a", capacity={"kg": 1}, max_trips=1)
    desk.deliver("first", 10, demand={"kg": 1})
    desk.deliver("second", 10, demand={"kg": 1})
    assert desk.state("second") == ("unassigned", "crowded_out")
    desk.cancel("first")
    assert desk.state("second") == ("assigned", "a")


def test_higher_priority_gets_scarce_room_first():
    desk = Desk()
    for name, km, priority in (("cheap", 1, 0), ("urgent", 50, 2), ("middling", 2, 1)):
        desk.deliver(name, km, demand={"kg": 1}, priority=priority)
    assert desk.state("urgent") == ("unassigned", "no_vehicle")
    desk.van("a", capacity={"kg": 1}, max_trips=1)
    desk.search()
    assert desk.state("urgent") == ("assigned", "a")
    assert desk.state("cheap") == desk.state("middling") == ("unassigned", "crowded_out")


def test_in_the_search_one_higher_priority_outweighs_several_lower():
    desk = Desk()
    desk.van("cold", skills=["cold"], capacity={"kg": 3}, max_trips=1)
    desk.deliver("dry", 10, demand={"kg": 3})
    desk.van("plain", fixed_cost=500)
    for name in "abc":
        desk.deliver(name, 10, demand={"kg": 1}, skills=["cold"], priority=50)
    desk.deliver("urgent", 10, demand={"kg": 3}, skills=["cold"], priority=51)
    desk.search()
    assert desk.state("urgent") == ("assigned", "cold")


def test_the_search_makes_room_where_insertion_cannot():
    desk = Desk()
    desk.van("cold", skills=["cold"], capacity={"kg": 1}, max_trips=1)
    desk.deliver("dry", 10, demand={"kg": 1})
    desk.van("plain", fixed_cost=500)
    desk.deliver("frozen", 10, demand={"kg": 1}, skills=["cold"])
    assert desk.state("frozen") == ("unassigned", "crowded_out")
    desk.search()
    assert desk.state("frozen") == ("assigned", "cold")
    assert desk.state("dry") == ("assigned", "plain")


def test_a_request_that_nobody_could_take_expires_with_its_window():
    desk = Desk()
    desk.visit("job", 10, (0, 30))
    desk.wait_until(31)
    assert desk.search().requests["expired"] == 1
    assert desk.state("job") == ("expired", "no_vehicle")

    desk.van("a")
    desk.order("job", "request.updated", visit=task(10, (0, 90)))
    assert desk.state("job") == ("assigned", "a")


def test_accepted_work_waits_past_its_window_for_a_vehicle():
    desk = Desk()
    desk.van("a")
    desk.visit("job", 10, (0, 30))
    desk.send("vehicle.removed", vehicle_id="a")
    desk.wait_until(40)
    desk.search()
    assert desk.state("job") == ("unassigned", "no_vehicle")
    desk.van("b")
    assert (desk.state("job"), desk.status("job").late_s) == (("assigned", "b"), 20 * 60)


@pytest.mark.parametrize(("area", "reason"), [(None, "unreachable"), (50_000, "outside_area")])
@pytest.mark.parametrize(
    ("location", "hint"),
    [({"lat": 13.41, "lon": 52.53}, "swapped"), ({"lat": 0, "lon": 0}, "(0, 0)")],
)
def test_a_mistaken_location_costs_only_its_request(area, reason, location, hint):
    desk = Desk(config=IN_BERLIN | {"area": area and {"center": BERLIN, "radius_m": area}})
    desk.van("a")
    desk.visit("bad", location)
    desk.visit("good", {"lat": 52.53, "lon": 13.41})
    desk.search()
    assert desk.state("bad") == ("unassigned", reason)
    assert hint in desk.status("bad").detail
    assert desk.route("a") == ["good/visit", "end"]

    desk.order("bad", "request.updated", visit=task({"lat": 52.53, "lon": 13.42}))
    assert desk.state("bad") == ("assigned", "a")


def test_a_request_outside_the_area_is_assigned_when_the_area_grows():
    desk = Desk(config={"area": {"center": {"x": 0, "y": 0}, "radius_m": 9000}})
    desk.van("a")
    desk.visit("job", 10)
    assert "1.0 km outside" in desk.status("job").detail
    desk.configure()
    assert desk.state("job") == ("assigned", "a")


@pytest.mark.parametrize(
    ("fields", "reason", "field"),
    [
        ({"delivery": task(BERLIN)}, "invalid_location", "delivery.location"),
        ({"delivery": task({"index": 3})}, "invalid_location", "delivery.location"),
        ({"delivery": task(1), "depot_id": "hbu"}, "unknown_depot", "depot_id"),
    ],
)
def test_a_request_that_means_nothing_to_the_fleet_is_refused(fields, reason, field):
    desk = Desk()
    refusal = refusal_in(desk.order("job", **fields))
    assert (refusal.reason, refusal.field, refusal.request_id) == (reason, field, "job")
    assert desk.status("job") is None


def test_such_a_request_that_came_before_its_fleet_is_unassigned():
    desk = Desk(configured=False)
    desk.visit("job", BERLIN)
    assert desk.state("job") == ("pending", None)
    desk.configure()
    desk.van("a")
    desk.restart()
    desk.search()
    assert desk.state("job") == ("unassigned", "unreachable")
    assert "x and y" in desk.status("job").detail


YEAR = 365 * 24 * 60
FAR = (5 * YEAR, 5 * YEAR + 600)


@pytest.mark.parametrize(
    ("reason", "van", "request_fields"),
    [
        ("time_window", {}, {"visit": task(10, FAR)}),
        ("time_window", {}, {"visit": task(10, (0, 1), FAR)}),
        ("time_window", {}, {"delivery": task(10), "ready_at": window(*FAR)["start"]}),
        ("no_vehicle", {"shift": window(*FAR)}, {"visit": task(10)}),
    ],
)
def test_work_beyond_the_horizon_waits_until_the_clock_comes_near(reason, van, request_fields):
    desk = Desk()
    desk.van("a", **van)
    desk.order("job", **request_fields)
    desk.search()
    assert desk.state("job") == ("unassigned", reason)
    desk.wait_until(2 * YEAR)
    desk.search()
    assert desk.state("job") == ("assigned", "a")
    assert desk.status("job").eta >= window(*FAR)["start"]
