"""Windows, lateness, breaks, waiting, traffic and shifts."""

import pytest

from routestream_schemas import format_time
from tests.dispatch.desk import Desk, at, minutes, place, task, window


def test_a_van_off_its_route_is_planned_from_where_it_really_is():
    desk = Desk()
    desk.van("a")
    desk.visit("job", 10)
    desk.depart("a")
    desk.fix("a", (10, 15), minute=15)
    assert minutes(desk.stop("a", "job/visit").arrival) == 30
    assert desk.fleet.route("a").distance_m == 25_000

    desk.cancel("job")
    desk.van("b")
    desk.visit("beside it", (10, 16))
    assert desk.state("beside it") == ("assigned", "a")
    assert minutes(desk.status("beside it").eta) == 16


def delayed_van():
    """Van `a` is stuck at its first stop, and can no longer make `tight`."""
    desk = Desk()
    desk.van("a")
    desk.visit("slow", 10, (0, 12), service=5)
    desk.visit("tight", 20, (25, 70))
    desk.visit("loose", 21, (80, 500))
    desk.depart("a")
    desk.wait_until(10)
    desk.report("a", "slow/visit", "arrived")
    desk.wait_until(65)
    return desk


def test_work_that_a_delay_makes_late_is_served_late_and_not_dropped():
    desk = delayed_van()
    assert desk.search().late_stops == 1
    assert desk.state("tight") == ("assigned", "a")
    assert desk.status("tight").late_s == desk.stop("a", "tight/visit").late_s == 300

    desk.report("a", "slow/visit")
    desk.finish_next("a")
    assert (desk.status("tight").state, desk.status("tight").late_s) == ("completed", 300)


def test_work_that_a_delay_makes_late_is_moved_if_that_saves_it():
    desk = delayed_van()
    desk.van("b", start=place(22), fixed_cost=1000)
    assert desk.search().late_stops == 0
    assert desk.state("tight") == ("assigned", "b")
    assert desk.status("tight").late_s == 0


def test_planning_goes_on_from_a_plan_that_is_late():
    desk = delayed_van()
    desk.visit("new", 20.5)
    assert desk.state("new") == ("assigned", "a")
    assert desk.status("tight").late_s == 300
    assert desk.search().iterations == 300


def test_new_work_never_makes_accepted_work_late():
    desk = Desk()
    desk.van("a")
    desk.visit("accepted", 10, (10, 10))
    desk.visit("important", -10, (10, 10), priority=100)
    desk.search()
    assert desk.state("accepted") == ("assigned", "a")
    assert desk.state("important") == ("unassigned", "crowded_out")


def test_the_second_window_is_used_when_the_first_is_out_of_reach():
    desk = Desk()
    desk.van("a")
    desk.visit("job", 10, (60, 70), (0, 5))
    assert minutes(desk.status("job").eta) == 60
    desk.depart("a")
    assert minutes(desk.stop("a", "job/visit").start) == 60


def van_with_a_lunch_break(**policy):
    desk = Desk(**policy)
    desk.van("a", breaks=[{"window": window(50, 80), "duration_s": 1800}])
    for number in range(1, 5):
        desk.visit(f"job{number}", 10 * number, service=20)
    return desk


def test_a_break_is_placed_in_its_window_and_not_again_once_taken():
    desk = van_with_a_lunch_break()
    lunch = desk.stop("a", "break/1")
    assert 50 <= minutes(lunch.start) <= 80
    assert lunch.end - lunch.start == 1800

    desk.depart("a")
    done = []
    while desk.route("a"):
        done.append(desk.finish_next("a").stop_id)
        desk.search(iterations=20)
        desk.van("a", breaks=[{"window": window(50, 80), "duration_s": 1800}])
    assert done.count("break/1") == 1
    assert minutes(desk.now) == 80 + 4 * 20 + 30


