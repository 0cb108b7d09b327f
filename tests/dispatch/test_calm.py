"""What a driver has been told changes only for a good cause."""

import pytest

from tests.dispatch.desk import Desk, minutes, place, refusal_in, routes_in, task


def van_heading_east(**policy):
    desk = Desk(change_cost=0, **policy)
    desk.van("a", end="open")
    for name, km in (("one", 10), ("two", 20), ("three", 30), ("four", 40)):
        desk.visit(name, km)
    desk.depart("a")
    return desk


@pytest.mark.parametrize(("locked_stops", "kept"), [(0, 1), (1, 1), (3, 3)])
def test_the_stop_ahead_and_the_locked_stops_stay_first(locked_stops, kept):
    desk = van_heading_east(locked_stops=locked_stops)
    before = desk.route("a")
    desk.visit("on the way", 1, (0, 10 * 2 * kept))
    desk.search()
    assert desk.route("a")[: kept + 1] == [*before[:kept], "on the way/visit"]
    assert [stop.locked for stop in desk.stops("a")] == [True] * kept + [False] * (5 - kept)


def test_a_van_that_has_not_left_has_nothing_locked():
    desk = Desk(locked_stops=3)
    desk.van("a", end="open")
    desk.visit("far", 10)
    desk.visit("near", 1)
    assert desk.route("a") == ["near/visit", "far/visit"]


def test_a_locked_request_stays_with_its_driver_until_unlocked():
    desk = Desk(change_cost=0)
    desk.van("cheap")
    desk.van("dear", cost_per_km=5)
    desk.visit("job", 10)
    desk.lock("job", "dear")
    desk.search()
    assert desk.state("job") == ("assigned", "dear")
    desk.send("request.unlocked", request_id="job")
    desk.search()
    assert desk.state("job") == ("assigned", "cheap")


def test_a_refused_request_never_comes_back_to_its_driver():
    desk = Desk(change_cost=0)
    desk.van("cheap")
    desk.van("dear", cost_per_km=5)
    desk.visit("job", 10)
    desk.depart("cheap")
    desk.send("request.refused", request_id="job", vehicle_id="cheap")
    desk.search()
    assert desk.state("job") == ("assigned", "dear")

    desk.send("vehicle.unavailable", vehicle_id="dear")
    desk.order("job", "request.updated", visit=task(11))
    assert refusal_in(desk.lock("job", "cheap")).reason == "conflict"
    desk.search()
    assert desk.state("job") == ("unassigned", "no_vehicle")


def test_goods_aboard_cannot_be_locked_elsewhere_or_refused():
    desk = Desk()
    desk.van("a")
    desk.deliver("parcel", 10)
    desk.van("b")
    desk.depart("a")
    assert "aboard 'a'" in refusal_in(desk.lock("parcel", "b")).detail
    refusal = refusal_in(desk.send("request.refused", request_id="parcel", vehicle_id="a"))
    assert "report the stop as failed" in refusal.detail


def four_vans_with_work(**policy):
    desk = Desk(**policy)
    for name, (x, y) in {"n": (0, 1), "e": (1, 0), "s": (0, -1), "w": (-1, 0)}.items():
        desk.van(name, capacity={"kg": 4}, max_trips=1, start=place((x, y)))
        for km in (10, 12, 14):
            desk.collect(f"{name}{km}", (x * km, y * km), (100, 120), demand={"kg": 1})
    desk.search()
    return desk


def test_one_new_order_changes_one_route():
    desk = four_vans_with_work()
    outputs = desk.collect("new", 13, (100, 120), demand={"kg": 1})
    assert routes_in(outputs) == ["e"]
    assert (outputs[0].added, outputs[0].removed, outputs[0].cause) == (
        ["new"],
        [],
        "request.created",
    )
    assert desk.search().routes_changed == 0


def test_with_no_news_only_metrics_are_published_and_the_searches_stop():
    desk = four_vans_with_work()
    searched = []
    for minute in range(1, 10):
        assert desk.wait_until(minute) == []
        search = desk.fleet.begin_period()
        searched.append(search.needed)
        assert [output.type for output in desk.finish_search(search)] == ["plan.metrics"]
    assert not any(searched[2:])

    desk.collect("new", 13)
    assert desk.fleet.begin_period().needed


