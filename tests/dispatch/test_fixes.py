"""Which fixes move a van, and what they say about its stops."""

import pytest

from routestream.dispatch import Outcome
from routestream_schemas import decode
from tests.dispatch.desk import Desk, at, minutes, place, refusal_in, task, window


def van_under_way():
    desk = Desk()
    desk.van("a", device_ids=["imei-1"])
    desk.visit("first", 5, (0, 12), service=4)
    desk.visit("second", 10, (10, 300), service=4)
    desk.depart("a")
    return desk


def seen_at(desk):
    return desk.fleet.vehicles()[0].location.x / 1000


def drive(desk, *fixes):
    for minute, km in fixes:
        desk.fix("a", km, minute)


def test_old_repeated_future_and_wild_fixes_move_nothing():
    desk = van_under_way()
    desk.fix("a", 2, minute=2)
    desk.wait_until(2.5)
    bad = {
        "repeated": (2, at(2)),
        "out of order": (1, at(1)),
        "week rollover": (3, at(2.5) - 1024 * 7 * 86_400),
        "future": (3, at(2.5) + 5 * 365 * 86_400),
        "jump": (32, at(2.5)),
    }
    for km, time in bad.values():
        assert desk.fix("a", km, time=time) == []
        assert (seen_at(desk), desk.fleet.now) == (2, at(2.5))
    desk.fix("a", 3, minute=3)
    assert seen_at(desk) == 3
    counted = {"good": 2, "stale": 2, "too_old": 1, "future": 1, "jump": 1}
    assert desk.fleet.take_fix_counts() == counted


def test_a_fix_dated_years_ahead_does_not_move_an_event_clock():
    desk = van_under_way()
    fix = decode({"vehicle_id": "a", "location": place(1), "time": "2031-03-02T09:00:00Z"})
    assert desk.fleet.apply(fix) is Outcome.IGNORED
    assert desk.fleet.now == at(0)


@pytest.mark.parametrize("order", [(3, 2, 1), (1, 2, 3), (2, 3, 1)])
def test_a_backlog_after_a_tunnel_leaves_the_van_at_its_newest_fix(order):
    desk = van_under_way()
    desk.wait_until(3.5)
    for minute in order:
        desk.fix("a", minute, time=at(minute))
    assert seen_at(desk) == 3
    assert minutes(desk.fleet.live_route("a").stops[0].arrival) == 5


def test_fixes_that_agree_overrule_a_wild_first_one():
    desk = van_under_way()
    drive(desk, (1, 80), (1.1, 1.1), (1.2, 1.2))
    assert seen_at(desk) == 80
    drive(desk, (1.3, 1.3))
    assert seen_at(desk) == 1.3


def test_zero_zero_is_not_believed_even_as_a_first_fix():
    desk = Desk(config={"depots": [{"depot_id": "hub", "location": {"lat": 52.5, "lon": 13.4}}]})
    desk.van("a")
    for minute in range(5):
        desk.fix("a", {"lat": 0, "lon": 0}, minute)
    assert desk.fleet.vehicles()[0].location.lat == 52.5


def test_arriving_staying_and_leaving_completes_a_stop_with_no_reports():
    desk = Desk()
    desk.van("a")
    desk.deliver("parcel", 5, service=4)
    drive(desk, (0, 0), (1, 1), (2, 2))
    assert desk.state("parcel") == ("aboard", "a")
    drive(desk, (5, 5), (7, 5.02), (9, 4.99))
    assert desk.fleet.vehicles()[0].state == "working"
    assert desk.state("parcel") == ("aboard", "a")
    drive(desk, (10, 4), (11, 3))
    assert desk.state("parcel") == ("completed", "a")
    assert minutes(desk.status("parcel").eta) == 5
    drive(desk, (14, 0.03))
    assert desk.route("a") == []


@pytest.mark.parametrize(
    "fixes",
    [
        pytest.param([(5, 5), (6, 5.1), (7, 4.9), (8, 5), (9, 5.12), (10, 5.13)], id="jitter"),
        pytest.param([(5, 5), (8, 5), (9, 7), (10, 5), (11, 3), (12, 5)], id="wild fixes"),
        pytest.param([(4.9, 4.95), (5, 5), (5.1, 5.06), (6, 6), (7, 7)], id="driving past it"),
        pytest.param([(9.9, 9.95), (10, 10), (10.5, 10), (11, 9), (12, 8)], id="past a later one"),
    ],
)
def test_nothing_less_completes_a_stop(fixes):
    desk = van_under_way()
    drive(desk, *fixes)
    assert desk.route("a") == ["first/visit", "second/visit", "end"]


def test_a_full_stay_at_a_later_stop_completes_that_one():
    desk = van_under_way()
    drive(desk, *((minute, 10) for minute in range(10, 16)), (16, 9), (17, 8))
    assert desk.state("second") == ("completed", "a")
    assert desk.route("a") == ["first/visit", "end"]


def test_one_stay_completes_all_the_stops_at_its_address():
    desk = Desk()
    desk.van("a")
    desk.visit("flat 1", 5, service=2)
    desk.visit("flat 2", 5, service=2)
    drive(desk, (1, 1), (5, 5), (9, 5), (10, 4), (11, 3))
    assert desk.route("a") == ["end"]


