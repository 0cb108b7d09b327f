"""The customer's wait, soft ends and declining, and the choice among plans of equal cost."""

import random

import pytest

from tests.dispatch.desk import Desk, at, minutes, place, task, window


def eta(desk, name):
    return minutes(desk.status(name).eta)


def soft(km, start, soft_end, end=None):
    return {"location": place(km), "windows": [window(start, end) | {"soft_end": at(soft_end)}]}


def quote(desk, **fields):
    return desk.fleet.quote(desk.event("request.created", request_id="asked", **fields))


@pytest.mark.parametrize(("price", "served"), [(0, 43), (60, 3)])
def test_a_priced_wait_is_not_stretched_to_save_a_short_drive(price, served):
    desk = Desk(wait_cost_per_hour=price)
    desk.van("a", end="open")
    desk.order("hot", pickup=task(0), delivery=task(3))
    desk.order("later", pickup=task(0, (40, None)), delivery=task(3))
    desk.search()
    assert (eta(desk, "hot"), eta(desk, "later")) == (served, 43)


def test_couriers_share_the_orders_when_waiting_has_a_price():
    def mean_wait(price):
        desk, rng = Desk(wait_cost_per_hour=price, progress="assumed"), random.Random(1)
        for number in range(4):
            desk.van(f"c{number}", end="open")
        for number in range(12):
            desk.wait_until(4 * number)
            here, there = ((rng.uniform(-4, 4), rng.uniform(-4, 4)) for _ in range(2))
            desk.order(f"o{number}", pickup=task(here, service=2), delivery=task(there, service=2))
        return sum(eta(desk, f"o{number}") - 4 * number for number in range(12)) / 12

    assert mean_wait(600) < 15 < 30 < mean_wait(0)


def test_a_request_overrides_the_policys_price_of_waiting():
    desk = Desk(wait_cost_per_hour=10)
    desk.van("a")
    desk.visit("near", 1, service=30)
    desk.visit("far", -5, service=30, wait_cost_per_hour=500)
    assert desk.route("a") == ["far/visit", "near/visit", "end"]


@pytest.mark.parametrize(("price", "van", "late_s"), [(60, "a", 600), (600, "b", 0)])
def test_a_soft_end_is_missed_only_where_that_is_cheaper(price, van, late_s):
    desk = Desk(late_cost_per_hour=price)
    desk.van("a")
    desk.van("b", fixed_cost=20)
    desk.visit("first", 10, (0, 10), service=15)
    desk.order("second", visit=soft(10, 12, 15, 60))
    assert (desk.state("second"), desk.status("second").late_s) == (("assigned", van), late_s)


def test_the_hard_end_still_holds_behind_a_soft_one():
    desk = Desk()
    desk.van("a")
    desk.order("job", visit=soft(10, 0, 5, 9))
    assert desk.state("job") == ("unassigned", "time_window")


def test_an_allowance_makes_every_end_soft_and_applies_to_orders_that_wait():
    desk = Desk()
    desk.van("a")
    desk.visit("just", 21, (0, 20))
    desk.visit("hopeless", -26, (0, 20))
    desk.configure(policy={"late_allowance_s": 300})
    assert (eta(desk, "just"), desk.status("just").late_s) == (21, 60)
    assert desk.state("hopeless") == ("unassigned", "time_window")


def test_lateness_counts_from_the_window_that_the_stop_starts_in():
    desk = Desk(late_allowance_s=600)
    desk.van("a")
    desk.visit("between", 12, (0, 10), (15, 30))
    desk.van("b")
    desk.visit("inside", -16, (0, 10), (15, 30))
    assert (desk.status("between").late_s, desk.status("inside").late_s) == (120, 0)


def test_a_request_is_declined_until_other_work_brings_a_van_near():
    desk = Desk()
    desk.van("a")
    desk.visit("optional", 10, decline_cost=5)
    assert desk.state("optional") == ("unassigned", "declined")
    assert quote(desk, visit=task(10), decline_cost=19).reason == "declined"
    assert quote(desk, visit=task(10), decline_cost=20).extra_cost == 20
    assert desk.search().cost_parts.declined == 5
    desk.visit("needed", 9)
    desk.search()
    assert desk.state("optional") == ("assigned", "a")


