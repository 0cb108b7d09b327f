"""The Grubhub scorer keeps the published rules, and the planner's matrix says the same."""

import pytest

from benchmarks.grubhub.days import Courier, MealDay, Move, Order
from benchmarks.grubhub.playing import play_routestream
from benchmarks.grubhub.rival import first_to_deliver
from benchmarks.grubhub.scoring import BrokenRule, hopeless, score
from routestream.simulation.searching import Searcher

DAY = MealDay(
    name="two meals",
    restaurants={"r": (950, 0)},
    orders={"a": Order("r", (2000, 0), placed=5, ready=20), "b": Order("r", (2100, 0), 6, 21)},
    couriers={"c": Courier((0, 0), on=0, off=60)},
    metres_a_minute=100,
    pickup_minutes=4,
    dropoff_minutes=4,
    longest_click_to_door=90,
)
BUNDLE = [Move(5, "a", True), Move(6, "b", True), Move(6, "a", False), Move(6, "b", False)]


def test_a_bundle_shares_its_minutes_at_the_restaurant():
    # It leaves the restaurant at 23, and drops a at 23 + 11 + 2 and b at 38 + 1 + 2.
    assert score(DAY, {"c": BUNDLE}) == ((31 + 35) / 2, 0, 0, 2.1)


def test_the_rival_does_one_order_at_a_time():
    # It drops a at 35, is back for b at 37 + 11 + 2, and drops it at 52 + 12 + 2.
    assert score(DAY, first_to_deliver(DAY)) == ((30 + 60) / 2, 0, 0, 4.2)


def test_late_undelivered_and_hopeless_orders_are_counted():
    strict = DAY._replace(longest_click_to_door=30)
    assert score(strict, {"c": BUNDLE[:3]})[:3] == (31, 1, 1)
    assert hopeless(strict) == 1  # b, ready at 21, needs 4 + 12 minutes more


@pytest.mark.parametrize(
    ("moves", "fault"),
    [
        ([Move(4, "a", True)], "before it was placed"),
        ([Move(49, "a", True)], "after the shift"),
        ([Move(5, "a", False)], "without it"),
        ([Move(5, "a", True), Move(5, "a", True)], "which is gone"),
    ],
)
def test_a_move_against_the_rules_is_refused(moves, fault):
    with pytest.raises(BrokenRule, match=fault):
        score(DAY, {"c": moves})


def test_routestream_finds_the_bundle():
    moves = play_routestream(DAY, Searcher(iterations=50), {}, check=True)
    assert score(DAY, moves) == score(DAY, {"c": BUNDLE})
