"""`evaluate`, `schedule` and `insert` agree with the reference model on plans made at random."""

from random import Random

import pytest

from routestream_solver import evaluate, insert, schedule
from tests.exhaustive import cargo, pricing, timing
from tests.exhaustive.days import (
    can_be_carried,
    is_feasible,
    mixed_features,
    random_day,
    random_plan,
)
from tests.exhaustive.test_solve import ROUNDS

SEEDS = range(100 * ROUNDS)


def cold_day(seed, without=()):
    names = [name for name in mixed_features(seed) if name not in ("warm_start", *without)]
    return random_day(seed, names, size=7)


def test_a_feasible_plan_costs_what_the_model_says():
    for seed in SEEDS:
        day, random = cold_day(seed), Random(seed)
        day.start, day.change_cost = random_plan(random, day, is_feasible), 7
        routes = random_plan(random, day, is_feasible)

        priced = evaluate(day.problem(), routes, start=day.start)

        moved = sum(pricing.moved(day, vehicle, route) for vehicle, route in enumerate(routes))
        assert priced.feasible, (routes, day)
        assert (priced.objective, priced.moved) == (pricing.objective(day, routes), moved), seed


def test_feasible_means_what_the_model_says():
    verdicts = set()
    for seed in SEEDS:
        day = cold_day(seed)
        routes = random_plan(Random(seed), day, cargo.is_well_formed)

        feasible = evaluate(day.problem(), routes).feasible

        assert feasible == (pricing.objective(day, routes) is not None), (seed, routes, day)
        verdicts.add(feasible)
    assert verdicts == {True, False}


def test_a_schedule_has_the_models_times_and_loads_even_when_late():
    late = 0
    for seed in SEEDS:
        day = cold_day(seed, without=("breaks", "max_duration", "max_distance"))
        day.late_stop_cost, day.late_time_cost = 1000, 3
        routes = random_plan(Random(seed), day, can_be_carried)

        for vehicle, found in enumerate(schedule(day.problem(), routes)):
            route = routes[vehicle]
            if pricing.is_idle(day, vehicle, route):
                continue
            path = timing.rows(day, vehicle, route)
            visits = timing.drive(day, day.vans[vehicle], path)
            times = zip(found.free, found.arrival, found.start, found.end, found.late, strict=True)
            assert list(times) == visits, (seed, vehicle, route, day)
            assert found.distance[1:].tolist() == pricing.leg_distances(
                day, day.vans[vehicle], path
            ), seed
            assert found.load[:-1].tolist() == cargo.loads(day, vehicle, route), seed
            assert found.costs == pricing.cost_parts(day, vehicle, route, path, visits), seed
            late += found.late.any()
    assert late


def test_breaks_are_placed_so_that_the_route_ends_earliest():
    taken = 0
    for seed in SEEDS:
        names = {"breaks", *mixed_features(seed)} - {"warm_start", "max_duration", "shipments"}
        day = random_day(seed, sorted(names), size=7)
        routes = random_plan(Random(seed), day, is_feasible)
        problem = day.problem()

        for vehicle, found in enumerate(schedule(problem, routes)):
            if routes[vehicle]:
                path = timing.rows(day, vehicle, routes[vehicle])
                ways = timing.timetables(day, vehicle, routes[vehicle])
                assert found.end[-1] == min(visits[-1].end for visits in ways), (seed, day)
                rests = [(b.before + 1, problem.vehicles.breaks[b.row][1:]) for b in found.breaks]
                visits = timing.drive(day, day.vans[vehicle], path, rests)
                assert [visit.start for visit in visits] == found.start.tolist(), seed
                taken += len(rests)
    assert taken


@pytest.mark.parametrize("seed", range(60 * ROUNDS))
def test_insert_only_adds_and_stays_feasible(seed):
    day = random_day(seed, sorted({"warm_start", *mixed_features(seed)}), size=7)
    day.change_cost = 0

    solution = insert(day.problem(), day.start)

    assert pricing.objective(day, solution.routes) == solution.objective, (solution.routes, day)
    for old, new in zip(day.start, solution.routes, strict=True):
        stops = [entry for entry in old if entry >= 0]
        assert [entry for entry in new if entry in stops] == stops
