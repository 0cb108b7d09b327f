"""The concatenation of segments, and the insertions built on it, against the full evaluation."""

from dataclasses import replace
from random import Random

import pytest

from routestream_solver import NONE, Kind, evaluate, insert, schedule
from routestream_solver.plan import segments
from tests.exhaustive import days
from tests.solver.builders import street

concatenate, single = segments.concatenate.py_func, segments.single.py_func


def joined(random, places, parts):
    """The parts as one segment, joined in a random order."""
    if len(parts) == 1:
        return parts[0]
    cut = random.randrange(1, len(parts))
    first, rest = (
        joined(random, places[:cut], parts[:cut]),
        joined(random, places[cut:], parts[cut:]),
    )
    return concatenate(first, abs(places[cut] - places[cut - 1]), rest)


def test_segments_joined_in_any_order_give_the_evaluations_verdict_end_and_duty():
    verdicts = []
    for seed in range(300):
        random = Random(seed)
        houses = [random.randint(-30, 30) for _ in range(random.randint(1, 6))]
        opens = [random.randint(0, 80) + 40 * number for number in range(len(houses))]
        closes = [time + random.randint(0, 90) for time in opens]
        service = [random.randint(0, 15) for _ in houses]
        stops = {"earliest": opens, "latest": closes, "service": service}
        problem = street(*houses, stops=stops, vehicles={"duty_cost": 1, "end_time": 400})
        parts = [
            single(0, 400, 0),
            *map(single, opens, closes, service, strict=True),
            single(0, 400, 0),
        ]

        whole = joined(random, [0, *houses, 0], parts)

        [times] = schedule(problem, [list(range(len(houses)))])
        verdicts.append(whole.on_time)
        assert whole.on_time == (times.violation is None), seed
        if whole.on_time:
            assert whole.earliest_end == times.end[-1], seed
            assert segments.least_duration.py_func(whole) == times.costs.duty, seed
    assert 50 < sum(verdicts) < 250


def placements(routes, stops):
    for vehicle, route in enumerate(routes):
        for i in range(len(route) + 1):
            for j in range(i, len(route) + 1 if len(stops) > 1 else i + 1):
                new = [*route[:i], stops[0], *route[i:j], *stops[1:], *route[j:]]
                yield [*routes[:vehicle], new, *routes[vehicle + 1 :]]


@pytest.mark.parametrize("seed", range(100))
def test_an_insertion_is_as_cheap_as_evaluating_every_position(seed):
    random, with_depot_stops = Random(seed), {"reloads", "under_way", "pickups", "warm_start"}
    names = set(days.mixed_time_features(seed)) - with_depot_stops - {"prizes"}
    day = days.random_day(seed, sorted(names), size=6)
    routes = days.random_plan(random, day, days.is_feasible)
    lead = random.choice([n for n, s in enumerate(day.stops) if s.kind != Kind.SHIPMENT_DELIVERY])
    stops = [lead] if day.stops[lead].partner == NONE else [lead, day.stops[lead].partner]
    routes = [[entry for entry in route if entry not in stops] for route in routes]
    problem = day.problem()
    others = set(evaluate(problem, routes).unplanned) - {lead}
    prizes = [0 if number in others else -1 for number in range(len(day.stops))]
    problem = replace(problem, stops=replace(problem.stops, prize=prizes))
    trials = [evaluate(problem, each) for each in (routes, *placements(routes, stops))]

    found = insert(problem, routes)

    assert found.objective <= min(trial.objective for trial in trials if trial.feasible), day
