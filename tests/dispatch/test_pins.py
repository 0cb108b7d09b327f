"""The dispatcher's word is final: pinned routes, forced locks, and what each would cost."""

import pytest

from routestream.dispatch import Outcome, Refusal
from tests.dispatch.desk import Desk, at, minutes, refusal_in, task, window


def pin(desk, van, *stop_ids, **fields):
    return desk.send("route.pinned", vehicle_id=van, stop_ids=list(stop_ids), **fields)


def preview(desk, van, *stop_ids):
    return desk.fleet.preview([desk.event("route.pinned", vehicle_id=van, stop_ids=list(stop_ids))])


def three_calls():
    desk = Desk(learning=False)
    desk.van("a")
    desk.van("spare", fixed_cost=100)
    desk.visit("near", 2, (0, 5))
    desk.visit("middle", 4)
    desk.visit("far", 6)
    return desk


ZIGZAG = ["middle/visit", "near/visit", "far/visit"]


def test_a_pinned_order_stands_even_if_late_until_it_is_unpinned():
    desk = three_calls()
    pin(desk, "a", *ZIGZAG)
    desk.restart()
    desk.search()
    assert desk.route("a") == [*ZIGZAG, "end"]
    assert desk.status("near").late_s == 60
    assert desk.fleet.vehicle("a").pinned == ZIGZAG
    desk.send("route.unpinned", vehicle_id="a")
    desk.search()
    assert desk.route("a")[0] == "near/visit"


def test_new_work_goes_between_pinned_stops_unless_the_route_is_closed():
    desk = three_calls()
    pin(desk, "a", "near/visit", "middle/visit", "far/visit")
    desk.visit("between", 3, (0, 3))
    assert desk.route("a")[:3] == ["near/visit", "between/visit", "middle/visit"]
    pin(desk, "a", "near/visit", "far/visit", closed=True)
    desk.visit("new", 5)
    desk.search()
    assert desk.route("a") == ["near/visit", "far/visit", "end"]
    assert {desk.status(name).vehicle_id for name in ("between", "middle", "new")} == {"spare"}


def test_a_pin_takes_a_stop_from_another_vehicle_and_leaves_unnamed_work_alone():
    desk = three_calls()
    desk.lock("middle", "a")
    pin(desk, "spare", "middle/visit")
    status = desk.status("middle")
    assert (status.vehicle_id, status.previous_vehicle_id) == ("spare", "a")
    assert status.cause == "route.pinned"
    pin(desk, "a", "far/visit", "middle/visit")
    assert desk.route("a") == ["near/visit", "far/visit", "middle/visit", "end"]


def test_a_driver_is_turned_from_the_next_stop_but_finishes_one_that_is_begun():
    desk = three_calls()
    desk.depart("a")
    desk.wait_until(1)
    pin(desk, "a", *ZIGZAG)
    assert desk.route("a") == [*ZIGZAG, "end"]
    assert desk.fleet.route("a").vehicle_state == "driving"
    desk.wait_until(4)
    desk.report("a", "middle/visit", "arrived")
    pin(desk, "a", "far/visit", "middle/visit", "near/visit")
    assert desk.route("a") == ["middle/visit", "far/visit", "near/visit", "end"]


def test_goods_aboard_are_reordered_and_goods_at_the_depot_are_fetched():
    desk = Desk(learning=False)
    desk.van("a", capacity={"kg": 10})
    for name, km in (("x", 3), ("y", 6), ("z", 9)):
        desk.deliver(name, km, demand={"kg": 3})
    desk.depart("a")
    desk.deliver("late order", 4, demand={"kg": 3})
    first = desk.route("a")[0]
    rest = [each for each in ("z/delivery", "x/delivery", "y/delivery") if each != first]
    pin(desk, "a", first, rest[0], "late order/delivery", rest[1])
    assert [each for each in desk.route("a") if each != "depot"] == [
        *(first, rest[0], "late order/delivery", rest[1], "end")
    ]
    assert desk.route("a").count("depot") == 1


def two_rides():
    desk = Desk(learning=False)
    desk.van("a", capacity={"seats": 1})
    desk.van("b", skills=["ramp"])
    desk.order("one", pickup=task(1), delivery=task(2), demand={"seats": 1})
    desk.order("two", pickup=task(3), delivery=task(4), demand={"seats": 1})
    desk.visit("chair", 5, skills=["ramp"])
    return desk


def test_rides_may_be_pinned_to_overlap_where_there_is_room():
    desk = two_rides()
    order = ["two/pickup", "one/pickup", "two/delivery", "one/delivery"]
    pin(desk, "b", *order, closed=True)
    desk.search()
    assert desk.route("b") == [*order, "end"]


