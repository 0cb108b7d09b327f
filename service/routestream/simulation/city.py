"""The built-in days: a courier firm in Milan, with made-up orders."""

import random
from dataclasses import replace
from typing import Any

from routestream.simulation.geometry import shifted
from routestream.simulation.scenario import Habits, Scenario
from routestream_schemas import Location, decode_stored, parse_time, to_dict

_MORNING = parse_time("2026-03-02T08:00:00+01:00")
_MINUTE, _HOUR = 60, 3600
_CENTRE = Location(lat=45.4668, lon=9.1905)
# Kilometres east and north of the centre, and how far orders scatter about each.
_DISTRICTS = (
    (0.0, 0.2, 0.9), (-3.6, 2.2, 0.9), (3.2, 2.8, 0.9), (-3.4, -2.0, 0.9),
    (3.3, -1.9, 0.8), (0.1, 3.9, 0.8), (0.2, -3.3, 0.7), (-5.4, 0.2, 0.7),
)  # fmt: skip
# Parking and halts are as in the GOAL traces. The other rates are estimates.
_STREET: dict[str, Any] = {
    "parking_m": 17,
    "halts_per_km": 0.8,
    "corner_rate": 0.04,
    "skip_rate": 0.02,
    "late_report_rate": 0.03,
    "repeat_rate": 0.03,
}


