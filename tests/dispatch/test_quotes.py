"""A quote says who, when and at what cost, and changes nothing."""

import pytest

from routestream.dispatch import Refusal
from tests.dispatch.desk import Desk, minutes, task


def busy_desk():
    desk = Desk()
    desk.van("a", capacity={"kg": 5}, cost_per_km=2)
    desk.van("b", capacity={"kg": 5}, fixed_cost=100)
    desk.visit("first", 10, (0, 10))
    desk.depart("a")
    desk.wait_until(3)
    return desk


def ask(desk, **fields):
    return desk.fleet.quote(desk.event("request.created", request_id="new", **fields))


def test_booking_right_away_gives_what_was_quoted():
    desk = busy_desk()
    fields = {"pickup": task(12, service=1), "delivery": task(15), "demand": {"kg": 5}}
    quote = ask(desk, **fields)
    assert (quote.vehicle_id, minutes(quote.pickup_eta), minutes(quote.eta)) == ("a", 12, 16)
    assert (quote.extra_distance_m, quote.extra_cost) == (10_000, 20)
    assert desk.fleet.flush() == []
    assert desk.fleet.changed_records() == {}

    cost = desk.fleet.gauges().cost
    desk.order("new", **fields)
    assert (desk.status("new").vehicle_id, desk.status("new").eta) == ("a", quote.eta)
    assert desk.fleet.gauges().cost == cost + quote.extra_cost


def test_a_further_van_is_quoted_with_its_fixed_cost():
    quote = ask(busy_desk(), visit=task(-5, (0, 10)))
    assert (quote.vehicle_id, quote.extra_cost) == ("b", 110)


def test_what_nobody_can_take_is_quoted_with_its_reason():
    quote = ask(busy_desk(), delivery=task(5), demand={"kg": 6})
    assert (quote.feasible, quote.vehicle_id, quote.reason) == (False, None, "capacity")


def test_a_request_that_would_be_refused_is_refused_a_quote():
    with pytest.raises(Refusal, match="depot_id: no depot 'nowhere'"):
        ask(busy_desk(), delivery=task(5), depot_id="nowhere")


def test_a_van_that_is_back_from_its_first_trip_is_quoted_without_its_fixed_cost():
    desk = Desk()
    desk.van("a", fixed_cost=100)
    assert ask(desk, visit=task(5)).extra_cost == 110
    desk.visit("morning", 10)
    while desk.route("a"):
        desk.finish_next("a")
    assert ask(desk, visit=task(5)).extra_cost == 10
