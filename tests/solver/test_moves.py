"""What each move predicts, and what the plan's running total says, against a recomputation."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from routestream_solver import PRESETS, Budget, Preset, evaluate, insert, solve
from routestream_solver.entry import Task
from routestream_solver.first_plan import insert_unplanned
from routestream_solver.searching import begin_search, seed_engine, set_budget
from tests.exhaustive import days, pricing
from tests.solver.builders import engine_at, recomputed_cost, served, street, town

SEEDS = range(12)
KINDS = pytest.mark.parametrize("windows", [False, True], ids=["open", "windows"])
ROADS = pytest.mark.parametrize("asymmetric", [False, True], ids=["symmetric", "asymmetric"])
SHAKES = {
    "strings": Preset(tails=0, exchanges=0, hot=5, cold=5),
    "tails and vehicles": Preset(tails=0.5, exchanges=1, hot=5, cold=5),
    "segments": Preset(segments=1, hot=5, cold=5),
    "paper": PRESETS["paper"],
}


def poor_routes(problem, seed):
    """Feasible, in a random order as far as the windows allow."""
    order = np.random.default_rng(seed).permutation(len(problem.stops.place)).tolist()
    routes = [[] for _ in problem.vehicles.start]
    for stop in sorted(order, key=lambda stop: problem.stops.earliest[stop] // 2000):
        for route in routes:
            route.append(stop)
            if evaluate(problem, routes).feasible:
                break
            route.pop()
    return routes


def steps(engine, seed, count):
    """The plan after each of so many iterations."""
    seed_engine(engine, seed)
    set_budget(engine, Budget(iterations=count), 0)
    begin_search(engine)
    engine.run["stride"] = 1
    for done in range(count):
        engine.run["pause_iteration"] = done + 1
        engine.do(Task.SEARCH)
        yield engine.routes().as_lists()


@KINDS
@ROADS
@pytest.mark.parametrize("move", [Task.TWO_OPT, Task.THREE_OPT, Task.RESTRING])
def test_a_move_within_a_route_gains_what_it_predicts(move, windows, asymmetric):
    gains = []
    for seed in SEEDS:
        problem = town(seed, 14, windows=windows, asymmetric=asymmetric, capacity=100)
        before = poor_routes(problem, seed)
        engine = engine_at(problem, before, Preset())
        engine.do(move, 0)
        after = engine.routes().as_lists()
        gains.append(recomputed_cost(problem, before) - recomputed_cost(problem, after))
        assert engine.state["predicted"] == -gains[-1]
        assert served(after) == served(before)
    assert min(gains) >= 0
    assert sum(gain > 0 for gain in gains) > len(SEEDS) // 2


@ROADS
def test_two_opt_takes_the_best_reversal(asymmetric):
    for seed in SEEDS:
        problem = town(seed, 9, asymmetric=asymmetric, vans=1, capacity=100)
        [route] = poor_routes(problem, seed)
        engine = engine_at(problem, [route], Preset())
        engine.do(Task.TWO_OPT, 0)
        cuts = combinations(range(len(route) + 1), 2)
        reversals = [route[:i] + route[i:j][::-1] + route[j:] for i, j in cuts]
        assert engine.state["cost"] == min(recomputed_cost(problem, [r]) for r in reversals)


@KINDS
@ROADS
def test_insertions_cost_what_they_predict(windows, asymmetric):
    for seed in SEEDS:
        problem = town(seed, windows=windows, asymmetric=asymmetric)
        engine = engine_at(problem, None)
        insert_unplanned(engine)
        routes = engine.routes().as_lists()
        assert engine.state["predicted"] == recomputed_cost(problem, routes) > 0


@KINDS
@ROADS
@pytest.mark.parametrize("shake", SHAKES)
def test_the_running_cost_is_right_after_every_iteration(shake, windows, asymmetric):
    problem = town(1, windows=windows, asymmetric=asymmetric)
    engine = engine_at(problem, solve(problem, Budget(iterations=0)).routes, SHAKES[shake])
    seen = set()
    for routes in steps(engine, 1, 200):
        assert engine.state["cost"] == recomputed_cost(problem, routes)
        assert served(routes) == list(range(30))
        seen.add(str(routes))
    assert len(seen) > 1


@KINDS
@pytest.mark.parametrize("shake", SHAKES)
def test_the_running_cost_of_a_plain_problem_counts_each_move(shake, windows):
    problem = replace(town(2, windows=windows), change_cost=15)
    start = poor_routes(problem, 2)
    engine = engine_at(problem, start, SHAKES[shake])
    insert_unplanned(engine)
    assert not engine.arrays["rich"]
    for routes in steps(engine, 1, 200):
        priced = evaluate(problem, routes, start=start)
        assert engine.state["cost"] == recomputed_cost(problem, routes) + 15 * priced.moved
    assert priced.moved > 0


@pytest.mark.parametrize(("closes", "rich"), [(20, False), (19, True)])
def test_a_price_on_lateness_slows_only_a_plan_that_has_some(closes, rich):
    stops = {"accepted": True, "latest": closes}
    engine = engine_at(street(10, 20, stops=stops, late_stop_cost=1000), [[0, 1]])
    engine.switch_mode(break_ties=False)
    assert engine.arrays["rich"] is rich
    assert engine.objective == (0, 1040 if rich else 40)


@pytest.mark.parametrize("shake", SHAKES)
@pytest.mark.parametrize("seed", range(25))
def test_the_running_cost_is_right_under_every_constraint(seed, shake):
    day = days.random_day(seed, days.mixed_features(seed), size=9)
    engine = engine_at(day.problem(), day.start, replace(SHAKES[shake], elimination=0))
    insert_unplanned(engine)
    engine.switch_mode(break_ties=False)
    for routes in steps(engine, seed, 40):
        assert engine.objective == pricing.objective(day, routes)


@KINDS
@ROADS
def test_the_running_cost_of_a_plain_problem_prices_time(windows, asymmetric):
    problem = town(4, 40, windows=windows, asymmetric=asymmetric)
    stops = replace(problem.stops, wait_cost=0.3, soft_latest=3000, late_cost=1.7)
    problem = replace(problem, stops=stops)
    engine = engine_at(problem, None, SHAKES["tails and vehicles"])
    insert_unplanned(engine)
    assert not engine.arrays["rich"]
    assert engine.state["predicted"] == engine.state["cost"]
    for routes in steps(engine, 1, 100):
        assert engine.objective == evaluate(problem, routes).objective


@KINDS
@ROADS
def test_insert_finds_the_cheapest_place(windows, asymmetric):
    for seed in SEEDS:
        problem = town(seed, 12, windows=windows, asymmetric=asymmetric)
        routes = solve(problem, Budget(iterations=0)).routes
        routes = [[stop for stop in route if stop != seed] for route in routes]
        if not evaluate(problem, routes).feasible:
            continue
        trials = [
            evaluate(problem, [*routes[:v], [*route[:i], seed, *route[i:]], *routes[v + 1 :]])
            for v, route in enumerate(routes)
            for i in range(len(route) + 1)
        ]
        assert insert(problem, routes).cost == min(each.cost for each in trials if each.feasible)
