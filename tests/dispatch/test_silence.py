"""Vehicles that should have been heard from, and have not."""

from tests.dispatch.desk import Desk, minutes


def state(desk, van):
    return desk.fleet.route(van).vehicle_state


def one_van_out(km=40, **policy):
    desk = Desk(learning=False, **policy)
    desk.van("a")
    desk.visit("far", km, (0, km + 5), service=10)
    desk.visit("farther", km + 1, (km + 10, 300))
    desk.depart("a")
    desk.van("b")
    return desk


def test_a_van_that_falls_silent_keeps_its_work_gets_no_more_and_recovers():
    desk = one_van_out(silent_after_s=600)
    desk.fix("a", 2, 2)
    desk.wait_until(11.9)
    assert state(desk, "a") == "driving"
    desk.wait_until(12)
    desk.restart()
    desk.visit("beside it", 40.5)
    desk.search()
    assert state(desk, "a") == "silent"
    assert desk.route("a") == ["far/visit", "farther/visit", "end"]
    assert desk.fleet.gauges().vehicle_states["silent"] == 1

    desk.fix("a", 13, 13)
    assert state(desk, "a") == "driving"
    desk.search()
    assert desk.state("beside it") == ("assigned", "a")


def test_without_a_tracker_a_van_is_silent_only_once_its_next_report_is_overdue():
    desk = one_van_out()
    desk.wait_until(64)
    assert state(desk, "a") == "driving"
    desk.wait_until(65)
    assert state(desk, "a") == "silent"
    desk.report("a", "far/visit")
    assert state(desk, "a") == "driving"


def test_a_tracker_may_sleep_through_a_long_job():
    desk = Desk()
    desk.van("a")
    desk.visit("job", 5, service=60)
    desk.depart("a")
    desk.fix("a", 4.7, 4.7)
    desk.wait_until(70)
    assert state(desk, "a") != "silent"


def never_leaving():
    desk = Desk()
    desk.van("a")
    desk.van("b", fixed_cost=50)
    desk.deliver("parcel", 10, (0, 40))
    return desk


def test_a_van_that_never_left_loses_its_work_in_time():
    desk = never_leaving()
    desk.fix("b", 0, 0)
    desk.wait_until(15)
    assert (state(desk, "a"), desk.state("parcel")) == ("silent", ("assigned", "b"))
    assert minutes(desk.status("parcel").eta) == 25
    desk.fix("a", 0, 16)
    assert state(desk, "a") == "idle"


def test_a_fleet_that_sends_no_signals_has_no_silent_vans():
    desk = never_leaving()
    desk.wait_until(120)
    desk.visit("job", 11)
    assert desk.state("job") == desk.state("parcel") == ("assigned", "a")


def test_a_van_with_nothing_to_do_is_not_expected_to_speak():
    desk = Desk()
    desk.van("a")
    desk.fix("a", 0, 0)
    desk.wait_until(300)
    desk.visit("job", 5)
    desk.wait_until(314)
    assert state(desk, "a") == "idle"
