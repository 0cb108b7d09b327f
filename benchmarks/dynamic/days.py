"""The dynamic Solomon days, days made from the 1,000-customer instances, and the city's past."""

import math
import random
from pathlib import Path

import vrplib

from routestream.simulation import built_in
from routestream.simulation.files import lines_of
from routestream.simulation.solomon import Customer, SolomonDay, solomon_day
from routestream_schemas import RequestCreated

PERIODS = 50
FIXED_COST = 50
HIDDEN_SHARE = 0.3


def solomon_names(data: Path) -> list[str]:
    """The dynamic Solomon days in the data folder."""
    return sorted(path.stem for path in (data / "dyn-solomon").glob("*.txt"))


def large_names(data: Path) -> list[str]:
    """The instances of 1,000 customers that days are made from."""
    return sorted(path.stem for path in (data / "gh1000").glob("*_10_1.vrp"))


def read_day(data: Path, name: str) -> SolomonDay:
    """The day of this name, of either kind."""
    if "_10_" in name:
        return _large_day(data / "gh1000" / f"{name}.vrp")
    path = data / "dyn-solomon" / f"{name}.txt"
    return solomon_day(lines_of(path), name)


def city_history(seed: int, days: int) -> list[RequestCreated]:
    """The orders of the days before a messy city day. None of them is a day that is played."""
    orders = []
    for ago in range(days, 0, -1):
        day = built_in("messy-city", seed=1000 * ago + seed)
        events = day.starting(day.start - ago * 86_400).events
        orders += [event for event in events if isinstance(event, RequestCreated)]
    return orders


def _large_day(path: Path) -> SolomonDay:
    """Hide 30% of the customers, each until a time at which a fresh vehicle can still serve it."""
    instance = vrplib.read_instance(path, compute_edge_weights=False)
    columns = zip(instance["node_coord"], instance["demand"], instance["time_window"], strict=True)
    depot, *customers = (
        Customer(number, *map(float, (*place, demand, *window, instance["service_time"])))
        for number, (place, demand, window) in enumerate(columns)
    )
    period = depot.closes / PERIODS

    def last_call(customer: Customer) -> float:
        drive = math.hypot(customer.x - depot.x, customer.y - depot.y)
        latest = min(customer.closes, depot.closes - drive - customer.service)
        return min(customer.opens, latest - drive - period)

    rng = random.Random(path.stem)
    can_hide = [customer for customer in customers if last_call(customer) > 0]
    for customer in rng.sample(can_hide, round(HIDDEN_SHARE * len(customers))):
        calls = rng.uniform(0, last_call(customer))
        customers[customer.number - 1] = customer._replace(calls=calls)
    return SolomonDay(path.stem, instance["vehicles"], instance["capacity"], depot, customers)
