"""A malformed problem gets an error that names the field, and no problem crashes a kernel."""

import random
from dataclasses import fields, replace

import numpy as np
import pytest

from routestream_solver import (
    NO_LIMIT,
    Budget,
    Depots,
    Kind,
    Matrices,
    Points,
    Preset,
    ProblemError,
    evaluate,
    insert,
    schedule,
    solve,
)
from tests.exhaustive import days
from tests.solver.builders import served, street

QUICK = Budget(iterations=60)
SQUARE = np.ones((4, 4), np.int32)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stops": {"service": [1, -2]}}, r"stops.service\[1\]: -2 is not from 0"),
        ({"stops": {"service": [1, 2, 3]}}, r"stops.service: has shape \(3,\), but there are 2"),
        ({"stops": {"amount": [1, 2.5]}}, r"stops.amount\[1\]: 2.5 is not a whole number"),
        ({"stops": {"amount": [1, np.nan]}}, r"stops.amount\[1\]: nan"),
        ({"stops": {"latest": np.inf}}, "stops.latest: inf is not from"),
        ({"stops": {"amount": "heavy"}}, "stops.amount: holds something that is not a number"),
        ({"stops": {"amount": [[1], [1, 2]]}}, "stops.amount: its rows"),
        ({"stops": {"earliest": [0, 9], "latest": 8}}, r"stops.latest\[1\]: 8 is before"),
        ({"stops": {"kind": Kind.SHIPMENT_PICKUP, "partner": [1, 0]}}, "not this shipment's"),
        ({"stops": {"partner": [1, 0]}}, "not in a shipment"),
        ({"stops": {"kind": Kind.ABOARD}}, r"stops.vehicle\[0\]"),
        ({"stops": {"group": 0}}, "stops.group"),
        ({"stops": {"gaps": [(0, 1, 9), (0, 5, 20)]}}, r"stops.gaps\[1\].*within another"),
        ({"stops": {"amount": [[1, 1], [1, 1]]}, "vehicles": {"capacity": [5]}}, "dimensions"),
        ({"vehicles": {"end": 9}}, "vehicles.end: 9 is not from -1 to 3"),
        ({"vehicles": {"breaks": [(3, 0, 1, 1)]}}, "3 is not a vehicle"),
        ({"vehicles": {"distance_cost": 2**60}}, "use larger units"),
        ({"vehicles": {"profile": 1}}, r"vehicles.profile\[0\]: 1 is not a profile"),
        ({"vehicles": {"duty_cost": float("nan")}}, "vehicles.duty_cost: nan is not from 0"),
        ({"vehicles": {"driving_factor": [1, 2]}}, "vehicles.driving_factor: has shape"),
        ({"stops": {"max_ride": -1}}, "stops.max_ride: -1 is not from 0"),
        ({"stops": {"wait_cost": -0.5}}, "stops.wait_cost: -0.5 is not from 0"),
        ({"profiles": [Points([(0, 0)])]}, r"profiles\[0\]: has 1 places, not 4"),
        ({"profiles": ["bicycle"]}, r"profiles\[0\]: must be Matrices or Points"),
        ({"depots": Depots(earliest=5, latest=4)}, "before the depot's earliest"),
        ({"depots": Depots(gaps=[(1, 2, 3)])}, "1 is not a depot"),
        ({"traffic": [(0, 9, 2), (5, 20, 2)]}, r"traffic\[1\].*within another"),
        ({"traffic": [(0, 9, 0)]}, r"traffic\[0\]: 0"),
        ({"allowed": [[True, True]]}, "allowed: has shape"),
        ({"depots": Depots([7])}, r"depots.place\[0\]: 7"),
        ({"balance_cost": float("nan")}, "balance_cost"),
    ],
)
def test_the_error_names_the_field(changes, message):
    with pytest.raises(ProblemError, match=message):
        solve(street(10, 20, **changes), QUICK)


@pytest.mark.parametrize(
    ("travel", "message"),
    [
        (Matrices(SQUARE[:3]), "must be square"),
        (Matrices(SQUARE, SQUARE[:3, :3]), "travel.duration"),
        (Matrices(-SQUARE), r"travel.distance\[0, 0\]: -1 is negative"),
        (Matrices(SQUARE * 0.5), "not a whole number"),
        (Points([(0, 0), (1, np.nan), (2, 0)]), r"travel.coordinates\[1, 1\]"),
        (Points([(0, 0)]), r"stops.place\[0\]"),
        (SQUARE, "must be Matrices or Points"),
    ],
)
def test_bad_travel(travel, message):
    with pytest.raises(ProblemError, match=message):
        solve(replace(street(10, 20), travel=travel), QUICK)


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ([[0], [1]], "2 routes for 1 vehicles"),
        ([[0, 5]], r"\[0\]\[1\]: 5 is neither"),
        ([[~1]], "-2 is neither"),
        ([[1, 1]], "more than once"),
        ([[0.5]], "not a stop's number"),
        ([0], "list of routes"),
    ],
)
def test_bad_routes(routes, message):
    with pytest.raises(ProblemError, match=message):
        insert(street(10, 20), routes)


@pytest.mark.parametrize(
    "call",
    [
        Budget,
        lambda: Budget(seconds=-1),
        lambda: Budget(seconds=float("nan")),
        lambda: Budget(iterations=1.5),
        lambda: Preset(blink=2),
        lambda: solve(street(1), 5),
        lambda: solve(street(1), QUICK, preset="best"),
        lambda: solve(street(1), QUICK, threads=0),
    ],
)
def test_bad_options(call):
    with pytest.raises(ProblemError):
        call()


def garbled(generator, part):
    """One column of a part of the problem, with one value made extreme."""
    name = generator.choice(fields(part)).name
    values = np.array(getattr(part, name), np.int64)
    if values.size:
        odd = generator.choice([-1, 0, 0, 1, 1, 2, 5, 1000, NO_LIMIT, -NO_LIMIT])
        values.flat[generator.randrange(values.size)] = odd
    return replace(part, **{name: values})


@pytest.mark.parametrize("batch", range(8))
def test_garbled_problems_and_arbitrary_starts_are_solved_or_refused(batch):
    solved = 0
    for seed in range(40 * batch, 40 * batch + 40):
        generator = random.Random(seed)
        problem = days.random_day(seed, days.mixed_features(seed), size=8).problem()
        stops, vehicles = garbled(generator, problem.stops), garbled(generator, problem.vehicles)
        problem = replace(problem, stops=stops, vehicles=vehicles, late_time_cost=seed % 3)
        start = [[] for _ in vehicles.start]
        for entry in generator.sample([*range(8), ~0, ~0], generator.randint(0, 10)):
            generator.choice(start).append(entry)
        try:
            assert len(schedule(problem, start)) == len(start)
        except ProblemError:
            continue
        preset = generator.choice(["default", "default", "paper"])
        for solution in insert(problem, start), solve(problem, QUICK, start=start, preset=preset):
            assert sorted(served(solution.routes) + solution.unplanned) == list(range(8))
            assert evaluate(problem, solution.routes, start=start).cost == solution.cost
        solved += 1
    assert solved >= 10
