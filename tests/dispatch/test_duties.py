"""Ride limits, groups, and what a driver's day and a depot's hours allow."""

import pytest

from routestream_schemas import RouteUpdated, encode
from tests.dispatch.desk import Desk, minutes, place, task, window

DAY = 24 * 60


def times(desk, van, stop_id):
    stop = desk.stop(van, stop_id)
    return minutes(stop.leave_at), minutes(stop.start)


def why(desk, name):
    return desk.status(name).reason, desk.status(name).detail


def test_a_rider_is_not_kept_aboard_to_save_a_drive():
    desk = Desk()
    desk.van("a")
    desk.order("short", pickup=task(1, (0, 10)), delivery=task((0, 1)), max_ride_s=900)
    desk.order("noon", pickup=task(10, (200, 210)), delivery=task((0, 10)))
    desk.search()
    assert desk.route("a")[:2] == ["short/pickup", "short/delivery"]


@pytest.mark.parametrize("waiting", ["leave_late", "leave_now"])
def test_a_pickup_is_put_off_to_keep_its_ride_short(waiting):
    desk = Desk(waiting=waiting)
    desk.van("a")
    desk.order("ride", pickup=task(5), delivery=task(10, (60, 70)), max_ride_s=600)
    assert times(desk, "a", "ride/pickup") == (45, 50)


def test_a_pickup_that_is_put_off_stays_so_for_a_driver_who_leaves_early():
    desk = Desk()
    desk.van("a")
    desk.order("ride", pickup=task(5), delivery=task(10, (60, 70)), max_ride_s=600)
    desk.depart("a")
    assert minutes(desk.stop("a", "ride/pickup").start) == 50


def test_a_ride_under_way_keeps_its_limit_across_a_restart():
    desk = Desk(progress="assumed")
    desk.van("a")
    desk.order("ride", pickup=task(5), delivery=task(25), max_ride_s=1500)
    desk.visit("on the way", 10)
    desk.wait_until(6)
    desk.restart()
    desk.visit("long", 15, (0, 20), service=6)
    desk.visit("brief", 15, (0, 20), service=5)
    assert (desk.state("long"), desk.state("brief")[0]) == (
        ("unassigned", "crowded_out"),
        "assigned",
    )


def test_a_ride_that_is_too_long_by_itself_says_so():
    desk = Desk()
    desk.van("a")
    desk.deliver("far", 30, max_ride_s=1200)
    assert why(desk, "far") == ("time_window", "its ride would take longer than its max_ride_s")


def test_a_group_is_served_by_one_van_in_its_order():
    desk = Desk()
    desk.van("east", start=place(10), end="open")
    desk.van("west", start=place(-10), end="open")
    desk.visit("second", 9, group={"group_id": "g", "sequence": 2})
    desk.visit("first", -9, group={"group_id": "g", "sequence": 1})
    assert desk.route("east") == ["first/visit", "second/visit"]
    desk.search()
    assert desk.route("west") == ["first/visit", "second/visit"]


def test_a_group_stays_with_the_van_that_began_it_until_that_is_lost():
    desk = Desk()
    desk.van("east", start=place(10), end="open")
    desk.van("west", start=place(-10), end="open")
    desk.visit("first", 9, group={"group_id": "g"})
    desk.finish_next("east")
    desk.visit("second", -9, group={"group_id": "g"})
    desk.cancel("second")
    desk.restart()
    desk.visit("third", -9, group={"group_id": "g"})
    assert desk.state("third") == ("assigned", "east")
    desk.send("vehicle.unavailable", vehicle_id="east")
    assert desk.state("third") == ("assigned", "west")


def test_each_shift_starts_afresh_and_its_work_is_driven_in_its_turn():
    desk = Desk(progress="assumed")
    desk.van("a", shifts=[window(0, 60), window(DAY, DAY + 60)], max_stops=1)
    desk.deliver("one", 10)
    desk.deliver("two", 11)
    desk.deliver("three", 12)
    desk.restart()
    assert desk.route("a") == ["depot", "one/delivery", "end", "depot", "two/delivery", "end/2"]
    assert desk.state("three") == ("unassigned", "crowded_out")
    desk.wait_until(DAY - 1)
    assert (desk.state("one")[0], desk.state("two")[0]) == ("completed", "assigned")
    desk.wait_until(DAY + 30)
    assert (desk.state("two")[0], minutes(desk.status("two").eta)) == ("completed", DAY + 11)