@pytest.mark.parametrize(("change_cost", "carrier"), [(9, "cheap"), (11, "dear")])
def test_a_request_moves_only_for_a_saving_above_change_cost(change_cost, carrier):
    desk = Desk(change_cost=change_cost)
    desk.van("dear", cost_per_km=1.5)
    desk.visit("job", 10)
    desk.van("cheap")
    metrics = desk.search()
    assert desk.state("job") == ("assigned", carrier)
    moved = carrier == "cheap"
    assert (metrics.cost_before, metrics.cost) == (30, 20 if moved else 30)
    assert (metrics.requests_moved, metrics.routes_changed) == (moved, 2 * moved)


def test_a_route_is_sent_again_only_when_a_time_moves_beyond_the_tolerance():
    desk = van_heading_east(eta_tolerance_s=300)
    assert desk.fix("a", 1, minute=5) == []
    assert routes_in(desk.fix("a", 1, minute=7)) == ["a"]
    assert minutes(desk.status("one").eta) == 16


def test_balance_cost_evens_out_the_days():
    def stops_each(balance_cost):
        desk = Desk(balance_cost=balance_cost, change_cost=0)
        desk.van("a")
        desk.van("b")
        for number in range(8):
            desk.visit(f"job{number}", 1 + number / 10, service=30)
        desk.search()
        return sorted(sum(stop.kind == "visit" for stop in desk.stops(van)) for van in "ab")

    assert stops_each(0) == [0, 8]
    assert stops_each(10) == [4, 4]


def test_a_small_update_leaves_the_request_with_its_driver():
    desk = Desk()
    desk.van("a", cost_per_km=1.01)
    desk.visit("job", 10)
    desk.van("b")
    assert routes_in(desk.order("job", "request.updated", visit=task(10, service=5))) == ["a"]


def test_new_metadata_is_echoed_and_troubles_no_driver():
    desk = van_heading_east()
    (status,) = desk.order("two", "request.updated", visit=task(20), metadata={"note": "ring"})
    assert status.metadata == {"note": "ring"}


def test_a_driver_who_goes_home_instead_hears_that_the_stop_is_no_longer_locked():
    desk = Desk()
    desk.van("a")
    desk.visit("job", 10)
    desk.depart("a")
    desk.report("a", "end")
    assert [(stop.stop_id, stop.locked) for stop in desk.stops("a")] == [
        ("job/visit", False),
        ("end", False),
    ]


@pytest.mark.parametrize(
    ("km", "rate", "carrier"),
    [(1, 1.02, "dear"), (1, 1.03, "cheap"), (20, 1.01, "dear"), (20, 1.02, "cheap")],
)
def test_by_default_a_move_must_save_a_twentieth_of_a_leg_up_to_half_a_km(km, rate, carrier):
    desk = Desk()
    desk.van("dear", cost_per_km=rate)
    desk.visit("job", km)
    desk.van("cheap")
    desk.search()
    assert desk.state("job") == ("assigned", carrier)


@pytest.mark.parametrize("when", ["before", "after"])
@pytest.mark.parametrize(("kind", "van"), [("locked", "dear"), ("refused", "cheap")])
def test_a_lock_or_a_refusal_outlasts_a_cancellation_that_is_undone(kind, van, when):
    desk = Desk()
    desk.van("cheap")
    desk.van("dear", fixed_cost=100)
    desk.visit("job", 10)
    if when == "after":
        desk.cancel("job")
    desk.send(f"request.{kind}", request_id="job", vehicle_id=van)
    desk.cancel("job")
    desk.restart()
    desk.wait_until(1)
    desk.visit("job", 10)
    assert desk.state("job") == ("assigned", "dear")


def test_a_lock_that_waits_for_its_vehicle_takes_the_stop_ahead_from_another():
    desk = Desk()
    desk.van("a")
    desk.visit("job", 10)
    desk.visit("other", 20)
    desk.depart("a")
    ahead = desk.stops("a")[0].request_id
    desk.lock(ahead, "b")
    desk.van("b")
    assert desk.state(ahead) == ("assigned", "b")


def test_what_a_van_has_already_cost_is_not_charged_again_when_it_gets_more_work():
    desk = Desk(balance_cost=9, change_cost=0)
    desk.van("a", fixed_cost=100)
    desk.visit("morning", 30)
    while desk.route("a"):
        desk.finish_next("a")
    desk.van("b", cost_per_km=2)
    desk.visit("noon", 15)
    desk.lock("noon", "b")
    desk.send("request.unlocked", request_id="noon")
    metrics = desk.search()
    assert desk.state("noon") == ("assigned", "a")
    assert (metrics.cost_before, metrics.cost) == (60 + 9 * 0.5**2, 30 + 9 * (1.5**2 - 1))
