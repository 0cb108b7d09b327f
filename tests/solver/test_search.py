"""Budgets, seeds, threads and presets."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from routestream_solver import Budget, Points, Preset, Problem, Stops, Vehicles, solve
from tests.solver.builders import recomputed_cost, served, street, town


@pytest.mark.parametrize(("preset", "iterations"), [("default", 3000), ("paper", 300)])
@pytest.mark.parametrize(("size", "threads"), [(40, 1), (40, 2), (320, 2)])
def test_a_seed_and_an_iteration_count_repeat(preset, iterations, size, threads):
    problem = town(2, size, windows=True)
    budget = Budget(iterations=iterations)
    first, again = (solve(problem, budget, seed=7, preset=preset, threads=threads) for _ in "12")
    assert first == again
    assert first.iterations == iterations * threads
    assert first.cost == recomputed_cost(problem, first.routes)
    assert served(first.routes) == list(range(size))
    assert first.cost < solve(problem, Budget(iterations=0)).cost


def test_another_seed_searches_another_way():
    problem = town(2, 100)
    assert len({solve(problem, Budget(iterations=200), seed=seed).cost for seed in range(4)}) > 1


@pytest.mark.parametrize("clock", ["wall", "cpu"])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_time_budget_ends_with_a_full_plan(clock, threads):
    problem = town(4, 320)
    solution = solve(problem, Budget(seconds=0.05, clock=clock), threads=threads)
    assert served(solution.routes) == list(range(320))
    assert solution.cost == recomputed_cost(problem, solution.routes)


def test_no_time_at_all_still_gives_a_full_plan():
    assert solve(town(4, 200), Budget(seconds=0)).missing == 0


@pytest.mark.parametrize("threads", [1, 2])
def test_another_thread_can_cancel_a_search(threads):
    """It could not if the search held the GIL."""
    budget = Budget(iterations=10**15)
    with ThreadPoolExecutor(1) as pool:
        searching = pool.submit(solve, town(4, 320), budget, threads=threads)
        threading.Timer(0.05, budget.cancel).start()
        assert searching.result().missing == 0


def test_a_tiny_problem_does_not_use_up_a_long_budget():
    assert solve(street(10, 20), Budget(seconds=10**6)).cost == 40


def test_nothing_to_do_and_nobody_to_do_it():
    assert solve(street(), Budget(seconds=1)).routes == [[]]
    nobody = solve(Problem(Points([(0, 0)]), Stops([0]), Vehicles([])), Budget(seconds=1))
    assert (nobody.routes, nobody.unplanned, nobody.missing) == ([], [0], 1)


def test_savings_join_stops_along_a_street():
    problem = street(10, -10, 20, -20, vans=(0, 0), stops={"amount": 1}, vehicles={"capacity": 2})
    assert sorted(map(sorted, solve(problem, Budget(iterations=0)).routes)) == [[0, 2], [1, 3]]


def test_requests_that_pay_only_together_are_served():
    problem = street(100, 101, 102, stops={"prize": 90})
    assert solve(problem, Budget(iterations=500)).unplanned == []


def test_a_whole_route_gives_way_to_a_higher_prize():
    stops = {"amount": [1, 1, 1, 3, 1], "prize": [99, 99, 99, 400, 99], "vehicle": [0, 0, 0, 0, 1]}
    problem = street(*[10] * 5, vans=(0, 0), stops=stops, vehicles={"capacity": 3})
    assert solve(problem, Budget(iterations=300), start=[[0, 1, 2], [4]]).routes == [[3], [4]]


def test_a_request_that_nobody_can_carry_costs_only_itself():
    problem = street(10, 20, 30, stops={"amount": [1, 99, 1]}, vehicles={"capacity": 5})
    solution = solve(problem, Budget(iterations=500))
    assert (solution.unplanned, solution.cost) == ([1], 60)


@pytest.mark.parametrize("preset", [Preset(savings=False), Preset(segments=0.5, local_search=0.1)])
def test_stages_can_be_mixed(preset):
    problem = town(5, 40, windows=True, asymmetric=True)
    solution = solve(problem, Budget(iterations=500), preset=preset)
    assert (solution.missing, solution.cost) == (0, recomputed_cost(problem, solution.routes))


def test_a_part_of_a_budget_is_a_share_of_it_and_is_cancelled_with_it():
    assert Budget(2, 1000, "cpu").part(0.25) == Budget(0.5, 250, "cpu")
    whole = Budget(iterations=10**15)
    part = whole.part(0.5)
    whole.cancel()
    assert solve(town(4, 50), part).iterations == 0