def test_a_break_that_passed_while_the_van_had_no_work_is_not_planned():
    desk = Desk()
    desk.van("a", breaks=[{"window": window(50, 80), "duration_s": 1800}])
    desk.wait_until(90)
    desk.visit("job", 10)
    assert desk.route("a") == ["job/visit", "end"]


def test_orders_at_one_address_are_served_together_with_one_setup():
    desk = Desk()
    desk.van("a")
    desk.deliver("first", 10, service=1, setup=5)
    desk.deliver("elsewhere", (5, 5), service=1, setup=5)
    desk.deliver("second", 10, service=1, setup=5)
    desk.search()
    here = [stop for stop in desk.stops("a") if stop.location.x == 10_000]
    assert here[0].end == here[1].start
    assert [stop.end - stop.start for stop in here] == [360, 60]

    desk.depart("a")
    while desk.route("a")[0] != here[1].stop_id:
        desk.finish_next("a")
    assert desk.stops("a")[0].end - desk.stops("a")[0].start == 60


def test_a_driver_is_not_sent_out_to_wait_at_a_closed_door():
    desk = Desk()
    desk.van("a")
    desk.deliver("parcel", 10, (70, 80))
    depot, delivery, _ = desk.stops("a")
    assert [minutes(time) for time in (depot.end, delivery.leave_at, delivery.arrival)] == [
        60,
        60,
        70,
    ]


def test_under_leave_now_the_driver_waits_at_the_door():
    desk = Desk(waiting="leave_now")
    desk.van("a")
    desk.visit("job", 10, (70, 80))
    stop = desk.stops("a")[0]
    assert [minutes(time) for time in (stop.leave_at, stop.arrival, stop.start)] == [0, 10, 70]


def test_a_waiting_van_is_free_until_it_is_time_to_leave():
    desk = Desk()
    desk.van("a")
    desk.visit("early", 10, (0, 10))
    desk.visit("late", 20, (100, 200))
    desk.depart("a")
    desk.finish_next("a")
    desk.wait_until(50)
    desk.visit("between", 15, (0, 60))
    assert desk.route("a")[0] == "between/visit"
    desk.finish_next("a")
    desk.wait_until(96)
    desk.visit("too late to turn", 16)
    assert desk.route("a")[0] == "late/visit"


def test_traffic_slows_the_part_of_a_drive_that_falls_in_it():
    desk = Desk()
    desk.van("a")
    desk.visit("job", 20)
    desk.send("traffic.updated", periods=[{"start": at(10), "end": at(20), "factor": 2}])
    assert minutes(desk.status("job").eta) == 25
    desk.depart("a")
    assert minutes(desk.stop("a", "job/visit").arrival) == 25
    desk.send("traffic.updated", periods=[])
    assert minutes(desk.status("job").eta) == 20


def test_a_van_works_only_within_its_shift():
    desk = Desk()
    desk.van("a", shift=window(60, 100))
    desk.visit("near", 10)
    desk.visit("far", 21)
    assert minutes(desk.status("near").eta) == 70
    assert desk.state("far") == ("unassigned", "time_window")


def test_a_shift_crosses_midnight_and_a_clock_change():
    desk = Desk()
    night = {"start": "2026-03-28T23:00:00+01:00", "end": "2026-03-29T04:00:00+02:00"}
    desk.van("a", shift=night)
    desk.visit("four hours there and back", 120)
    desk.visit("a little farther", 121)
    assert format_time(desk.stops("a")[-1].arrival) == "2026-03-29T02:00:00Z"
    assert desk.state("a little farther") == ("unassigned", "time_window")


def test_a_van_registered_for_a_new_shift_starts_afresh():
    limits = {"max_trips": 1, "max_distance_m": 25_000}
    desk = Desk()
    desk.van("a", shift=window(0, 600), **limits)
    desk.deliver("monday", 10)
    desk.depart("a")
    desk.finish_next("a")

    desk.van("a", shift=window(0, 660), **limits)
    desk.deliver("tuesday", 10)
    assert desk.state("tuesday")[0] == "unassigned"

    desk.wait_until(1400)
    desk.van("a", shift=window(1440, 2040), **limits)
    assert desk.route("a") == ["depot", "tuesday/delivery", "end"]
    assert minutes(desk.status("tuesday").eta) == 1450


