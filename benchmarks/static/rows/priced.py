"""What it costs in speed to price waiting and soft window ends, at 1,000 stops."""

from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np

from benchmarks.static.bench import Bench
from benchmarks.static.sets import ROUNDINGS
from benchmarks.static.tables import Section, Verdict, markdown
from routestream.instances import read_instance, to_problem
from routestream_solver import Budget, Problem, solve

SECONDS = 2
INSTANCES = (("city", "city-1000"), ("gh1000", "*_10_1"))
WAIT_COST, LATE_COST = 0.2, 1.0
"""For a unit of time, where a unit of distance costs 1 and takes a unit of time."""


def priced(bench: Bench) -> list[Section]:
    def make() -> dict[str, Any]:
        paths = [path for each in INSTANCES for path in bench.library.files(*each)]
        return {path.stem: _measure(path, bench) for path in paths}

    if not (rates := bench.study("priced", make)):
        return []
    rows = [[name, f"{a:,.0f}", f"{b:,.0f}", f"{b / a:.2f}"] for name, (a, b) in rates.items()]
    ratios = [with_prices / plain for plain, with_prices in rates.values()]
    work = "Iterations a second with waiting and soft ends priced"
    measured = f"{geometric_mean(ratios):.2f} times, and at least {min(ratios):.2f}"
    verdict = Verdict(work, "At least half those without", measured, min(ratios) >= 0.5)
    return [Section(work, [markdown(["Instance", "Without", "With", "Ratio"], rows)], [verdict])]


def _with_prices(problem: Problem) -> Problem:
    """Every stop waits from the start of its window, whose second half is past its soft end."""
    earliest, latest = np.asarray(problem.stops.earliest), np.asarray(problem.stops.latest)
    stops = replace(
        problem.stops,
        wait_cost=WAIT_COST,
        wait_from=earliest,
        late_cost=LATE_COST,
        soft_latest=(earliest + latest) // 2,
    )
    return replace(problem, stops=stops)


def _measure(path: Path, bench: Bench) -> list[float]:
    problem = to_problem(read_instance(path), ROUNDINGS[path.parent.name]).problem
    seconds = SECONDS * bench.scale
    return [
        solve(each, Budget(seconds=seconds, clock=bench.clock), seed=1).iterations / seconds
        for each in (problem, _with_prices(problem))
    ]
