"""Decides which depot deliveries leave now and which wait, by searches with guessed orders.

Each search gets another sample of the guesses, and votes. What a round agrees on is fixed for the
next, as in the iterative conditional dispatch of Lan and others (2024). A last search, without
guesses, plans what was decided.
"""

from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from typing import Final

import numpy as np
from numpy.typing import NDArray

from routestream.dispatch.planning.loaded_routes import Routes, loaded_routes, solve_without
from routestream.dispatch.planning.look_ahead import LookAhead
from routestream_solver import Budget, Solution, StageReport, schedule, sum_stages
from routestream_solver.problem import NO_LIMIT, NONE, Kind, Problem, Stops

_VOTING_SHARE: Final = 0.72
_FINAL_SHARE: Final = 0.25
_ROUNDS: Final = 3
_MOST_SCENARIOS: Final = 90
_FEW_SCENARIOS: Final = 24
_SECONDS_A_STOP: Final = 0.0003
_ITERATIONS_A_STOP: Final = 20
_THOROUGH: Final = 8
"""Beyond a few scenarios, more are added only once each has this many times the least budget."""
_AGREED_TO_GO: Final = 0.5
_AGREED_TO_WAIT: Final = 0.2
_GOES_IF_UNDECIDED: Final = 0.4

Mask = NDArray[np.bool_]
Solve = Callable[[Problem, Budget, Routes], Solution]


