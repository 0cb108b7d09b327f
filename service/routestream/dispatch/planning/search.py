"""A period's search: a snapshot of what can still change, which any thread may solve."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop
from routestream.dispatch.planning.look_ahead import LookAhead
from routestream.dispatch.planning.scenarios import Scenarios
from routestream.dispatch.planning.tours import Routes, Tour
from routestream_solver import Budget, Preset, Problem, Solution, StageReport, solve


class PlanCopy(NamedTuple):
    """A problem and its warm start, with what their numbers stand for in the live plan."""

    problem: Problem
    routes: list[list[int]]
    tours: list[Tour]
    stops: list[LiveStop | None]
    """None for a stop that stands for collected goods. Sampled orders follow the last."""
    depots: list[LiveStop]

    def changes(self, routes: list[list[int]]) -> Routes:
        """Those of the solver's routes that differ from the warm start's."""
        stops = dict(enumerate(self.stops)) | {~d: depot for d, depot in enumerate(self.depots)}
        return {
            tour: list(filter(None, map(stops.get, route)))
            for tour, route, before in zip(self.tours, routes, self.routes, strict=True)
            if route != before
        }


class SearchResult(NamedTuple):
    """The routes that a search found, in the numbers of its copy of the plan."""

    routes: list[list[int]]
    iterations: int
    guessed: bool = False
    """Its changes are for the sake of orders to come, so the cost without those is no guide."""
    stages: Mapping[str, StageReport] | None = None


@dataclass(frozen=True)
class Search:
    """One period's search. It shares nothing that changes with its fleet."""

    period: int
    seconds: float
    """The fleet's `solve_s`."""
    skipped: int
    """Boundaries that passed before this one was begun."""
    layout: int
    """The version of the fleet's configuration that it was begun under."""
    copy: PlanCopy | None = None
    revisions: dict[LiveRequest, int] = field(default_factory=dict)
    outlook: LookAhead | None = None
    afresh: bool = False
    """Whether to build a new plan rather than improve the live one."""

    @property
    def needed(self) -> bool:
        """False for a fleet that is unchanged and settled, or has nothing to move."""
        return self.copy is not None

    @property
    def stops(self) -> int:
        """How many stops it plans."""
        return len(self.copy.stops) if self.copy else 0

    def run(
        self, budget: Budget, seed: int = 0, preset: str | Preset = "default", threads: int = 1
    ) -> SearchResult:
        """Search within the budget, on any thread."""
        if self.copy is None:
            return SearchResult([], 0)
        # Each period draws other numbers, or a search that found nothing would only be repeated.
        seed = (seed + 1_000_003 * self.period) % 2**31
        problem, live = self.copy.problem, self.copy.routes

        def run_one(problem: Problem, budget: Budget, start: list[list[int]] | None) -> Solution:
            return solve(problem, budget, start=start, seed=seed, preset=preset, threads=threads)

        if self.outlook is None:
            found = run_one(problem, budget, None if self.afresh else live)
            return SearchResult(found.routes, found.iterations, stages=found.stages)
        scenarios = Scenarios(problem, live, self.outlook, run_one)
        routes = scenarios.search(budget, seed)
        return SearchResult(routes, scenarios.iterations, scenarios.voted, scenarios.stages)