def test_tomorrows_shift_leaves_today_as_it_is():
    desk = Desk()
    desk.van("a", shift=window(0, 480))
    desk.visit("today", 10, (60, 120))
    desk.visit("tomorrow", 5, (DAY + 60, DAY + 120))
    desk.depart("a")
    desk.van("a", shift=window(DAY, DAY + 480))
    desk.visit("new", 12, (0, 200))
    etas = [minutes(desk.status(name).eta) for name in ("today", "new", "tomorrow")]
    assert etas == [60, 62, DAY + 60]


def test_work_on_a_shift_that_is_withdrawn_is_placed_anew():
    desk = Desk()
    desk.van("a", shifts=[window(0, 60), window(DAY, DAY + 60)])
    desk.van("b", shift=window(DAY, DAY + 60), cost_per_km=2)
    desk.visit("job", 10, (DAY, DAY + 30))
    desk.van("a", shift=window(0, 60))
    assert desk.state("job") == ("assigned", "b")


@pytest.mark.parametrize("waiting", ["leave_late", "leave_now"])
def test_a_van_spends_the_night_at_its_depot(waiting):
    desk = Desk(waiting=waiting, progress="assumed")
    desk.van("a")
    desk.deliver("today", 10, (0, 60))
    desk.deliver("tomorrow", 11, (DAY, DAY + 60))
    assert desk.search().routes_changed == 0
    assert desk.route("a") == ["depot", "today/delivery", "depot", "tomorrow/delivery", "end"]
    assert times(desk, "a", "tomorrow/delivery") == (DAY - 11, DAY)
    desk.cancel("tomorrow")
    assert desk.route("a") == ["depot", "today/delivery", "end"]


def test_a_van_spends_the_night_at_a_home_that_is_no_depot():
    desk = Desk(progress="assumed")
    desk.van("a", start=place(-3), end=place(-3))
    desk.visit("today", 10, (0, 60))
    desk.visit("tomorrow", 11, (DAY, DAY + 60))
    assert desk.route("a") == ["today/visit", "end", "tomorrow/visit", "end/2"]
    for minute in (14, 20, DAY - 60):
        desk.wait_until(minute)
        desk.restart()
    assert times(desk, "a", "tomorrow/visit") == (DAY - 14, DAY)


def test_a_van_has_its_own_speed_and_its_driver_a_pace_of_their_own():
    desk = Desk()
    desk.van("bike", travel={"speed_kmh": 20}, service_factor=2, cost_per_km=0.1)
    desk.van("car")
    desk.visit("soon", -10, (0, 20))
    for number in range(20):  # more places than the travel had room for at first
        desk.cancel(f"gone{number}", time=0)
        desk.visit(f"far{number}", 5 + number / 1000)
    desk.visit("slow", 5, (0, 15), service=10, priority=100)
    stop = desk.stop("bike", "slow/visit")
    assert (desk.state("soon")[1], minutes(stop.start), minutes(stop.end)) == ("car", 15, 35)


def test_paid_duty_sends_two_short_outings_rather_than_one_long_wait():
    desk = Desk()
    desk.van("early", cost_per_duty_hour=30)
    desk.van("late", cost_per_duty_hour=30, shift=window(300, 600))
    desk.visit("am", 10, (10, 30), service=20)
    desk.visit("pm", 11, (400, 420), service=20)
    assert (desk.state("pm")[1], desk.search().cost_parts.duty) == ("late", 41)