def test_a_search_takes_declined_requests_that_pay_together():
    desk = Desk()
    desk.van("a")
    for name in "xyz":
        desk.visit(name, 10, decline_cost=8)
    desk.visit("alone", -10, decline_cost=8)
    desk.search(2000)
    assert [desk.status(name).state for name in "xyz"] == ["assigned"] * 3
    assert desk.state("alone") == ("unassigned", "declined")


def test_metrics_and_quotes_count_every_part_of_the_cost():
    desk = Desk(wait_cost_per_hour=6, late_cost_per_hour=120)
    rates = {"cost_per_hour": 30, "cost_per_duty_hour": 12, "overtime_cost_per_hour": 60}
    desk.van("a", fixed_cost=7, shift=window(0, 25), max_overtime_s=600, **rates)
    visit = soft(10, 0, 8) | {"service_s": 600}
    offered = quote(desk, visit=visit).extra_cost
    desk.order("job", visit=visit)
    metrics = desk.search()
    parts = {"distance": 20, "driving": 10, "fixed": 7, "duty": 6, "overtime": 5, "waiting": 1}
    assert metrics.cost_parts.model_dump() == parts | {"lateness": 4, "balance": 0, "declined": 0}
    assert (metrics.cost, offered, metrics.time_to_serve_s) == (53, 53, 600)


def test_doors_are_served_on_the_first_pass():
    desk = Desk()
    desk.van("a")
    for km, aside in ((3, 0.1), (20, -0.1), (1, 0), (7, -0.1)):
        desk.deliver(f"at{km}", (km, aside), service=5)
    assert [stop.location.x for stop in desk.stops("a")] == [0, 1000, 3000, 7000, 20_000, 0]


@pytest.mark.parametrize("priority", [10, 100])
def test_a_loop_is_turned_round_for_a_higher_priority(priority):
    desk = Desk()
    desk.van("a")
    for number, km in enumerate([(3, 0), (7, 0), (7, 3), (3, 3)]):
        desk.visit(f"r{number}", km, service=40)
    on_the_way_home = (1, 1) if desk.route("a")[0] == "r0/visit" else (1, 0)
    desk.visit("urgent", on_the_way_home, service=40, priority=priority)
    desk.search(2000)
    assert desk.route("a")[0] == "urgent/visit"
    assert desk.fleet.route("a").distance_m == pytest.approx(14_000 + 3000 * 2**0.5, abs=1)


def test_a_door_is_called_at_once():
    desk = Desk()
    desk.van("a")
    desk.deliver("one", 4, setup=5)
    desk.deliver("far", 9, (0, 25))
    desk.deliver("two", 4, (0, 6), setup=5)
    assert desk.route("a")[3:] == ["far/delivery", "end"]


def test_a_passenger_is_dropped_before_a_break_that_can_wait():
    desk = Desk()
    desk.van("a", breaks=[{"window": window(5, 60), "duration_s": 1800}])
    desk.order("ride", pickup=task(5), delivery=task(12))
    desk.visit("later", 3, (100, 120))
    assert desk.route("a")[:3] == ["ride/pickup", "ride/delivery", "break/1"]


def test_an_extreme_price_coarsens_the_others_only_while_its_request_is_open():
    desk = Desk()
    desk.van("dear", cost_per_km=1.1)
    desk.van("cheap")
    quote(desk, visit=task(1), wait_cost_per_hour=1e6)
    desk.search()
    desk.visit("job", 10)
    assert desk.state("job") == ("assigned", "cheap")


def test_a_request_expires_only_once_its_allowance_is_over():
    desk, states = Desk(late_allowance_s=300), []
    desk.visit("job", 1, (0, 10))
    for minute in (14, 16):
        desk.wait_until(minute)
        desk.search()
        states.append(desk.status("job").state)
    assert states == ["unassigned", "expired"]


def test_a_higher_decline_cost_is_answered_at_once():
    desk = Desk()
    desk.van("a")
    desk.visit("job", 10, decline_cost=5)
    desk.wait_until(1)
    desk.order("job", "request.updated", visit=task(10), decline_cost=25)
    assert desk.state("job") == ("assigned", "a")
