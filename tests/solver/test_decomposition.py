"""A long search ends with subproblems, which keep every rule and never lose the best plan."""

from dataclasses import replace

import numpy as np
import pytest

from routestream_solver import Budget, Preset, evaluate, solve
from routestream_solver.entry import Task
from routestream_solver.first_plan import insert_unplanned
from routestream_solver.search.phases import DECOMPOSING
from routestream_solver.searching import begin_search, seed_engine, set_budget
from tests.exhaustive import days, pricing
from tests.solver.builders import engine_at, recomputed_cost, served, town

KINDS = pytest.mark.parametrize("windows", [False, True], ids=["open", "windows"])
SIZE, LONG = 120, 60_000


def searching(problem, iterations=LONG, start=None, preset=None):
    engine = engine_at(problem, start, preset or Preset())
    insert_unplanned(engine)
    seed_engine(engine, 1)
    set_budget(engine, Budget(iterations=iterations), 0)
    begin_search(engine)
    return engine


def between_subproblems(engine):
    """Runs the search to its end, and yields at each pause after the whole plan's annealing."""
    while engine.run["spent"] < 1:
        engine.run["pause_iteration"] = engine.run["iterations"] + 500
        engine.do(Task.SEARCH)
        if engine.run["phase"] == DECOMPOSING:
            yield


@KINDS
def test_each_subproblem_leaves_a_sound_plan_that_is_no_worse_and_all_routes_open(windows):
    problem = town(3, SIZE, windows=windows, asymmetric=True)
    engine, costs = searching(problem), []
    for _ in between_subproblems(engine):
        found = engine.solution()
        assert served(found.routes) == list(range(SIZE))
        assert found.cost == recomputed_cost(problem, found.routes)
        assert not engine.arrays["vehicles"]["closed"].any()
        costs.append(found.cost)
    assert len(costs) > 3
    assert costs == sorted(costs, reverse=True)


def test_subproblems_improve_on_the_annealing_of_the_whole_plan():
    first = last = 0
    for seed in range(3):
        engine = searching(town(seed, SIZE), 80_000, preset=Preset(decomposition=0.9))
        costs = [engine.solution().cost for _ in between_subproblems(engine)]
        first, last = first + costs[0], last + costs[-1]
    assert last < first


@pytest.mark.parametrize(
    ("problem", "iterations", "preset"),
    [
        pytest.param(town(3, SIZE), 5000, None, id="a short budget"),
        pytest.param(town(3, 40), 20_000, None, id="few stops"),
        pytest.param(town(3, SIZE, vans=10), 40_000, None, id="unplanned requests"),
        pytest.param(town(3, SIZE), 40_000, Preset(decomposition=0), id="switched off"),
    ],
)
def test_the_whole_budget_goes_to_the_whole_plan_with(problem, iterations, preset):
    engine = searching(problem, iterations, preset=preset)
    assert not list(between_subproblems(engine))
    assert engine.run["iterations"] >= iterations


def test_pauses_do_not_change_the_answer():
    paused, straight = searching(town(4, SIZE)), searching(town(4, SIZE))
    assert list(between_subproblems(paused))
    straight.do(Task.SEARCH)
    assert paused.solution().routes == straight.solution().routes


def test_a_cancelled_search_begins_no_further_subproblem():
    problem = town(5, SIZE)
    engine = searching(problem)
    pauses = between_subproblems(engine)
    next(pauses)
    before, done = engine.solution().cost, int(engine.run["iterations"])
    engine.arrays["cancelled"][0] = True
    list(pauses)
    assert engine.run["iterations"] == done
    assert recomputed_cost(problem, engine.solution().routes) == before


def test_fixed_stops_and_skills_hold_in_subproblems():
    problem = town(6, SIZE)
    start = solve(problem, Budget(iterations=0)).routes
    group = np.full(SIZE, -1)
    group[start[0] + start[1]] = 0
    problem = replace(
        problem,
        stops=replace(problem.stops, group=group),
        vehicles=replace(problem.vehicles, fixed_stops=[min(len(each), 1) for each in start]),
        allowed=[np.arange(len(start)) < 2],
    )
    engine = searching(problem, 40_000, start)
    assert list(between_subproblems(engine))
    routes = engine.solution().routes
    assert all(
        after[:1] == before[:1] for before, after in zip(start, routes, strict=True) if before
    )
    assert set(start[0] + start[1]) <= set(routes[0] + routes[1])
    assert served(routes) == list(range(SIZE))
    assert recomputed_cost(problem, routes) < evaluate(problem, start).cost


@pytest.mark.parametrize("seed", range(1, 7))
def test_subproblems_keep_the_cost_right_under_every_constraint(seed):
    day = days.random_day(seed, days.mixed_features(seed), size=80, vans=40)
    engine = searching(day.problem(), 10_000, day.start)
    engine.switch_mode(break_ties=False)
    engine.run["divided"], engine.run["whole_until"] = True, 0.1
    objectives = []
    for _ in between_subproblems(engine):
        objectives.append(pricing.objective(day, engine.solution().routes))
        assert engine.objective == objectives[-1]
    assert len(objectives) > 1
    assert objectives == sorted(objectives, reverse=True)


def test_threads_that_decompose_their_regions_repeat_a_sound_answer():
    problem = town(7, 320)
    one, other = (solve(problem, Budget(iterations=50_000), threads=2) for _ in range(2))
    assert served(one.routes) == list(range(320))
    assert one.cost == recomputed_cost(problem, one.routes)
    assert one.routes == other.routes
    whole = solve(problem, Budget(iterations=50_000), threads=2, preset=Preset(decomposition=0))
    assert one.routes != whole.routes