def test_a_duty_limit_puts_off_the_departure_and_then_counts_from_it():
    desk = Desk(waiting="leave_now", progress="assumed")
    desk.van("a", max_duration_s=3600)
    desk.visit("first", 10)
    desk.visit("noon", 20, (200, 200), service=10)
    assert minutes(desk.stops("a")[0].leave_at) == 170
    desk.wait_until(175)
    desk.visit("more", 10, (215, 300), service=1)
    assert desk.state("more") == ("unassigned", "crowded_out")
    desk.visit("far", 31)
    assert why(desk, "far") == ("time_window", "no vehicle can serve it within its max_duration_s")


def test_stops_already_made_count_towards_max_stops():
    desk = Desk()
    desk.van("a", max_stops=2)
    desk.visit("one", 1)
    desk.finish_next("a")
    desk.visit("two", 2)
    desk.visit("three", 3)
    assert (desk.state("two")[0], desk.state("three")[0]) == ("assigned", "unassigned")


@pytest.mark.parametrize(
    ("settings", "ready", "state"),
    [
        ({}, 25, "unassigned"),
        ({"max_overtime_s": 300}, 25, "assigned"),
        ({"max_overtime_s": 240}, 25, "unassigned"),
        ({"finish_after_shift": True}, 30, "assigned"),
        ({"finish_after_shift": True}, 31, "unassigned"),
    ],
)
def test_work_may_end_after_the_shift_only_as_the_vehicle_allows(settings, ready, state):
    desk = Desk()
    desk.van("a", end="open", shift=window(0, 30), **settings)
    desk.order("last", pickup=task(0, (ready, None)), delivery=task(10))
    assert (desk.status("last").state, desk.status("last").late_s or 0) == (state, 0)


def test_an_open_route_says_how_far_its_last_stop_ends_past_the_shift():
    desk = Desk(silent_after_s=86_400)
    desk.van("a", end="open", shift=window(0, 30))
    desk.visit("job", 10, service=15)
    desk.wait_until(12)
    assert desk.stop("a", "job/visit").late_s == desk.status("job").late_s == 7 * 60


def test_a_driving_limit_adds_breaks_and_counts_what_has_been_driven():
    desk = Desk(progress="assumed")
    desk.van("a", end="open", driving_limit={"drive_s": 3600, "break_s": 900})
    desk.visit("one", 40, service=10)
    desk.wait_until(45)
    desk.visit("two", 80)
    assert desk.route("a") == ["one/visit", "break/driving/1", "two/visit"]
    desk.wait_until(55)
    desk.restart()
    assert times(desk, "a", "two/visit") == (65, 105)
    desk.visit("too far", 200)
    assert "driving_limit" in desk.status("too far").detail


def test_a_job_that_a_break_would_cut_names_the_break():
    desk = Desk()
    desk.van("a", breaks=[{"window": window(120, 150), "duration_s": 1800}])
    desk.visit("long", 10, (30, 60), service=180)
    reason, detail = why(desk, "long")
    assert (reason, "break/1, a break of 30 min" in detail) == ("time_window", True)


def test_loading_keeps_to_the_depots_hours():
    hours = [window(30, 40), window(100, 110)]
    desk = Desk(config={"depots": [{"depot_id": "hub", "location": place(0), "windows": hours}]})
    desk.van("a")
    desk.deliver("noon", 10, (70, 90))
    assert minutes(desk.stops("a")[0].start) == 40
    desk.deliver("too soon", 10, (0, 35))
    assert "the depot's hours" in desk.status("too soon").detail
    desk.wait_until(111)
    desk.deliver("too late", 10)
    assert desk.state("too soon")[1] == desk.state("too late")[1] == "time_window"


def test_a_higher_priority_pushes_out_the_lowest_and_no_more():
    desk = Desk(displace=True)
    desk.van("a", max_stops=3)
    for name, priority in (("middle", 5), ("low", 1), ("locked", 0)):
        desk.visit(name, 5, priority=priority)
    desk.lock("locked", "a")
    desk.visit("equal", 5, priority=1)
    asked = desk.event("request.created", request_id="q", visit=task(5), priority=9)
    assert desk.fleet.quote(asked).feasible
    desk.visit("urgent", 5, priority=9)
    unassigned = [
        n for n in ("middle", "low", "locked", "equal", "urgent") if desk.status(n).reason
    ]
    assert (unassigned, desk.status("low").cause) == (["low", "equal"], "displaced")


