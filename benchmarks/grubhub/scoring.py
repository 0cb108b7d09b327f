"""Drives the couriers' moves by the published rules, and scores the day.

It takes only when each courier was told to set off, and for what. It works out every other time
itself, and imports nothing of routestream.
"""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from benchmarks.grubhub.days import MealDay, Move, Place

_ROUNDING = 1e-4


class BrokenRule(Exception):
    pass


class Score(NamedTuple):
    click_to_door: float
    """The mean over the delivered orders, in minutes."""
    undelivered: int
    late: int
    """The delivered orders that took longer than the day allows."""
    km: float


def score(day: MealDay, moves: Mapping[str, Sequence[Move]]) -> Score:
    """Raises BrokenRule for a move that the rules forbid."""
    waits: list[float] = []
    picked: set[str] = set()
    metres = sum(_drive(day, courier, moves[courier], picked, waits) for courier in moves)
    late = sum(wait > day.longest_click_to_door + _ROUNDING for wait in waits)
    return Score(fmean(waits or [math.nan]), len(day.orders) - len(waits), late, metres / 1000)


def hopeless(day: MealDay) -> int:
    """Count the orders that would be late even with a courier waiting for the food."""
    service = (day.pickup_minutes + day.dropoff_minutes) / 2
    return sum(
        order.ready + service + _minutes(day, day.restaurants[order.restaurant], order.door)
        > order.placed + day.longest_click_to_door
        for order in day.orders.values()
    )


def _minutes(day: MealDay, a: Place, b: Place) -> int:
    return math.ceil(math.dist(a, b) / day.metres_a_minute)


def _drive(
    day: MealDay, name: str, moves: Sequence[Move], picked: set[str], waits: list[float]
) -> float:
    """Note one courier's pickups and each delivery's click-to-door. Return the metres driven."""
    courier = day.couriers[name]
    place, free, metres = courier.start, float(courier.on), 0.0
    at_restaurant, last_pickup, bag = None, 0.0, set()
    for move in moves:
        order = day.orders[move.order]
        goal = day.restaurants[order.restaurant] if move.is_pickup else order.door
        half = (day.pickup_minutes if move.is_pickup else day.dropoff_minutes) / 2
        _require(move.leave >= order.placed - _ROUNDING, name, move, "before it was placed")
        if move.is_pickup and at_restaurant == order.restaurant:
            time = max(last_pickup, move.leave)
        else:
            time = max(free, move.leave) + _minutes(day, place, goal) + half
            metres += math.dist(place, goal)
        if move.is_pickup:
            time = last_pickup = max(time, order.ready)
            _require(time <= courier.off + _ROUNDING, name, move, "after the shift")
            _require(move.order not in picked, name, move, "which is gone")
            picked.add(move.order)
            bag.add(move.order)
        else:
            _require(move.order in bag, name, move, "without it")
            bag.remove(move.order)
            waits.append(time - order.placed)
        place, free = goal, time + half
        at_restaurant = order.restaurant if move.is_pickup else None
    return metres


def _require(holds: bool, courier: str, move: Move, fault: str) -> None:
    if not holds:
        errand = "pick up" if move.is_pickup else "drop off"
        raise BrokenRule(f"{courier} goes to {errand} {move.order} {fault}")
