"""A period's search: a snapshot of what can still change, which any thread may solve."""

from dataclasses import dataclass, field
from typing import NamedTuple

from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.planning.look_ahead import LookAhead
from routestream.dispatch.planning.problem_builder import ProblemBuilder
from routestream.dispatch.planning.scenarios import Scenarios
from routestream_solver import Budget, Preset, Problem, Solution, solve


class SearchResult(NamedTuple):
    routes: list[list[int]]
    iterations: int
    guessed: bool = False
    """Its changes are for the sake of orders to come, so the cost without those is no guide."""


@dataclass(frozen=True)
class Search:
    period: int
    seconds: float
    """The fleet's `solve_s`."""
    skipped: int
    """Boundaries that passed before this one was begun."""
    config_version: int
    builder: ProblemBuilder | None = None
    revisions: dict[LiveRequest, int] = field(default_factory=dict)
    outlook: LookAhead | None = None
    afresh: bool = False
    """Whether to build a new plan rather than improve the live one."""

    @property
    def needed(self) -> bool:
        """False for a fleet that is unchanged and settled, or has nothing to move."""
        return self.builder is not None

    @property
    def stops(self) -> int:
        return len(self.builder.stops) if self.builder else 0

    def run(
        self, budget: Budget, seed: int = 0, preset: str | Preset = "default", threads: int = 1
    ) -> SearchResult:
        if self.builder is None:
            return SearchResult([], 0)
        # Each period draws other numbers, or a search that found nothing would only be repeated.
        seed = (seed + 1_000_003 * self.period) % 2**31
        problem, live = self.builder.problem, self.builder.routes

        def run_one(problem: Problem, budget: Budget, start: list[list[int]] | None) -> Solution:
            return solve(problem, budget, start=start, seed=seed, preset=preset, threads=threads)

        if self.outlook is None:
            found = run_one(problem, budget, None if self.afresh else live)
            return SearchResult(found.routes, found.iterations)
        scenarios = Scenarios(problem, live, self.outlook, run_one)
        return SearchResult(scenarios.search(budget, seed), scenarios.iterations, scenarios.voted)
