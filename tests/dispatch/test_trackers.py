"""Stops inferred from the trackers that real vehicles have."""

import random

import pytest

from tests.dispatch.desk import Desk, minutes, task, window


def a_round(*doors, service=2, **van):
    desk = Desk(learning=False)
    desk.van("a", end="open", **van)
    for number, door in enumerate(doors, 1):
        desk.visit(str(number), door, service=service)
    desk.depart("a")
    return desk


def path(*legs, kmh=60):
    """Where a van is each second, driving to each place in turn and standing there for minutes."""
    here, places = 0j, [0j]
    for place, stay in legs:
        goal = complex(*place) if isinstance(place, tuple) else place
        steps = round(abs(goal - here) / kmh * 3600)
        places += [here + (goal - here) * (n + 1) / steps for n in range(steps)]
        places += [goal] * round(60 * stay)
        here = goal
    return places


def send(desk, places, every_s=5, *, each_m=0, noise_m=0):
    rng, last = random.Random(1), None
    for second in range(every_s, len(places), every_s):
        if last is None or abs(places[second] - last) * 1000 >= each_m:
            last = places[second]
            seen = last + complex(rng.gauss(0, noise_m), rng.gauss(0, noise_m)) / 1000
            desk.fix("a", (seen.real, seen.imag), second / 60)


def done(desk):
    return [each.request_id for each in desk.fleet.requests(["completed"])]


@pytest.mark.parametrize(
    "tracker",
    [
        pytest.param({"every_s": 5, "noise_m": 12}, id="often and noisy"),
        pytest.param({"every_s": 5, "noise_m": 25}, id="between tall buildings"),
        pytest.param({"every_s": 2, "each_m": 500}, id="by long distances"),
        pytest.param({"every_s": 30, "each_m": 1}, id="asleep when parked"),
        pytest.param({"every_s": 2, "each_m": 75}, id="by distance"),
        pytest.param({"every_s": 290}, id="every five minutes"),
    ],
)
def test_each_kind_of_tracker_shows_the_stop_that_was_made_and_not_the_one_passed(tracker):
    desk = a_round(1, 7, service=3)
    send(desk, path((1, 3), (7.3 if tracker["every_s"] < 60 else 17, 0)), **tracker)
    assert done(desk) == ["1"]
    assert desk.status("1").inferred
    assert minutes(desk.status("1").eta) == pytest.approx(1, abs=1)


@pytest.mark.parametrize(("kmh", "every_s"), [(14, 5), (5, 5), (7, 30), (14, 120)])
def test_crawling_past_a_door_completes_nothing(kmh, every_s):
    desk = a_round(1, service=1)
    send(desk, path((2, 0), kmh=kmh), every_s)
    assert done(desk) == []


def test_a_stop_that_fixes_missed_blocks_no_later_one():
    desk = a_round((1, 0.3), 2, 3)
    send(desk, path((2, 2), (3, 2), (3.5, 0)), 15)
    assert done(desk) == ["2", "3"]
    assert desk.route("a") == ["1/visit"]


def test_a_van_parked_round_the_corner_is_at_work_and_then_done():
    desk = a_round(2, 5, service=6)
    send(desk, path(((2, 0.13), 6)), 20)
    assert (desk.fleet.vehicle("a").state, done(desk)) == ("working", [])
    desk.fix("a", 3, 9)
    desk.fix("a", 4, 10)
    assert done(desk) == ["1"]


@pytest.mark.parametrize(("last_stay", "served"), [(0, []), (1, ["1", "2"])])
def test_a_doubtful_stay_counts_once_the_driver_carries_on_as_if_done(last_stay, served):
    desk = a_round(1, 2, service=1)
    send(desk, path(((1, 0.12), 3), (2, last_stay), (2.5, 0)), 10)
    assert done(desk) == served


def test_two_doors_are_served_from_one_spot():
    desk = a_round((2, 0.05), (2, -0.06))
    send(desk, path((2, 4), (3, 0)), 15)
    assert done(desk) == ["1", "2"]


