"""On small random problems, the solver finds what trying everything finds."""

import os

import pytest

from routestream_solver import Budget, solve
from tests.exhaustive import pricing
from tests.exhaustive.days import NAMES, mixed_features, mixed_time_features, random_day
from tests.exhaustive.search import best_solution
from tests.exhaustive.time_features import TIME_FEATURES

ROUNDS = int(os.environ.get("EXHAUSTIVE_ROUNDS", "1"))
ITERATIONS = 3000


def assert_optimal(day):
    solution = solve(day.problem(), Budget(iterations=ITERATIONS), start=day.start)
    best, routes = best_solution(day)

    assert pricing.objective(day, solution.routes) == solution.objective, (solution.routes, day)
    assert solution.objective == best, (solution.routes, routes, day)


@pytest.mark.parametrize("name", NAMES)
def test_one_feature_at_a_time(name):
    for seed in range(4 * ROUNDS):
        assert_optimal(random_day(seed, [name]))


@pytest.mark.parametrize("seed", range(80 * ROUNDS))
def test_features_together(seed):
    assert_optimal(random_day(seed, mixed_features(seed)))


@pytest.mark.parametrize("name", TIME_FEATURES)
def test_one_time_feature_among_windows_and_shipments(name):
    for seed in range(3 * ROUNDS):
        assert_optimal(random_day(seed, [name, "windows", *["shipments"] * (seed % 2)], size=4))


@pytest.mark.parametrize("seed", range(60 * ROUNDS))
def test_time_features_together(seed):
    assert_optimal(random_day(seed, mixed_time_features(seed), size=4))


@pytest.mark.parametrize("seed", range(40 * ROUNDS))
def test_the_paper_preset_is_feasible_and_rightly_priced(seed):
    day = random_day(seed, mixed_features(seed), size=7)

    solution = solve(day.problem(), Budget(iterations=200), start=day.start, preset="paper")

    assert pricing.objective(day, solution.routes) == solution.objective, (solution.routes, day)
