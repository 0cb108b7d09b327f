"""Small problems for the solver's tests."""

from itertools import pairwise

import numpy as np

from routestream_solver import Matrices, Points, Problem, Stops, Vehicles, compile_kernels
from routestream_solver.engine import Engine
from routestream_solver.validation.problem import read_problem


def street(*houses, vans=(0,), stops=None, vehicles=None, **terms):
    """Stop n is at `houses[n]` on a straight street. The depot is at 0, and vans end there."""
    places = [0, *houses, *vans]
    starts = [len(houses) + 1 + n if at else 0 for n, at in enumerate(vans)]
    return Problem(
        Points([(x, 0) for x in places]),
        Stops(range(1, len(houses) + 1), **(stops or {})),
        Vehicles(starts, **{"end": 0, **(vehicles or {})}),
        **terms,
    )


def town(seed, size=30, *, windows=False, asymmetric=False, vans=None, capacity=40):
    """Random deliveries on a distance matrix, which need not keep the triangle inequality."""
    random = np.random.default_rng(seed)
    points = random.integers(0, 1000, (size + 1, 2))
    matrix = np.linalg.norm(points[:, None] - points, axis=2)
    if asymmetric:
        matrix *= random.uniform(0.7, 1.5, matrix.shape)
    opens = random.integers(0, 6000, size) * windows
    return Problem(
        Matrices(matrix.astype(np.int32)),
        Stops(
            np.arange(1, size + 1),
            amount=random.integers(1, 10, size),
            service=20,
            earliest=opens,
            latest=opens + (3000 if windows else 10**9),
        ),
        Vehicles([0] * (vans or size // 3), end=0, capacity=capacity, fixed_cost=100),
    )


def recomputed_cost(problem, routes):
    """Of a `town`'s routes, asserting that they are feasible."""
    matrix, stops, total = problem.travel.distance, problem.stops, 0
    for route in filter(None, routes):
        assert stops.amount[route].sum() <= problem.vehicles.capacity
        now = 0
        for before, place in pairwise([0, *(stop + 1 for stop in route), 0]):
            total += int(matrix[before, place])
            if place:
                now = max(now + int(matrix[before, place]), stops.earliest[place - 1])
                assert now <= stops.latest[place - 1]
                now += stops.service
        total += problem.vehicles.fixed_cost
    return total


def engine_at(problem, routes, preset=None):
    compile_kernels()
    arrays, flat = read_problem(problem, routes, routes)
    engine = Engine.around(arrays, preset)
    engine.load(flat, repair=True)
    return engine


def served(routes):
    return sorted(stop for route in routes for stop in route if stop >= 0)