class Scenarios:
    """The guesses are the last rows of the problem. Masks cover the rows before them."""

    def __init__(self, problem: Problem, live: Routes, outlook: LookAhead, solve: Solve) -> None:
        self._problem, self._live, self._outlook, self._solve = problem, live, outlook, solve
        self._columns = {
            each.name: np.asarray(getattr(problem.stops, each.name))
            for each in fields(Stops)
            if each.name != "gaps"
        }
        self._real = len(self._columns["place"]) - outlook.guesses
        self._at_depot: Mask = self._columns["kind"][: self._real] == Kind.DELIVERY
        for route, fixed in zip(live, np.asarray(problem.vehicles.fixed_stops), strict=True):
            self._at_depot[[entry for entry in route[:fixed] if entry >= 0]] = False
        self._go: Mask = self._at_depot & (self._columns["latest"][: self._real] == NO_LIMIT)
        self._wait: Mask = np.zeros(self._real, np.bool_)
        self._loaded = loaded_routes(problem, live)
        self.iterations = 0
        self.stages: dict[str, StageReport] = {}
        self.voted = False

    def search(self, budget: Budget, seed: int) -> Routes:
        """The routes for the real stops, once it is decided which of them leave now."""
        if self._leaving(self._constrained(), self._live).any():
            shares = self._vote(budget.part(_VOTING_SHARE), np.random.default_rng(seed))
            self._go |= self._undecided & ~(shares < _GOES_IF_UNDECIDED)
            self.voted, budget = True, budget.part(_FINAL_SHARE)
            self._wait = self._at_depot & ~self._go
        else:
            self._wait = self._undecided & self._planned(self._live)
        start = self._start_from(self._live)
        fixed = np.asarray(self._problem.vehicles.fixed_stops)
        locked = [number for number in self._loaded if fixed[number] >= len(start[number])]
        return self._run(self._constrained(start=start), budget, start, locked)

    @property
    def _undecided(self) -> Mask:
        return self._at_depot & ~self._go & ~self._wait

    def _vote(self, budget: Budget, rng: np.random.Generator) -> NDArray[np.float64]:
        """Returns the share of the last round in which each stop left; NaN if none planned it."""
        count = self._affordable(budget)
        rounds = min(_ROUNDS, (count + 1) // 2)
        plans = [self._live] * (count // rounds)
        budget = budget.part(1 / (rounds * len(plans)))
        for _ in range(rounds):
            left, planned = np.zeros((2, self._real))
            for number, before in enumerate(plans):
                guesses = rng.choice(self._outlook.guesses, self._outlook.likely, replace=False)
                start = self._start_from(before)
                problem = _costs_alone(self._constrained(guesses, start))
                routes = self._run(problem, budget, start, self._loaded)
                left += self._leaving(problem, routes)
                plans[number] = [[row for row in route if row < self._real] for route in routes]
                planned += self._planned(plans[number])
            shares = np.full(self._real, np.nan)
            np.divide(left, planned, out=shares, where=planned > 0)
            self._go |= self._undecided & (shares >= _AGREED_TO_GO)
            self._wait |= self._undecided & (shares < _AGREED_TO_WAIT)
        return shares

    def _affordable(self, budget: Budget) -> int:
        stops = self._real + self._outlook.likely - sum(len(self._live[n]) for n in self._loaded)
        counts = []
        if budget.seconds is not None:
            counts.append(budget.seconds / (_SECONDS_A_STOP * stops))
        if budget.iterations is not None:
            counts.append(budget.iterations / (_ITERATIONS_A_STOP * stops))
        hasty = min(counts, default=float(_MOST_SCENARIOS))
        count = max(min(hasty, _FEW_SCENARIOS), min(hasty / _THOROUGH, _MOST_SCENARIOS))
        return max(int(count), 1)

    def _run(self, problem: Problem, budget: Budget, start: Routes, left_out: list[int]) -> Routes:
        routes, found = solve_without(
            left_out, problem, start, lambda part, begun: self._solve(part, budget, begun)
        )
        self.iterations += found.iterations
        self.stages = sum_stages([self.stages, found.stages])
        return routes

    def _planned(self, routes: Routes) -> Mask:
        return np.isin(np.arange(self._real), [entry for route in routes for entry in route])

    def _leaving(self, problem: Problem, routes: Routes) -> Mask:
        """The deliveries whose trips cannot wait for the next orders, or are not to."""
        leaving = np.zeros(self._real, np.bool_)
        for route, times in zip(routes, schedule(problem, routes), strict=True):
            for first, trip in _trips(route):
                rows = [row for row in trip if row < self._real]
                due = times.start[first] + times.slack[first] < self._outlook.wait_until
                leaving[rows] = due or times.late.any() or self._go[rows].any()
        return leaving & self._at_depot

    def _start_from(self, routes: Routes) -> Routes:
        """Takes what is to wait off the trips that leave, which it would make late."""
        if not self._wait.any():
            return routes
        leaving = self._leaving(self._constrained(), routes)
        taken = set(np.flatnonzero(self._wait & leaving).tolist())
        return [[entry for entry in route if entry not in taken] for route in routes]

    def _constrained(
        self, guesses: NDArray[np.int64] | None = None, start: Routes | None = None
    ) -> Problem:
        """The problem with these guesses and, given a start, with what has been decided."""
        rows = np.arange(self._real)
        if guesses is not None:
            rows = np.concatenate([rows, self._real + guesses])
        columns = {name: column[rows] for name, column in self._columns.items()}
        allowed = self._problem.allowed
        if start is not None:
            go, wait = np.zeros(len(rows), np.bool_), np.ones(len(rows), np.bool_)
            go[: self._real], wait[: self._real] = self._go, self._wait
            columns["ready"][wait] = np.maximum(columns["ready"][wait], self._outlook.wait_until)
            allowed, columns["group"] = self._kept_apart(columns["group"], go + 2 * wait, start)
        stops = Stops(**columns, gaps=self._problem.stops.gaps)
        return replace(self._problem, stops=stops, allowed=allowed)

    def _kept_apart(
        self, groups: NDArray[np.int64], sides: NDArray[np.int64], start: Routes
    ) -> tuple[Mask, NDArray[np.int64]]:
        """Gives what goes (side 1) and what waits (side 2) each its own vehicles.

        The solver has no latest time for loading, so nothing else keeps the two off one trip.
        Where a further vehicle has a price, one that can reload may serve both. Returns `allowed`
        and the stops' groups.
        """
        goes = set(np.flatnonzero(self._go).tolist())
        first = np.array([not goes.isdisjoint(route) for route in start])
        idle = [number for number, route in enumerate(start) if not route]
        first[idle[2::3] if goes else []] = True
        vehicles = self._problem.vehicles
        both = (np.asarray(vehicles.max_reloads) > 0) & np.asarray(vehicles.fixed_cost)[idle].all()
        anyone = np.ones(len(start), np.bool_)
        given = self._problem.allowed
        by_group = np.vstack([anyone] if given is None else [anyone, np.asarray(given)])
        allowed = np.vstack([by_group & (side | both) for side in (anyone, first, ~first)])
        return allowed, sides * len(by_group) + groups - NONE


def _costs_alone(problem: Problem) -> Problem:
    """A guessed plan is never driven, so changes and ties would only slow its search."""
    stops = replace(problem.stops, urgency=np.zeros_like(problem.stops.urgency))
    return replace(problem, stops=stops, change_cost=0, call_weight=0)


def _trips(route: list[int]) -> Iterator[tuple[int, list[int]]]:
    """Each trip's stops, after the row of the route's schedule at which it is loaded."""
    first = 0
    for index, entry in enumerate([*route, -1]):
        if entry < 0:
            yield first, route[first:index]
            first = index + 1
