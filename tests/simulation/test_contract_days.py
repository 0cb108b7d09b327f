"""Days that use shifts, limits on duty and a dispatcher's events, driven against the planner."""

import pytest

from routestream.simulation import Day, Habits
from routestream.simulation.checker import PlanChecker, check_day
from routestream.simulation.direct import play
from routestream.simulation.searching import Searcher
from routestream.simulation.variants import variants
from tests.simulation.builders import event, fleet, order, scenario, task, van

DAY = 86_400


def driven(*events, checked=True, **habits):
    day = Day(scenario(*events, habits=Habits(**habits)))
    report = play(day, Searcher(iterations=50), checker=PlanChecker() if checked else None)
    check_day(day.scenario, report, day.leg)
    return report


def stop_ids(report, vehicle_id="van"):
    return [stop.stop_id for stop in report.driven[vehicle_id]]


def test_each_shift_has_its_own_driving_break_and_fixed_cost():
    shifts = [{"start": day * DAY, "end": day * DAY + 20_000} for day in (0, 1)]
    limit = {"drive_s": 3000, "break_s": 600}
    report = driven(
        fleet(period_s=7200),
        van(shifts=shifts, driving_limit=limit, fixed_cost=100),
        order("today", visit=task(20_000, window=(0, 9000))),
        order("tomorrow", visit=task(20_000, window=(DAY, DAY + 9000))),
    )
    kinds = [stop.kind for stop in report.driven["van"]]
    assert kinds == ["visit", "break", "end"] * 2
    assert (report.cost, report.late_stops) == (280, 0)


def test_a_van_drives_and_serves_at_its_own_pace_and_loads_when_the_depot_opens():
    hub = {"depot_id": "hub", "location": {"x": 0, "y": 0}, "windows": [{"start": 500}]}
    report = driven(
        fleet(),
        event("fleet.updated", depots=[hub]),
        van(travel={"speed_kmh": 18}, service_factor=2),
        order("a", delivery=task(1000, service_s=60)),
    )
    assert [(stop.start, stop.end) for stop in report.driven["van"][:2]] == [(500, 500), (700, 820)]
    assert report.eta_error_s["max"] == 0


def test_drivers_follow_a_pinned_route():
    visits = [order(name, visit=task(x)) for name, x in (("a", 1000), ("b", 2000), ("c", 3000))]
    pinned = ["b/visit", "a/visit", "c/visit"]
    pin = event("route.pinned", vehicle_id="van", stop_ids=pinned)
    assert stop_ids(driven(fleet(), van(), *visits, pin)) == [*pinned, "end"]


def test_a_reopened_request_is_tried_again_in_its_new_window():
    again = event("request.reopened", 150, request_id="a", windows=[{"start": 900, "end": 1000}])
    report = driven(fleet(), van(), order("a", visit=task(1000)), again, failure_rate=1)
    assert [stop.start for stop in report.driven["van"] if stop.request_id] == [100, 900]


def test_removing_the_fleet_ends_the_day():
    report = driven(fleet(), van(), order("a", visit=task(9000)), event("fleet.removed", 100))
    assert (report.served, report.unserved, report.cancelled) == (0, 0, 1)


@pytest.mark.parametrize(("size", "served"), [("+0", 1), ("+1", 2)])
def test_a_day_can_be_driven_with_one_more_van(size, served):
    jobs = [order(str(x), visit=task(x, window=(0, 100))) for x in (1000, -1000)]
    (variant,) = variants(scenario(fleet(), van(), *jobs), [f"vehicles={size}"])
    assert driven(*variant.scenario.events).served == served


def test_a_compared_setting_is_not_undone_by_the_day_s_own_updates():
    update = event("fleet.updated", 5, policy={"promise_s": None, "locked_stops": 2})
    day = scenario(fleet(), update, van(time=5), order("a", 9, visit=task(1000)))
    (variant,) = variants(day, ["promise_s=600"])
    assert driven(*variant.scenario.events).promises.held == 1
