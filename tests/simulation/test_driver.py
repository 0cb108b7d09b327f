"""Drivers, given routes by hand."""

import math
from itertools import pairwise

import pytest

from routestream.simulation import Day, Habits
from tests.simulation.builders import at, event, fleet, order, route, scenario, stop, task, van

VISIT = order("a", visit=task(1000, window=(150, 200), service_s=30))
TO_A = [stop("a/visit", 1000, 50, 150, end=180), stop("end", 0, 180, 280)]


def started(*events, stops=TO_A, **habits):
    day = Day(scenario(fleet(), van(), *events, habits=Habits(**habits)))
    day.advance(0)
    day.hear(route(*stops))
    return day


def reports(day, until=10_000):
    return [(e.time, e.type, getattr(e, "stop_id", None)) for e in day.advance(until)[:-1]]


def test_a_driver_leaves_when_told_and_reports_each_step():
    day = started(VISIT)
    assert reports(day) == [
        (50, "vehicle.departed", None),
        (150, "stop.arrived", "a/visit"),
        (180, "stop.completed", "a/visit"),
        (280, "stop.completed", "end"),
    ]
    assert day.over
    assert (day.report().distance_m, day.report().served) == (2000, 1)


def test_an_early_driver_waits_for_the_window():
    day = started(VISIT, stops=[stop("a/visit", 1000, 0, 100)])
    day.advance(1000)
    (visit,) = day.report().driven["van"]
    assert (visit.arrival, visit.start, visit.end) == (100, 150, 180)


def test_a_slow_driver_is_late_whatever_the_plan_said():
    day = started(VISIT, pace=(2, 2))
    day.advance(1000)
    assert (day.report().late_stops, day.report().late_s) == (1, 50)


def test_traffic_slows_the_part_of_a_drive_that_it_covers():
    jam = event("traffic.updated", periods=[{"start": 100, "end": 140, "factor": 4}])
    assert (180, "stop.arrived", "a/visit") in reports(started(VISIT, jam))


def test_a_driver_turns_where_the_new_route_finds_them():
    day = started(VISIT)
    day.advance(90)
    day.hear(route(stop("end", 0, 90, 130)))
    assert reports(day) == [(130, "stop.completed", "end")]
    (home,) = day.report().driven["van"]
    assert ([place.x for place in home.path], home.distance_m) == ([0, 400], 800)


def test_an_old_route_does_not_send_a_driver_back():
    day = started(VISIT)
    day.advance(200)
    day.hear(route(*TO_A))
    assert reports(day) == [(280, "stop.completed", "end")]


def test_goods_that_were_not_loaded_cannot_be_delivered():
    parcels = [order(name, delivery=task(1000)) for name in "ab"]
    stops = [stop("hub/depot/1", 0, 0, 0, loading=["a"])]
    stops += [stop(f"{name}/delivery", 1000, 0, 100) for name in "ab"]
    events = started(*parcels, stops=stops).advance(500)
    assert [e.loaded for e in events if e.type == "vehicle.departed"] == [["a"]]
    assert [e.stop_id for e in events if e.type == "stop.failed"] == ["b/delivery"]


def test_a_breakdown_ends_the_drive_and_its_distance_counts():
    day = started(VISIT, event("vehicle.unavailable", 80, vehicle_id="van"))
    day.advance(1000)
    (rest,) = day.report().driven["van"]
    assert (rest.outcome, rest.distance_m, day.report().unserved) == ("abandoned", 300, 1)


def test_a_tracker_follows_the_drive_with_noise():
    events = started(VISIT, fix_s=10, noise_m=5).advance(150)
    fixes = [e for e in events if e.type == "vehicle.position"]
    errors = [abs(fix.location.x - 10 * (fix.time - 50)) for fix in fixes]
    assert len(fixes) == 10
    assert 1 < max(errors) < 25
    assert {(fix.speed_mps, fix.heading_deg) for fix in fixes} == {(10, 90)}


def test_a_faulty_tracker_sends_wild_double_and_old_fixes():
    events = started(VISIT, fix_s=1, fault_rate=0.2).advance(280)
    fixes = [e for e in events if e.type == "vehicle.position"]
    assert any(abs(fix.location.y) > 500 for fix in fixes)
    assert len({fix.time for fix in fixes}) < len(fixes)
    assert any(fix.time < fix.received_at for fix in fixes)
    assert [e.received_at for e in events] == sorted(e.received_at for e in events)