def test_a_jam_before_the_stop_is_not_the_stop():
    desk = a_round(3)
    for minute, km in [(1, 1), (9, 2.5), (10, 2.8), (10.4, 3.2), (11, 3.8), (12, 4.8)]:
        desk.fix("a", km, minute)
    assert done(desk) == []


def test_fixes_take_over_from_a_driver_who_stops_reporting():
    desk = a_round(1, (2, 0.5), 3, 4)
    desk.finish_next("a")
    places = path((1, 2), (3, 2), (4, 2), (5, 0))
    for second in range(200, len(places), 20):
        desk.fix("a", places[second].real, second / 60)
    assert done(desk) == ["1", "3", "4"]


def test_a_restart_in_the_middle_of_a_stay_loses_none_of_it():
    desk = a_round(1, 5)
    for minute, km in [(1, 1), (1.7, 1), (1.8, 1.04), (2.4, 1.04), (2.6, 1.2), (2.8, 1.4)]:
        desk.fix("a", km, minute)
        desk.restart()
    assert done(desk) == ["1"]


@pytest.mark.parametrize("way", [(4, 3, 2, 1), (4, 4, 4.1, 2), (3, 3.5, 2, 1)])
def test_driving_to_the_depot_puts_no_goods_aboard(way):
    desk = Desk(
        config={"depots": [{"depot_id": "hub", "location": {"x": 0, "y": 0}, "load_s": 480}]}
    )
    desk.van("a", shift=window(0, 480))
    desk.deliver("parcel", 10)
    for minute, km in enumerate((*way, 0, 0), 1):
        desk.fix("a", (0, km), minute)
    assert desk.state("parcel") == ("assigned", "a")
    loading, delivery, _ = desk.fleet.live_route("a").stops
    assert [minutes(time) for time in (loading.start, loading.end, delivery.start)] == [5, 13, 23]


def test_one_vehicle_can_be_assumed_to_follow_its_plan_while_the_rest_report():
    desk = Desk()
    desk.van("printed", progress="assumed", skills=["paper"])
    desk.van("tapping", skills=["phone"])
    desk.visit("x", 5, skills=["paper"])
    desk.visit("y", 5, skills=["phone"])
    desk.wait_until(6)
    assert done(desk) == ["x"]
    assert desk.status("x").inferred


def test_a_van_that_stands_at_home_after_its_shift_begins_is_planned_from_there():
    desk = Desk()
    desk.van("a")
    desk.deliver("parcel", 10)
    for minute in (20, 23, 26):
        desk.fix("a", -7, minute)
    assert (desk.state("parcel"), minutes(desk.status("parcel").eta)) == (("assigned", "a"), 43)


def test_a_halt_at_a_delivery_before_its_pickup_completes_nothing():
    desk = Desk()
    desk.van("a")
    desk.order("ride", pickup=task(10, service=2), delivery=task(5, service=2))
    desk.depart("a")
    send(desk, path((5, 3), (8, 0)), 30)
    assert desk.route("a") == ["ride/pickup", "ride/delivery", "end"]


def test_later_times_hold_while_a_tracker_sleeps_at_the_door():
    desk = a_round(5, 10, service=30)
    desk.fix("a", 4, 4)
    desk.fix("a", 5, 5)
    desk.wait_until(34)
    assert minutes(desk.status("2").eta) == 40


def test_one_fix_at_each_door_from_a_five_minute_tracker_completes_every_stop():
    desk = Desk()
    desk.van("a")
    for name, km in (("x", 5), ("y", 10), ("z", 15)):
        desk.visit(name, km, service=5)
    desk.depart("a")
    for number, km in enumerate((2, 5, 7, 10, 12, 15, 13, 8)):
        desk.fix("a", km, minute=2 + 5 * number)
    assert [desk.status(name).state for name in "xyz"] == ["completed"] * 3