def test_the_distance_already_driven_counts_against_the_limit():
    desk = Desk()
    desk.van("a", max_distance_m=30_000)
    desk.visit("first", 10)
    desk.depart("a")
    desk.finish_next("a")
    desk.visit("within", 15)
    desk.visit("beyond", 16)
    assert desk.state("within") == ("assigned", "a")
    assert desk.state("beyond") == ("unassigned", "max_distance")


@pytest.mark.parametrize(
    ("settings", "carrier"),
    [({"fixed_cost": 11}, "plain"), ({"fixed_cost": 9}, "other"), ({"cost_per_hour": 33}, "plain")],
)
def test_the_cheapest_vehicle_is_chosen_by_all_its_costs(settings, carrier):
    desk = Desk()
    desk.van("plain")
    desk.van("other", cost_per_km=0.5, **settings)
    desk.visit("job", 10)
    assert desk.state("job") == ("assigned", carrier)


def test_assumed_progress_follows_the_plan_with_no_reports():
    desk = van_with_a_lunch_break(progress="assumed")
    desk.order("box", pickup=task(41), delivery=task(1))
    desk.deliver("parcel", 5)
    last = desk.stops("a")[-1]
    desk.wait_until(1)
    assert desk.state("parcel") == ("aboard", "a")
    desk.wait_until(minutes(last.arrival) - 0.1)
    assert desk.route("a") == ["end"]
    desk.wait_until(minutes(last.arrival))
    assert desk.route("a") == []
    assert desk.search().requests["completed"] == 6


def test_a_break_taken_out_of_turn_is_where_the_vehicle_is():
    desk = Desk()
    desk.van("a", breaks=[{"window": window(20, 20), "duration_s": 600}])
    desk.visit("far", 10, (0, 15))
    desk.visit("further", 30)
    assert desk.stop("a", "break/1").location == desk.stop("a", "far/visit").location
    desk.report("a", "break/1", "arrived")
    assert desk.stop("a", "break/1").location == desk.stop("a", "end").location


def test_a_driver_may_turn_up_at_a_stop_that_an_update_has_made_impossible():
    desk = Desk()
    desk.van("a")
    desk.deliver("other", 1)
    desk.deliver("job", 1)
    desk.deliver("job", 10, (0, 0), kind="request.updated")
    assert desk.state("job") == ("unassigned", "time_window")
    desk.report("a", "job/delivery", "arrived")
    assert desk.route("a")[0] == "job/delivery"


def test_one_late_stop_does_not_let_a_break_make_the_next_late_too():
    desk = Desk()
    desk.van("a", breaks=[{"window": window(0, 35), "duration_s": 1200}])
    desk.visit("missed", 5, (0, 6))
    desk.visit("punctual", 10, (30, 32))
    desk.wait_until(10)
    assert desk.route("a") == ["missed/visit", "punctual/visit", "break/1", "end"]
    assert [stop.late_s for stop in desk.stops("a")] == [540, 0, 0, 0]


def test_a_van_that_has_not_left_for_another_depot_is_behind_at_once():
    depots = [{"depot_id": "hub", "location": place(0)}, {"depot_id": "far", "location": place(20)}]
    desk = Desk(config={"depots": depots})
    desk.van("a")
    desk.deliver("parcel", 21, depot_id="far")
    desk.wait_until(5)
    assert minutes(desk.stop("a", "parcel/delivery").start) == 26


def test_a_van_that_loses_its_work_during_a_break_at_its_start_stays_there():
    desk = Desk()
    desk.van("a", start=place(5), breaks=[{"window": window(0, 5), "duration_s": 600}])
    desk.visit("job", 6, (30, 40))
    desk.wait_until(2)
    desk.cancel("job")
    assert desk.route("a") == ["break/1"]
    desk.wait_until(15)
    assert desk.route("a") == []