def test_waiting_at_a_closed_door_and_leaving_completes_nothing():
    desk = Desk(waiting="leave_now")
    desk.van("a")
    desk.visit("job", 5, (60, 90), service=2)
    drive(desk, (1, 1), (5, 5), (15, 5), (16, 4), (17, 3))
    assert desk.state("job") == ("assigned", "a")


def test_a_van_seen_away_before_its_shift_has_not_left_with_the_goods():
    desk = Desk()
    desk.van("a", shift=window(30, 600))
    desk.deliver("parcel", 5)
    drive(desk, (1, -20), (2, -19), (29, -3), (31, -2), (32, -1))
    assert desk.state("parcel") == ("assigned", "a")
    assert desk.route("a") == ["depot", "parcel/delivery", "end"]


def test_an_idle_van_is_offered_work_from_where_it_has_wandered():
    desk = Desk()
    desk.van("a")
    assert desk.fix("a", 8, minute=10) == []
    desk.visit("job", 10)
    assert minutes(desk.status("job").eta) == 12


def test_devices_are_mapped_to_vehicles_and_unknown_ones_listed_without_dead_letters():
    desk = van_under_way()
    desk.wait_until(1)
    desk.send("vehicle.position", device_id="imei-1", location=place(1))
    assert seen_at(desk) == 1
    for second in range(100):
        fields = {"device_id": "stranger", "location": place(1), "time": at(0) - second}
        assert desk.send("vehicle.position", **fields) == []
    assert desk.fleet.plan().unknown_devices == ["stranger"]
    assert desk.fleet.take_fix_counts()["unknown_device"] == 100
    assert sum(key.startswith("early/") for key in desk.records) == 8

    desk.van("b", device_ids=["stranger"])
    assert desk.fleet.gauges().unknown_devices == 0
    assert desk.fleet.vehicles()[1].seen_at == at(0)


def test_a_fix_of_the_wrong_kind_is_refused():
    outputs = van_under_way().fix("a", {"lat": 52.5, "lon": 13.4})
    assert refusal_in(outputs).field == "location"


def test_a_fix_on_schedule_calls_no_solver_and_stores_only_small_records(monkeypatch):
    desk = van_under_way()
    monkeypatch.setattr("routestream_solver.live.workspace.perform", None)
    desk.fleet.apply(desk.event("vehicle.position", vehicle_id="a", location=place(0.5)))
    assert desk.fleet.flush() == []
    assert set(desk.fleet.changed_records()) == {"fleet", "track/a"}


def test_a_silent_tracker_makes_its_van_stale():
    desk = van_under_way()
    desk.order("long", visit=task(100))
    desk.fix("a", 1, minute=1)
    assert desk.fleet.gauges().stale_vehicles == 0
    desk.wait_until(12)
    assert desk.fleet.gauges().stale_vehicles == 1


@pytest.mark.parametrize(("until", "state"), [(8, "assigned"), (13, "completed")])
def test_a_stay_serves_the_stop_next_door_only_if_it_was_long_enough_for_both(until, state):
    desk = Desk()
    desk.van("a")
    desk.visit("first", 5, (0, 6), service=4)
    desk.visit("next door", 5.05, service=4)
    drive(desk, (1, 1), (5, 5), (until, 5), (until + 1, 4), (until + 2, 3))
    assert (desk.state("first")[0], desk.state("next door")[0]) == ("completed", state)


def test_fixes_complete_nothing_out_of_turn_for_a_driver_who_reports_stops():
    desk = van_under_way()
    desk.visit("third", 15, (30, 300), service=4)
    desk.finish_next("a")
    last = desk.stops("a")[-2]
    km = last.location.x / 1000
    drive(desk, *((minute, km) for minute in range(40, 50)), (51, km + 1), (52, km + 2))
    assert desk.state(last.request_id) == ("assigned", "a")


@pytest.mark.parametrize(("minute", "kg"), [(7, 0), (20, 3)])
def test_a_pickup_cancelled_after_a_full_stay_is_taken_to_be_aboard(minute, kg):
    desk = Desk()
    desk.van("a", capacity={"kg": 10})
    desk.collect("box", 5, (0, 10), service=4, demand={"kg": 3})
    desk.visit("later", 10, (60, 90))
    drive(desk, (1, 1), (5, 5), (minute, 5))
    desk.cancel("box")
    assert desk.stop("a", "later/visit").load == {"kg": kg}


@pytest.mark.parametrize("reported", ["break/1", "next/visit"])
@pytest.mark.parametrize(("minutes_there", "state"), [(4, "completed"), (1, "assigned")])
def test_a_report_from_elsewhere_ends_a_stay_as_fixes_would(reported, minutes_there, state):
    desk = Desk()
    desk.van("a", breaks=[{"window": window(14, 60), "duration_s": 600}])
    desk.visit("job", 10, (0, 12), service=5)
    desk.visit("next", 11, service=60)
    desk.depart("a")
    desk.fix("a", 10, minute=10)
    desk.fix("a", 10, minute=10 + minutes_there)
    desk.wait_until(15)
    desk.report("a", reported, "arrived")
    assert desk.state("job")[0] == state
