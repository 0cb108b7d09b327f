"""python -m benchmarks.dynamic DATA RESULTS [--rows ROW,ROW] [--days REGEX]

Days that RESULTS already has are not played again. The sides take turns, day by day, and every
budget is CPU time.
"""

import argparse
import re
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks.dynamic import ortec, street, tables
from benchmarks.dynamic.days import city_history, large_names, read_day, solomon_names
from benchmarks.dynamic.results import Results
from benchmarks.dynamic.sides import (
    drive_rival,
    drive_routestream,
    figures,
    plan_rival,
    scenario_of,
)
from routestream.simulation import built_in
from routestream.simulation.variants import with_settings
from routestream_solver import compile_kernels

ROWS = ("solomon", "large", "calm", "ortec", "city", "street")
CITY_DAYS = 10
STREET_DAYS = 20
DAYS_OF_HISTORY = 5
POLICIES = {
    "routestream": {},
    "change_cost=0": {"change_cost": "0"},
    "change_cost=2.5": {"change_cost": "2.5"},
    "with history": {},
    "insertion alone": {"solve_s": "0"},
    "waiting=leave_now": {"waiting": "leave_now"},
}


class Benchmark:
    """The rows. Each plays the days that it lacks, and yields its tables."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.options, self.data, self.results = options, options.data, Results(options.results)

    def solomon(self) -> Iterator[str]:
        """Dynamic Solomon beside rolling PyVRP."""
        if days := self._run(solomon_names(self.data), ["pyvrp", "routestream"], self._classic):
            every = {"All": list(days.values())}
            yield tables.against_rival("By class", tables.grouped(days, tables.class_of) | every)
            yield tables.against_rival("By level", tables.grouped(days, tables.level_of))
            yield tables.as_in_the_paper(days)

    def large(self) -> Iterator[str]:
        """Days of 1,000 customers beside rolling PyVRP."""
        if days := self._run(large_names(self.data), ["pyvrp", "routestream"], self._classic):
            groups = tables.grouped(days, str) | {"All": list(days.values())}
            yield tables.against_rival("1,000 customers", groups)

    def calm(self) -> Iterator[str]:
        """Moves and cost under three values of `change_cost`."""
        sides = ["change_cost=0", "routestream", "change_cost=2.5"]
        if days := self._run(solomon_names(self.data), sides, self._classic):
            yield tables.policies("Dynamic Solomon", days, sides)

    def ortec(self) -> Iterator[str]:
        """The ORTEC days beside the competition's winner."""

        def play(side: str, name: str) -> dict:
            return ortec.OrtecDay(self.data, name).play(self.options.epoch_seconds)

        published, sides = ortec.published(self.data), ["routestream"]
        if days := self._run(list(published), sides, play):
            yield tables.ortec(days, published)

    def city(self) -> Iterator[str]:
        """The messy city under several policies."""

        def play(side: str, name: str) -> dict:
            seed = int(name.rpartition("-")[2])
            scenario = with_settings(built_in("messy-city", seed=seed), POLICIES[side])
            seconds = 0 if side == "insertion alone" else 0.1
            history = city_history(seed, DAYS_OF_HISTORY) if side == "with history" else []
            return figures(drive_routestream(scenario, seconds, history=history))

        sides = ["insertion alone", "routestream", "with history"]
        sides += ["change_cost=0", "waiting=leave_now"]
        if days := self._run([f"city-{seed}" for seed in range(CITY_DAYS)], sides, play):
            yield tables.policies("The messy city day", days, sides)

    def street(self) -> Iterator[str]:
        """The messy city with learning and promises, beside an earlier release."""

        def play(side: str, name: str) -> dict:
            report, broken = street.drive(side, int(name.rpartition("-")[2]), self.options.release)
            return figures(report) | {"broken": broken}

        sides = [side for side in street.SIDES if self.options.release or side != street.RELEASE]
        if days := self._run([f"street-{seed}" for seed in range(STREET_DAYS)], sides, play):
            yield street.table(days, sides)

    def _classic(self, side: str, name: str) -> dict:
        day = read_day(self.data, name)
        seconds = 0.1 if len(day.customers) <= 100 else 1
        if side != "pyvrp":
            scenario = with_settings(scenario_of(day), POLICIES[side])
            return figures(drive_routestream(scenario, seconds))
        plan = self.results.fill("pyvrp-routes", name, partial(plan_rival, day, seconds))
        return figures(drive_rival(day, plan["legs"]))

    def _run(
        self, names: list[str], sides: list[str], play: Callable[[str, str], dict]
    ) -> dict[str, tables.Day]:
        names = [name for name in names if re.search(self.options.days, name)]
        for name in [] if self.options.tables_only else names:
            for side in sides:
                result = self.results.fill(side, name, partial(play, side, name))
                line = f"{name} {side}: cost {result['cost']:,.1f}, {result['unserved']} unserved"
                print(line, file=sys.stderr)
        return tables.played(self.results, sides, names)


def main() -> None:
    """Play the chosen rows, and print their tables."""
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("data", type=Path, help="holds dyn-solomon/, gh1000/ and ortec/")
    parser.add_argument("results", type=Path, help="a folder for each day's result")
    parser.add_argument("--rows", default=",".join(ROWS))
    parser.add_argument("--days", default="", help="only the days whose names match")
    parser.add_argument("--epoch-seconds", type=float, default=10, help="ORTEC's search budget")
    parser.add_argument("--release", type=Path, help="an earlier tree, for the street row")
    parser.add_argument("--tables-only", action="store_true", help="play nothing")
    options = parser.parse_args()
    compile_kernels(announce=partial(print, file=sys.stderr))
    benchmark = Benchmark(options)
    for row in options.rows.split(","):
        if row not in ROWS:
            parser.error(f"no row named {row!r}")
        for text in getattr(benchmark, row)():
            print(text)


if __name__ == "__main__":
    main()