class _City:
    """Writes a day's events. Times are seconds after eight in the morning."""

    def __init__(self, seed: int, period_s: int) -> None:
        self.rng = random.Random(seed)
        self._events: list[dict[str, Any]] = []
        self._orders = 0
        depot = {"depot_id": "hub", "location": to_dict(shifted(_CENTRE, 700, 900)), "load_s": 240}
        travel = {"kind": "straight", "speed_kmh": 26, "detour": 1.3}
        self.send(
            0, "fleet.configured", depots=[depot], period_s=period_s, solve_s=0.1, travel=travel
        )

    def send(self, at: float, kind: str, **fields: Any) -> None:
        self._events.append({"type": kind, "time": _MORNING + round(at), **fields})

    def van(self, number: int, hours: float, **fields: Any) -> None:
        fields = {"capacity": {"kg": 180}, "fixed_cost": 15, "shift": span(0, hours), **fields}
        self.send(0, "vehicle.registered", vehicle_id=f"van-{number}", **fields)

    def task(self, opens: float, hours: float) -> dict[str, Any]:
        """A stop whose window opens on the first quarter of an hour after `opens`."""
        east, north, scatter = self.rng.choice(_DISTRICTS)
        place = shifted(_CENTRE, *(1000 * self.rng.gauss(km, scatter) for km in (east, north)))
        start = -(-opens // (15 * _MINUTE)) / 4
        service_s = self.rng.randint(2, 5) * _MINUTE
        windows = [span(start, start + hours)]
        return {"location": to_dict(place), "windows": windows, "service_s": service_s}

    def order(self, at: float, **fields: Any) -> dict[str, Any]:
        self._orders += 1
        fields = {"request_id": f"order-{self._orders}", **fields}
        if "visit" not in fields:
            fields.setdefault("demand", {"kg": self.rng.randint(2, 20)})
        self.send(at, "request.created", **fields)
        return fields

    def call(self, at: float, hours: float) -> dict[str, Any]:
        """An order that comes in during the day: a collection, or a parcel across town."""
        if self.rng.random() < 0.7:
            return self.order(at, pickup=self.task(at, hours))
        return self.order(at, pickup=self.task(at, hours), delivery=self.task(at, hours + 0.75))

    def scenario(self, name: str, habits: Habits, **habits_of: Habits) -> Scenario:
        events = sorted(map(decode_stored, self._events), key=lambda event: event.received_at)
        by_id = {key.replace("_", "-"): value for key, value in habits_of.items()}
        return Scenario(name, events, habits, by_id)


def span(first_hour: float, last_hour: float) -> dict[str, float]:
    """A window, in hours after eight in the morning."""
    return {"start": _MORNING + first_hour * _HOUR, "end": _MORNING + last_hour * _HOUR}


def demo_day(seed: int = 0) -> Scenario:
    """Three hours, eight vans, 130 orders, and drivers who nearly keep to the plan."""
    city = _City(seed, period_s=180)
    rng = city.rng
    for number in range(1, 9):
        city.van(number, hours=3.5, fixed_cost=5)
    for _ in range(85):
        city.order(0, delivery=city.task(rng.choice((0, 0, 0.5, 1)) * _HOUR, hours=1.25))
    city.send(0, "plan.requested")
    for index in range(45):
        at = rng.uniform(3, 105) * _MINUTE
        order = city.call(at, hours=1)
        if index % 20 == 0:
            city.send(at + 4 * _MINUTE, "request.cancelled", request_id=order["request_id"])
    city.send(2.75 * _HOUR, "clock.advanced")
    return city.scenario("demo", Habits(pace=(0.9, 1.05), dawdling=(0.8, 1.1), fix_s=20, noise_m=5))


def _on_the_street(day: Scenario) -> Scenario:
    """Give the messy day's drivers, trackers and phones the habits of real ones."""

    def changed(habits: Habits, **changes: Any) -> Habits:
        return replace(habits, **_STREET | changes)

    usual = day.habits
    habits_of = {
        "van-2": changed(day.habits_of["van-2"]),
        "van-3": changed(usual, fix_s=300),
        "van-4": changed(day.habits_of["van-4"]),
        "van-5": changed(usual, tracker_sleeps=True, reports_stops=False, fix_s=30),
        "van-6": changed(usual, commute_s=6 * _MINUTE),
        "van-7": changed(usual, fix_s=5, fix_m=75, reports_stops=False, sends_speed=False),
    }
    return replace(day, habits=changed(usual), habits_of=habits_of)


def messy_day(seed: int = 0) -> Scenario:
    """Nine hours, twelve vans, about 260 orders, and all that goes wrong on the road."""
    city = _City(seed, period_s=300)
    rng = city.rng
    for number in range(1, 13):
        lunch = [{"window": span(3.5, 5.5), "duration_s": 30 * _MINUTE}]
        city.van(number, hours=9, breaks=lunch, skills=["chilled"] if number % 3 == 0 else [])
    city.send(0, "traffic.updated", periods=[{**span(0, 1.5), "factor": 1.25}])
    orders = []
    for index in range(130):
        delivery = city.task(rng.uniform(0, 5) * _HOUR, hours=rng.choice((1, 2, 3)))
        skills = ["chilled"] if index % 12 == 0 else []
        orders.append((0.0, city.order(0, delivery=delivery, skills=skills)))
    city.send(0, "plan.requested")
    for index in range(130):
        at = rng.uniform(0.1, 6) * _HOUR
        if index % 5 == 0:
            order = city.order(at, delivery=city.task(at + _HOUR / 2, hours=2))
        elif index % 13 == 0:
            order = city.order(at, visit=city.task(at, hours=1), priority=50)
        else:
            order = city.call(at, hours=rng.choice((1.25, 2)))
        orders.append((at, order))
    _second_thoughts(city, rng.sample(orders, 22))
    _mishaps(city)
    city.send(9 * _HOUR, "clock.advanced")
    habits = Habits(
        pace=(0.85, 1.3),
        dawdling=(0.7, 1.5),
        late_start_s=8 * _MINUTE,
        failure_rate=0.02,
        fix_s=45,
        noise_m=12,
        fault_rate=0.02,
    )
    silent = replace(habits, reports_stops=False, fix_s=20)
    slow = replace(habits, pace=(1.1, 1.5))
    return _on_the_street(city.scenario("messy-city", habits, van_2=silent, van_4=slow))


def _second_thoughts(city: _City, orders: list[tuple[float, dict[str, Any]]]) -> None:
    for index, (at, order) in enumerate(orders):
        later, request_id = at + city.rng.uniform(5, 40) * _MINUTE, order["request_id"]
        if index < 14:
            city.send(later, "request.cancelled", request_id=request_id)
        elif index < 18:
            kind = next(kind for kind in ("delivery", "pickup", "visit") if kind in order)
            city.send(later, "request.updated", **order | {kind: city.task(later + _HOUR, hours=2)})
        else:
            city.send(at, "request.refused", request_id=request_id, vehicle_id=f"van-{index - 17}")


def _mishaps(city: _City) -> None:
    city.send(2.4 * _HOUR, "vehicle.unavailable", vehicle_id="van-1", cargo="transfer")
    city.send(4 * _HOUR, "traffic.updated", periods=[{**span(4, 5), "factor": 1.5}])
    swapped = city.task(_HOUR, hours=2)
    swapped["location"] = {"lat": swapped["location"]["lon"], "lon": swapped["location"]["lat"]}
    city.order(_HOUR, pickup=swapped)
    city.order(2 * _HOUR, pickup=city.task(2 * _HOUR, hours=2), demand={"kg": 900})


BUILT_IN = {"demo": demo_day, "messy-city": messy_day}


def built_in(name: str, seed: int = 0) -> Scenario:
    """The built-in day of that name. The seed draws its orders."""
    return BUILT_IN[name](seed)
