"""Plays a day as events, with simulated couriers who follow the published routes.

The fleet travels by a matrix that holds the day's rounding. A leg also holds the minutes before a
pickup or drop-off, and those after a pickup. So a stop starts at the moment of its pickup or
drop-off, and several orders at one restaurant share those minutes.
"""

from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.grubhub.days import MealDay, Move
from routestream.simulation import Day, Scenario
from routestream.simulation.checker import PlanChecker
from routestream.simulation.direct import play
from routestream.simulation.searching import Searcher
from routestream.simulation.true_roads import true_legs
from routestream.simulation.variants import with_settings
from routestream.travel.roads import Roads
from routestream_schemas import decode_stored, parse_time

SETTING = {
    "wait_cost_per_hour": "120",
    "change_cost": "0",
    "period_s": "60",
    "late_allowance_s": "5400",
}
"""The one setting for all days."""

_OPENING = parse_time("2026-03-02T08:00:00Z")


def play_routestream(
    day: MealDay, searcher: Searcher, settings: Mapping[str, str], *, check: bool = False
) -> dict[str, list[Move]]:
    """Return what each courier was told to do, and did."""
    scenario = with_settings(_scenario(day), SETTING | dict(settings))
    with TemporaryDirectory() as folder:
        np.savez(path := Path(folder, "day.npz"), **_matrix(day))
        roads = Roads(matrices={"day": path})
    legs = true_legs(scenario, roads)
    checker = PlanChecker(legs) if check else None
    report = play(Day(scenario, legs=legs), searcher, roads=roads, checker=checker)
    moves: dict[str, list[Move]] = {}
    for courier, stops in report.driven.items():
        if any(len(stop.path) > 1 or stop.request_id is None for stop in stops):
            raise ValueError(f"{courier} turned on the way, which the day's rules do not allow")
        moves[courier] = [
            Move((stop.leave_at - _OPENING) / 60, stop.request_id, stop.kind == "pickup")
            for stop in stops
        ]
    return moves


def _scenario(day: MealDay) -> Scenario:
    def at(minute: float) -> float:
        return _OPENING + 60 * minute

    def index(*names: object) -> dict[object, dict[str, int]]:
        return {name: {"index": number} for number, name in enumerate(names)}

    places = index(*day.restaurants, *day.orders, *day.couriers)
    depots = [{"depot_id": "unused", "location": places[next(iter(day.couriers))]}]
    travel = {"kind": "matrix", "name": "day"}
    events = [{"type": "fleet.configured", "time": at(0), "depots": depots, "travel": travel}]
    events += [
        {
            "type": "vehicle.registered",
            "time": at(0),
            "vehicle_id": name,
            "start": places[name],
            "end": "open",
            "shift": {"start": at(courier.on), "end": at(courier.off)},
            "finish_after_shift": True,
        }
        for name, courier in day.couriers.items()
    ]
    events += [
        {
            "type": "request.created",
            "time": at(order.placed),
            "request_id": name,
            "ready_at": at(order.ready),
            "pickup": {"location": places[order.restaurant]},
            "delivery": {
                "location": places[name],
                "windows": [{"end": at(order.placed + day.longest_click_to_door)}],
                "service_s": 30 * day.dropoff_minutes,
            },
        }
        for name, order in day.orders.items()
    ]
    return Scenario(day.name, [decode_stored(event) for event in events])


def _matrix(day: MealDay) -> dict[str, np.ndarray]:
    doors = [order.door for order in day.orders.values()]
    starts = [courier.start for courier in day.couriers.values()]
    x, y = np.array([*day.restaurants.values(), *doors, *starts]).T
    metres = np.hypot(x[:, None] - x, y[:, None] - y)
    minutes, kitchens = np.ceil(metres / day.metres_a_minute), len(day.restaurants)
    minutes[:kitchens, :] += day.pickup_minutes / 2
    minutes[:, :kitchens] += day.pickup_minutes / 2
    minutes[:, kitchens:] += day.dropoff_minutes / 2
    np.fill_diagonal(minutes, 0)
    return {"distances": metres, "durations": 60 * minutes}
