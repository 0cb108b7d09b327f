"""The search may pass through infeasible plans, prices them rightly, and never answers with one."""

from dataclasses import replace
from itertools import pairwise

import pytest

from routestream_solver import Budget, Preset, evaluate, solve
from routestream_solver.entry import Task
from routestream_solver.first_plan import insert_unplanned
from routestream_solver.searching import begin_search, seed_engine, set_budget
from tests.solver.builders import engine_at, recomputed_cost, served, town

KINDS = pytest.mark.parametrize("windows", [False, True], ids=["open", "windows"])
ITERATIONS = 4000


def tight(problem):
    """With narrow windows, so that time warp is as common as overload."""
    stops = problem.stops
    if not stops.earliest.any():
        return problem
    opens = stops.earliest // 2 + 2000
    return replace(problem, stops=replace(stops, earliest=opens, latest=opens + 300))


def totals(problem, route):
    """A route's distance, spare capacity and time warp."""
    matrix, stops = problem.travel.distance, problem.stops
    now = length = warp = 0
    for before, place in pairwise([0, *(stop + 1 for stop in route), 0] if route else []):
        length += int(matrix[before, place])
        if place:
            start = max(now + int(matrix[before, place]), stops.earliest[place - 1])
            warp += max(start - stops.latest[place - 1], 0)
            now = min(start, stops.latest[place - 1]) + stops.service
    return length, problem.vehicles.capacity - stops.amount[route].sum(), warp


def routes_of(engine):
    """The current plan. Unlike `engine.routes()`, this leaves the saved best alone."""
    following, count = engine.arrays["nodes"]["next"].tolist(), engine.arrays["stop_count"]
    routes = []
    for vehicle in range(engine.arrays["vehicle_count"]):
        routes.append(route := [])
        node = following[count + vehicle]
        while node < count:
            route.append(node)
            node = following[node]
    return routes


def searching(problem, seed, *, iterations=ITERATIONS, warm=False):
    engine = engine_at(problem, None, Preset(hot=4))
    engine.run["warm"] = warm
    insert_unplanned(engine)
    seed_engine(engine, seed)
    set_budget(engine, Budget(iterations=iterations), 0)
    begin_search(engine)
    return engine


def run_until(engine, iteration):
    engine.run["pause_iteration"] = iteration
    engine.do(Task.SEARCH)


@KINDS
@pytest.mark.parametrize("asymmetric", [False, True], ids=["symmetric", "asymmetric"])
def test_a_relaxed_plans_totals_are_right_throughout(windows, asymmetric):
    problem = tight(town(1, 40, windows=windows, asymmetric=asymmetric, vans=20))
    engine = searching(problem, 1)
    overloads = warps = 0
    for iteration in range(16, ITERATIONS // 2, 16):
        run_until(engine, iteration)
        routes, kept = routes_of(engine), engine.arrays["routes"][:20]
        expected = [totals(problem, route) for route in routes]
        assert kept[["distance", "room", "warp"]].tolist() == expected
        broken = [room < 0 or warp > 0 for _, room, warp in expected]
        assert (kept["penalty"] > 0).tolist() == broken
        assert engine.state["violations"] == sum(broken)
        price = kept["distance"].sum() + 100 * sum(map(bool, routes)) + kept["penalty"].sum()
        assert engine.state["cost"] == price
        overloads += any(room < 0 for _, room, _ in expected)
        warps += any(warp for _, _, warp in expected)
    assert overloads > 0
    assert (warps > 0) == windows


@KINDS
@pytest.mark.parametrize("seed", range(4))
def test_a_search_that_is_cancelled_while_infeasible_answers_with_a_sound_plan(windows, seed):
    problem = tight(town(seed, 40, windows=windows, vans=20))
    engine = searching(problem, seed)
    first = engine.state["cost"]
    for iteration in range(160, ITERATIONS // 2, 16):
        run_until(engine, iteration)
        if engine.state["violations"]:
            break
    assert engine.state["violations"]
    engine.arrays["cancelled"][0] = True
    run_until(engine, ITERATIONS)
    mended = recomputed_cost(problem, routes_of(engine))
    assert served(routes_of(engine)) == list(range(40))
    engine.do(Task.RESTORE_BEST)
    found = engine.solution()
    assert found.cost == recomputed_cost(problem, found.routes) <= min(first, mended)


@KINDS
@pytest.mark.parametrize("seed", range(4))
def test_accepted_work_stays_planned_when_no_vehicle_is_spare(windows, seed):
    roomy = tight(town(seed, 36, windows=windows, vans=20))
    start = list(filter(None, solve(roomy, Budget(iterations=300)).routes))
    vehicles = replace(roomy.vehicles, start=[0] * len(start))
    problem = replace(roomy, stops=replace(roomy.stops, accepted=True), vehicles=vehicles)
    found = solve(problem, Budget(iterations=ITERATIONS), start=start, seed=seed)
    assert found.unplanned == []
    assert found.cost == recomputed_cost(problem, found.routes) <= evaluate(problem, start).cost


@KINDS
def test_threads_that_share_a_relaxed_plan_answer_with_a_sound_one(windows):
    problem = tight(town(2, 320, windows=windows))
    found = solve(problem, Budget(iterations=26_000), threads=2)
    assert served(found.routes) == list(range(320))
    assert found.cost == recomputed_cost(problem, found.routes)
    assert found.cost < solve(problem, Budget(iterations=1000)).cost


def test_a_plan_with_unplanned_requests_is_not_relaxed():
    assert searching(town(1, 40, vans=20), 1).state["relaxed"]
    assert not searching(town(1, 40, vans=2), 1).state["relaxed"]


@pytest.mark.parametrize(
    ("warm", "iterations", "relaxed"),
    [(False, 10_000, True), (True, 10_000, False), (True, 20_000, True)],
)
def test_a_warm_start_is_relaxed_only_if_the_budget_can_rebuild_it(warm, iterations, relaxed):
    engine = searching(town(1, 100), 1, iterations=iterations, warm=warm)
    assert engine.state["relaxed"] == relaxed
