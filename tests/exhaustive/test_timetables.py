"""Under every constraint at once, a route's times are the best there are and keep every rule."""

from random import Random

import pytest

from routestream_solver import NONE, Budget, evaluate, schedule, solve
from tests.exhaustive import pricing, timing
from tests.exhaustive.days import (
    any_time_features,
    can_be_carried,
    mixed_time_features,
    random_day,
    random_plan,
)
from tests.exhaustive.test_solve import ROUNDS


@pytest.mark.parametrize("seed", range(150 * ROUNDS))
def test_any_route_is_as_feasible_and_as_cheap_as_its_best_timetable(seed):
    names = [name for name in mixed_time_features(seed) if name != "warm_start"]
    day = random_day(seed, names, size=5)
    routes = random_plan(Random(seed), day, can_be_carried)

    for vehicle, found in enumerate(schedule(day.problem(), routes)):
        cost = None if found.violation else found.cost + found.tie_cost
        assert cost == pricing.feasible_cost(day, vehicle, routes[vehicle]), (vehicle, routes, day)


def assert_keeps_every_rule(day, vehicle, route, found):
    van, path = day.vans[vehicle], timing.rows(day, vehicle, route)
    declared = day.problem().vehicles.breaks
    breaks = [(b.before + 1, declared[b.row][1:]) for b in found.breaks if b.row != NONE]
    rests = [b.before + 1 for b in found.breaks if b.row == NONE]
    visits = timing.drive(day, van, path, breaks, rests, found.start.tolist(), found.free[1])

    assert pricing.keeps_untimed_rules(day, vehicle, route)
    assert [visit.start for visit in visits] == found.start.tolist()
    assert all(v.start <= min(r.latest, r.limit) for v, r in zip(visits, path, strict=True))
    skipped = set(van.breaks) - {pause for _, pause in breaks}
    assert all(visits[-1].end <= latest for _, latest, _ in skipped)
    assert timing.duty(van, visits) <= van.max_duration
    assert not timing.drives_too_long(van, visits, breaks, rests)
    for first, second, limit in timing.rides(day, route):
        assert visits[second].start - visits[first].end <= limit
    assert found.costs == pricing.cost_parts(day, vehicle, route, path, visits)


@pytest.mark.parametrize("seed", range(100 * ROUNDS))
def test_a_solution_keeps_every_rule_in_traffic_too(seed):
    names = {*any_time_features(seed), *["traffic"] * (seed % 2)} - {"warm_start"}
    day = random_day(seed, sorted(names), size=12 if seed % 5 else 70)
    problem = day.problem()

    solution = solve(problem, Budget(iterations=200), preset="default" if seed % 7 else "paper")

    assert pricing.keeps_groups(day, solution.routes)
    assert evaluate(problem, solution.routes).objective == solution.objective
    for vehicle, found in enumerate(schedule(problem, solution.routes)):
        if solution.routes[vehicle]:
            assert_keeps_every_rule(day, vehicle, solution.routes[vehicle], found)
