"""The stages of the search: that each runs, what it reports, and how its share adapts."""

from dataclasses import replace

import numpy as np
import pytest

from routestream_solver import (
    STAGES,
    Budget,
    Kind,
    Points,
    Preset,
    Problem,
    StageReport,
    Stops,
    Vehicles,
    evaluate,
    solve,
    sum_stages,
)
from tests.solver.builders import recomputed_cost, town

BUDGET = Budget(iterations=4000)


def with_shifts(problem):
    """The same day as a rich problem."""
    return replace(problem, vehicles=replace(problem.vehicles, max_duration=9000, max_stops=12))


def shipments(seed, count=30):
    random = np.random.default_rng(seed)
    stops = np.arange(2 * count)
    kinds = [Kind.SHIPMENT_PICKUP, Kind.SHIPMENT_DELIVERY] * count
    return Problem(
        Points(random.integers(0, 1000, (2 * count + 1, 2))),
        Stops(stops + 1, kind=kinds, partner=stops ^ 1, amount=1, service=30),
        Vehicles([0] * count, end=0, capacity=8, end_time=6000, fixed_cost=10**6),
    )


@pytest.mark.parametrize("rich", [False, True], ids=["plain", "rich"])
@pytest.mark.parametrize("windows", [False, True], ids=["open", "windows"])
def test_every_stage_runs_and_gains_by_default(rich, windows):
    problems = [town(seed, 150, windows=windows, capacity=80) for seed in range(3)]
    reports = [solve(with_shifts(each) if rich else each, BUDGET).stages for each in problems]
    assert all(tuple(report) == STAGES for report in reports)
    for name, stage in sum_stages(reports).items():
        assert stage.gains < stage.tries
        # Narrow windows may leave unstringing and stringing nothing to find.
        assert stage.gains > 0 or (windows and name == "later_optimisation")
    assert sum(stage.share for stage in reports[0].values()) == pytest.approx(1)
    assert reports[0]["string_removal"].tries == BUDGET.iterations


@pytest.mark.parametrize(
    ("preset", "idle"),
    [
        (Preset(segments=0), {"insert", "cross", "icross"}),
        (Preset(local_search=0), {"local_search"}),
        (Preset(later_optimisation=0), {"later_optimisation"}),
        ("paper", {"string_removal"}),
    ],
)
def test_a_preset_turns_stages_off(preset, idle):
    stages = solve(town(1, 60), BUDGET, preset=preset).stages
    assert {name for name, stage in stages.items() if not stage.tries} == idle


def test_without_adaptation_a_stage_gets_the_share_that_it_is_given():
    stages = solve(town(1, 100), BUDGET, preset=Preset(segments=0.5, adaptive=False)).stages
    shares = [stages[name].share for name in ("insert", "cross", "icross")]
    assert shares == pytest.approx([0.1, 0.24, 0.16], abs=0.01)


def test_a_stage_that_gains_nothing_loses_its_share():
    """A reversed segment puts a delivery before its pickup."""
    fixed = solve(shipments(1), BUDGET, preset=Preset(adaptive=False)).stages["icross"]
    adapted = solve(shipments(1), BUDGET).stages["icross"]
    assert adapted.share < fixed.share / 3


def test_the_stages_of_all_threads_are_added_up():
    stages = solve(town(2, 320), Budget(iterations=600), threads=2).stages
    assert stages["string_removal"].tries == 1200


def test_the_stages_of_several_searches_add_up():
    one = {"insert": StageReport(3, 1, 0.5, 10), "cross": StageReport(2, 0, 0.5, 10)}
    other = {"insert": StageReport(1, 1, 1.0, 20)}
    assert sum_stages([one, other]) == {"insert": (4, 2, 0.75, 30), "cross": (2, 0, 0.25, 10)}


@pytest.mark.parametrize("windows", [False, True], ids=["open", "windows"])
def test_the_papers_stages_alone_come_near_the_default(windows):
    problem = replace(town(3, 120, windows=windows), kilometre_cost=2)
    paper = solve(problem, Budget(iterations=100_000), preset="paper")
    assert paper.cost == recomputed_cost(problem, paper.routes)
    assert paper.cost < 1.05 * solve(problem, Budget(iterations=20_000)).cost


def test_emptying_routes_ends_with_every_shipment_served_by_fewer_vehicles():
    problem = shipments(2, 60)
    first, found = solve(problem, Budget(iterations=0)), solve(problem, BUDGET)
    assert found.missing == 0
    assert evaluate(problem, found.routes).feasible
    assert sum(map(bool, found.routes)) < sum(map(bool, first.routes))