def test_a_route_that_is_built_without_validation_is_a_valid_message():
    desk = Desk()
    desk.van("a", capacity={"kg": 5}, breaks=[{"window": window(5, 6), "duration_s": 60}])
    desk.deliver("parcel", 10, demand={"kg": 2})
    route = desk.fleet.route("a")
    valid = RouteUpdated.model_validate_json(encode(route))
    assert (route, route.model_dump_json()) == (valid, valid.model_dump_json())


def test_a_shift_that_runs_into_the_next_puts_that_off():
    desk = Desk(silent_after_s=86_400)
    desk.van("a", shifts=[window(0, 30), window(35, 100)])
    desk.visit("first", 10, (0, 15), service=5)
    desk.visit("second", -10, (40, 90))
    desk.wait_until(20)
    assert times(desk, "a", "second/visit") == (45, 55)


def test_a_group_stays_with_the_van_that_took_its_pickup_to_the_depot():
    desk = Desk(progress="assumed")
    desk.van("a")
    desk.collect("first", 5, group={"group_id": "g"})
    desk.wait_until(30)
    desk.van("b", cost_per_km=0.5)
    desk.search()
    desk.collect("second", 5, group={"group_id": "g"})
    assert desk.state("second") == ("assigned", "a")


def test_a_lock_takes_a_group_along_and_only_force_splits_one_that_has_begun():
    desk = Desk()
    desk.van("a")
    desk.van("b", cost_per_km=2)
    for km, name in enumerate("xyz", 1):
        desk.visit(name, km, group={"group_id": "g"})
    desk.lock("x", "b")
    assert {desk.state(name) for name in "xyz"} == {("assigned", "b")}
    desk.depart("b")
    desk.lock("z", "a")
    assert desk.state("z") == ("unassigned", "crowded_out")
    desk.send("request.locked", request_id="z", vehicle_id="a", force=True)
    assert [desk.state(name)[1] for name in "xyz"] == ["b", "b", "a"]


@pytest.mark.parametrize(("fails", "state"), [(False, "assigned"), (True, "unassigned")])
def test_a_van_that_is_sent_on_from_home_spends_time_there_only_to_unload(fails, state):
    depots = [{"depot_id": "hub", "location": place(0), "load_s": 120}]
    desk = Desk(config={"depots": depots}, learning=False)
    desk.van("a")
    desk.deliver("parcel", 10)
    desk.wait_until(2)
    desk.depart("a")
    desk.wait_until(12)
    desk.report("a", "parcel/delivery", "failed" if fails else "completed")
    desk.wait_until(13)
    desk.visit("next", -5, (0, 27))
    assert (desk.status("next").state, desk.status("next").late_s or 0) == (state, 0)


def test_goods_aboard_wait_for_the_shift_of_their_window_and_take_room_until_then():
    desk = Desk(learning=False)
    desk.van("a", shifts=[window(0, 120), window(DAY, DAY + 120)], capacity={"kg": 5})
    desk.deliver("parcel", 10, demand={"kg": 3})
    desk.depart("a")
    desk.wait_until(10)
    desk.report("a", "parcel/delivery", "failed")
    desk.send("request.reopened", request_id="parcel", windows=[window(DAY + 30, DAY + 60)])
    desk.deliver("bulky", 1, (0, 100), demand={"kg": 3})
    desk.search()
    assert desk.route("a") == ["end", "parcel/delivery", "end/2"]
    assert not any(stop.late_s for stop in desk.stops("a"))
    assert desk.status("bulky").state == "unassigned"


def test_standing_idle_for_as_long_as_a_break_counts_as_one():
    desk = Desk(progress="assumed")
    desk.van("a", end="open", driving_limit={"drive_s": 3600, "break_s": 900})
    desk.visit("one", 40)
    desk.wait_until(60)
    desk.visit("two", 70, (0, 90))
    desk.wait_until(65)
    desk.visit("three", 95)
    assert desk.route("a") == ["two/visit", "three/visit"]
