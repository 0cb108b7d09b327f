"""Periods, and what happens while their searches run."""

import random

import pytest

from tests.dispatch.desk import Desk, at, minutes, place, task


def search_that_will_move_everything():
    """The work is on a dear van, and a cheap one has just come."""
    desk = Desk(change_cost=0)
    desk.van("dear", cost_per_km=5)
    for name, km in (("x", 10), ("y", 20), ("z", 30)):
        desk.deliver(name, km, (0, km + 15))
    desk.van("cheap")
    return desk, desk.begin_search()


def test_undisturbed_the_search_is_adopted():
    desk, search = search_that_will_move_everything()
    metrics = desk.finish_search(search)[-1]
    assert (metrics.cost_before, metrics.cost, metrics.distance_m) == (300, 60, 60_000)
    assert (metrics.requests_moved, metrics.routes_changed, metrics.vehicles_used) == (3, 2, 1)
    assert (metrics.period, metrics.requests["assigned"], metrics.solve_s) == (1, 3, None)
    assert desk.fleet.route("cheap").cause == "search"


def test_a_cancellation_during_the_search_is_respected():
    desk, search = search_that_will_move_everything()
    desk.cancel("y")
    desk.finish_search(search)
    assert set(desk.route("cheap")) == {"depot", "x/delivery", "z/delivery", "end"}


def test_an_update_during_the_search_is_respected():
    desk, search = search_that_will_move_everything()
    desk.order("y", "request.updated", delivery=task(25, (200, 210)))
    desk.finish_search(search)
    stop = desk.stop("cheap", "y/delivery")
    assert (stop.location.x, minutes(stop.start)) == (25_000, 200)
    assert desk.route("dear") == []


def test_a_request_that_comes_during_the_search_is_kept():
    desk, search = search_that_will_move_everything()
    desk.deliver("new", 15)
    desk.finish_search(search)
    assert desk.state("new") == desk.state("z") == ("assigned", "cheap")


def test_a_lock_during_the_search_is_respected():
    desk, search = search_that_will_move_everything()
    desk.lock("x", "dear")
    desk.finish_search(search)
    assert desk.state("x") == ("assigned", "dear")
    assert desk.state("z") == ("assigned", "cheap")


def test_a_departure_and_a_finished_stop_during_the_search_are_respected():
    desk, search = search_that_will_move_everything()
    desk.depart("dear")
    done = desk.finish_next("dear")
    assert desk.finish_search(search)[-1].routes_changed == 0
    assert desk.state(done.request_id) == ("completed", "dear")
    assert desk.route("cheap") == []


@pytest.mark.parametrize("event", ["vehicle.unavailable", "vehicle.removed"])
def test_a_van_lost_during_the_search_gets_no_work(event):
    desk, search = search_that_will_move_everything()
    desk.send(event, vehicle_id="cheap")
    desk.finish_search(search)
    assert {desk.state(name) for name in "xyz"} == {("assigned", "dear")}


def test_a_result_that_time_has_made_late_is_not_adopted():
    desk = Desk(change_cost=0)
    desk.van("dear", cost_per_km=50, start=place(9), end="open")
    desk.visit("job", 10, (0, 11))
    desk.van("cheap", end="open")
    search = desk.begin_search()
    desk.wait_until(2)
    desk.finish_search(search)
    assert desk.state("job") == ("assigned", "dear")


def test_a_disturbed_group_of_vans_does_not_spoil_the_others():
    desk = Desk(change_cost=0)
    for skill in ("cold", "lift"):
        desk.van(f"dear {skill}", cost_per_km=5, skills=[skill])
        desk.deliver(skill, 10, skills=[skill])
        desk.van(f"cheap {skill}", skills=[skill])
    search = desk.begin_search()
    desk.depart("dear cold")
    desk.finish_search(search)
    assert desk.state("cold") == ("aboard", "dear cold")
    assert desk.state("lift") == ("assigned", "cheap lift")


def test_a_search_that_failed_still_gives_the_periods_metrics():
    desk, search = search_that_will_move_everything()
    desk.fleet.finish_period(search)
    (metrics,) = desk.fleet.flush()
    assert (metrics.cost, metrics.iterations) == (300, 0)


def test_boundaries_keep_their_rhythm_and_missed_ones_are_skipped():
    desk = Desk(config={"period_s": 300})
    assert desk.fleet.next_period == at(5)
    desk.wait_until(2)
    desk.search()
    assert desk.fleet.next_period == at(5)
    desk.wait_until(17)
    assert desk.fleet.begin_period().skipped == 2
    assert desk.fleet.next_period == at(20)


def test_one_stop_that_time_has_made_late_does_not_cost_the_rest_of_the_result():
    desk = Desk(change_cost=0)
    desk.van("dear", cost_per_km=50, start=place(9), end="open")
    desk.visit("urgent", 10, (0, 11))
    desk.visit("distant", 40)
    desk.van("cheap", end="open")
    search = desk.begin_search()
    desk.wait_until(2)
    desk.finish_search(search)
    assert desk.state("urgent") == ("assigned", "dear")
    assert desk.state("distant") == ("assigned", "cheap")


def test_only_the_first_search_of_many_inserted_orders_builds_a_new_plan():
    desk, rng = Desk(), random.Random(0)
    desk.checker = None
    for number in range(10):
        desk.van(f"van{number}", capacity={"kg": 25}, max_trips=1)
    for number in range(200):
        desk.collect(f"r{number}", (rng.uniform(-9, 9), rng.uniform(-9, 9)), demand={"kg": 1})
    search = desk.begin_search()
    metrics = desk.finish_search(search, iterations=1)[-1]
    assert search.afresh
    assert metrics.cost < 0.9 * metrics.cost_before
    assert metrics.requests["assigned"] == 200
    desk.restart()
    assert not desk.begin_search().afresh


def test_a_pickup_that_is_put_back_during_the_search_rejoins_its_delivery():
    desk = Desk(change_cost=0)
    desk.van("dear", cost_per_km=5)
    desk.order("job", pickup=task(1), delivery=task(2))
    desk.visit("near", 3)
    desk.visit("far", 30)
    desk.depart("dear")
    assert desk.route("dear")[0] == "job/pickup"
    desk.van("cheap")
    search = desk.begin_search()
    desk.report("dear", "near/visit", "arrived")
    desk.finish_search(search)
    assert desk.route("dear") == ["near/visit", "end"]
    assert set(desk.route("cheap")) == {"job/pickup", "job/delivery", "far/visit", "end"}


@pytest.mark.parametrize(("change_cost", "van"), [(3, "b"), (7, "a")])
def test_a_move_is_priced_rightly_when_the_dearest_rate_changes_during_the_search(change_cost, van):
    desk = Desk(change_cost=change_cost)
    desk.van("a", cost_per_km=2)
    desk.van("lorry", cost_per_km=500)
    desk.visit("job", 10)
    desk.van("b")
    search = desk.begin_search()
    desk.van("a", cost_per_km=1.25)
    desk.van("lorry", cost_per_km=5)
    desk.finish_search(search)
    assert desk.state("job") == ("assigned", van)