@pytest.mark.parametrize(
    ("stop_ids", "cause"),
    [
        (["one/pickup", "two/pickup", "one/delivery", "two/delivery"], "capacity of 1 seats"),
        (["chair/visit"], "skills that 'a' lacks: ramp"),
        (["one/delivery", "one/pickup"], "before its pickup"),
        (["one/visit"], "has no visit"),
        (["one"], "no stop's id"),
    ],
)
def test_a_pin_that_cannot_be_driven_is_refused_with_its_cause_and_changes_nothing(stop_ids, cause):
    desk = two_rides()
    before = desk.fleet.plan()
    (refusal,) = pin(desk, "a", *stop_ids)
    assert cause in refusal.detail
    assert desk.fleet.plan() == before
    with pytest.raises(Refusal, match=cause):
        preview(desk, "a", *stop_ids)


def test_a_pin_that_overtakes_its_request_says_so_and_waits():
    desk = three_calls()
    assert refusal_in(pin(desk, "spare", "new/visit")).reason == "unknown_stop"
    desk.visit("new", 1)
    assert desk.state("new") == ("assigned", "spare")


def test_an_old_pin_sent_again_changes_nothing():
    desk = three_calls()
    pin(desk, "a", *ZIGZAG)
    desk.wait_until(1)
    desk.send("route.unpinned", vehicle_id="a")
    pin(desk, "a", *ZIGZAG, time=at(0))
    assert (desk.outcome, desk.fleet.vehicle("a").pinned) == (Outcome.STALE, [])


def test_the_work_of_a_pinned_van_that_breaks_down_moves():
    desk = three_calls()
    pin(desk, "a", *ZIGZAG, closed=True)
    desk.send("vehicle.unavailable", vehicle_id="a")
    assert {desk.status(name).vehicle_id for name in ("near", "middle", "far")} == {"spare"}


def test_a_preview_gives_what_the_pin_then_costs_and_changes_nothing():
    desk = three_calls()
    before = desk.fleet.plan()
    seen = preview(desk, "a", *ZIGZAG)
    assert (desk.fleet.plan(), desk.fleet.flush()) == (before, [])
    assert (seen.extra_cost, seen.extra_distance_m, seen.displaced) == (4, 4000, [])
    assert [(late.request_id, late.late_s) for late in seen.late] == [("near", 60)]
    cost = desk.fleet.gauges().cost
    pin(desk, "a", *ZIGZAG)
    assert desk.fleet.gauges().cost == cost + 4


def test_a_preview_counts_both_vehicles_and_names_a_shift_that_would_run_over():
    desk = three_calls()
    desk.van("spare", fixed_cost=100, shift=window(0, 10))
    seen = preview(desk, "spare", "far/visit")
    assert seen.extra_cost == 100 + 12 - 4
    assert [(late.vehicle_id, late.late_s) for late in seen.late_vehicles] == [("spare", 120)]


@pytest.mark.parametrize("expired", [False, True])
def test_a_forced_lock_serves_late_what_a_plain_lock_leaves_unassigned(expired):
    desk = Desk(learning=False)
    desk.van("a")
    desk.visit("job", 30, (0, 10))
    desk.lock("job", "a")
    assert desk.state("job") == ("unassigned", "time_window")
    if expired:
        desk.wait_until(11)
        desk.search()
        assert desk.status("job").state == "expired"
    desk.send("request.locked", request_id="job", vehicle_id="a", force=True)
    desk.search()
    assert desk.state("job") == ("assigned", "a")
    assert minutes(desk.status("job").eta) == 30 + 11 * expired


def test_a_pin_is_timed_by_its_vehicles_own_travel():
    desk = three_calls()
    desk.van("bike", travel={"speed_kmh": 15}, fixed_cost=100)
    desk.van("scooter", travel={"speed_kmh": 30}, fixed_cost=100)
    assert [late.late_s for late in preview(desk, "bike", "near/visit").late] == [180]
    pin(desk, "scooter", "far/visit")
    assert minutes(desk.status("far").eta) == 12


def test_an_old_pin_or_lock_sent_again_takes_nothing_from_a_later_pin():
    desk = three_calls()
    pin(desk, "a", *ZIGZAG)
    desk.wait_until(1)
    pin(desk, "spare", "far/visit")
    assert pin(desk, "a", *ZIGZAG, time=at(0)) == []
    assert desk.send("request.locked", request_id="far", vehicle_id="a", time=at(0)) == []


@pytest.mark.parametrize("seats", [1, 2])
def test_a_stop_pinned_inside_a_ride_may_make_it_late_but_not_overload_it(seats):
    desk = Desk(learning=False)
    desk.van("a", capacity={"seats": seats})
    ride = {"demand": {"seats": 1}, "max_ride_s": 300}
    desk.order("short", pickup=task(1), delivery=task(2, (0, 5)), **ride)
    desk.order("long", pickup=task(10), delivery=task(12), **ride)
    desk.visit("call", 7)
    order = ["short/pickup", "call/visit", "long/pickup", "short/delivery", "long/delivery"]
    outputs = pin(desk, "a", *order)
    if seats == 1:
        assert "capacity of 1 seats" in refusal_in(outputs).detail
    else:
        desk.search()
        assert desk.route("a") == [*order, "end"]
        assert desk.status("short").late_s == 13 * 60