@pytest.mark.parametrize(("noticed", "by_hand"), [(True, ["end"]), (False, ["a/visit", "end"])])
def test_a_silent_driver_reports_only_what_the_tracker_missed(noticed, by_hand):
    day = started(order("a", visit=task(1000, service_s=60)), reports_stops=False)
    assert [kind for _, kind, _ in reports(day, 250)] == ["vehicle.departed"]
    day.hear(route(*TO_A[noticed:]))
    assert [stop_id for _, _, stop_id in reports(day)] == by_hand


def test_a_silent_driver_reports_a_stop_that_is_too_short_for_the_tracker():
    assert (180, "stop.completed", "a/visit") in reports(started(VISIT, reports_stops=False))


def test_a_late_starter_leaves_however_often_the_time_is_put_back():
    day = started(VISIT, late_start_s=300)
    for now in range(60, 400, 10):
        if "vehicle.departed" in [kind for _, kind, _ in reports(day, now)]:
            break
        day.hear(route(stop("a/visit", 1000, now, now + 100)))
    assert 60 < now <= 360


def test_a_day_can_be_moved_in_time():
    metadata = {"start": 1}
    original = scenario(
        fleet(),
        van(start=at(5), shift={"end": 90}),
        VISIT.model_copy(update={"metadata": metadata}),
    )
    _, vehicle, request = original.starting(1000, id_suffix="@2").events
    assert (vehicle.start.x, vehicle.shift.start, vehicle.shift.end) == (5, None, 1090)
    assert (request.request_id, request.received_at, request.metadata) == ("a@2", 1000, metadata)
    assert request.visit.windows[0].start == 1150


def fixes_of(day, until=1000):
    return [e for e in day.advance(until) if e.type == "vehicle.position"]


LONG_VISIT = order("a", visit=task(1000, service_s=300))


def test_a_sleeping_tracker_sends_one_fix_from_the_door():
    fixes = fixes_of(started(LONG_VISIT, fix_s=10, tracker_sleeps=True))
    assert sum(fix.location.x == 1000 for fix in fixes) == 1
    assert len(fixes) > 15


def test_a_tracker_can_send_by_distance():
    places = [fix.location.x for fix in fixes_of(started(LONG_VISIT, fix_s=1, fix_m=75))]
    assert {round(b - a) for a, b in pairwise(places[:12])} == {80}


def test_a_driver_parks_round_the_corner():
    fixes = fixes_of(started(LONG_VISIT, fix_s=10, corner_rate=1))
    (parked,) = {fix.location for fix in fixes if 150 < fix.time < 450}
    assert 80 <= math.hypot(parked.x - 1000, parked.y) <= 140


def test_halts_in_traffic_leave_the_arrival_as_it_was():
    day = started(VISIT, fix_s=1, halts_per_km=10)
    fixes = fixes_of(day, 149)
    assert any(fix.speed_mps == 0 for fix in fixes)
    assert [fix.location.x for fix in fixes] == sorted(fix.location.x for fix in fixes)
    assert (150, "stop.arrived", "a/visit") in reports(day)


def test_a_driver_skips_a_stop_and_comes_back():
    visits = [order("a", visit=task(1000)), order("b", visit=task(2000))]
    stops = [stop("a/visit", 1000, 0, 100), stop("b/visit", 2000, 100, 200)]
    day = started(*visits, stops=stops, skip_rate=1)
    day.advance(1000)
    assert [made.stop_id for made in day.report().driven["van"]] == ["b/visit", "a/visit"]


def test_a_phone_sends_reports_late_and_twice_with_their_true_times():
    events = started(VISIT, late_report_rate=1, repeat_rate=1).advance(10_000)[:-1]
    assert sorted(e.time for e in events) == [50, 50, 150, 150, 180, 180, 280, 280]
    assert all(e.received_at > e.time for e in events)


def test_a_commuting_driver_is_seen_coming_and_sets_off_only_then():
    events = started(VISIT, fix_s=10, commute_s=100).advance(101)
    assert [e.time for e in events if e.type == "vehicle.departed"] == [100]
    assert events[0].location.y > 700


def test_a_vehicle_has_its_own_speed_service_and_price_of_duty():
    slow = van(travel={"speed_kmh": 18}, service_factor=2, cost_per_duty_hour=3600, cost_per_km=0)
    day = started(slow, VISIT)
    assert reports(day)[1:] == [
        (250, "stop.arrived", "a/visit"),
        (310, "stop.completed", "a/visit"),
        (510, "stop.completed", "end"),
    ]
    assert day.report().cost == 460


def test_loading_waits_for_the_depot_to_open():
    hub = {"depot_id": "hub", "location": at(0), "windows": [{"start": 70}]}
    day = started(event("fleet.updated", depots=[hub]), stops=[stop("hub/depot/1", 0, 0, 0)])
    assert reports(day)[-1] == (70, "stop.completed", "hub/depot/1")
