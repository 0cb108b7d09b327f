"""Decides which depot deliveries leave now and which wait, by searches with guessed orders.

Each search gets another sample of the guesses, and votes, as in the conditional dispatch of Lan and
others (2024). Votes on single deliveries do not add up to full trips, so they are turned into
prizes, and a search for those prizes chooses what leaves. The last searches plan what was chosen.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import fields, replace
from typing import Final

import numpy as np
from numpy.typing import NDArray

from routestream.dispatch.planning.look_ahead import LookAhead
from routestream.dispatch.planning.partial_search import Routes, loaded_routes, solve_without
from routestream_solver import Budget, Schedule, Solution, StageReport, schedule, sum_stages
from routestream_solver.problem import NO_LIMIT, NONE, REQUIRED, Kind, Problem, Stops

_VOTING_SHARE: Final = 0.7
_CHOOSING_SHARE: Final = 0.07
_PLANNING_SHARE: Final = 0.1
"""Once for the whole plan, and once more for the trips that leave."""
_MOST_SCENARIOS: Final = 150
_FEW_SCENARIOS: Final = 24
_SECONDS_A_STOP: Final = 0.0003
_ITERATIONS_A_STOP: Final = 20
_THOROUGH: Final = 2.5
"""Beyond a few scenarios, more are added only once each has this many times the least budget."""
_EVEN_VOTE: Final = 0.55
"""With this share of the votes, a delivery's prize for leaving now is its usual cost."""

Mask = NDArray[np.bool_]
Reals = NDArray[np.float64]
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
        if not self._leaving(self._live).any():
            self._wait = self._undecided & self._planned(self._live)
            return self._plan(budget)
        shares, costs = self._vote(budget.part(_VOTING_SHARE), np.random.default_rng(seed))
        self._choose(budget.part(_CHOOSING_SHARE), shares, costs)
        self._wait, self.voted = self._undecided, True
        budget = budget.part(_PLANNING_SHARE)
        return self._improve_leaving(budget, self._plan(budget))

    @property
    def _undecided(self) -> Mask:
        return self._at_depot & ~self._go & ~self._wait

    def _vote(self, budget: Budget, rng: np.random.Generator) -> tuple[Reals, Reals]:
        """Returns the share of the scenarios in which each stop left, and its mean cost in them.

        A stop's cost is an equal part of its route's. One that no scenario planned counts as left.
        """
        count = self._affordable(budget)
        waited, planned, costs = np.zeros((3, self._real))
        for _ in range(count):
            guesses = rng.choice(self._outlook.guesses, self._outlook.likely, replace=False)
            problem = _costs_alone(self._constrained(guesses, self._live))
            routes = self._run(problem, budget.part(1 / count), self._live, self._loaded)
            schedules, served = schedule(problem, routes), self._planned(routes)
            planned += served
            waited += served & ~self._leaving(routes, schedules)
            for route, times in zip(routes, schedules, strict=True):
                costs[[row for row in route if 0 <= row < self._real]] += _cost_a_stop(route, times)
        planned = np.maximum(planned, 1)
        return 1 - waited / planned, costs / planned

    def _choose(self, budget: Budget, shares: Reals, costs: Reals) -> None:
        """Decides what leaves. Deliveries that must share a vehicle simply follow their vote."""
        grouped = self._columns["route_group"][: self._real] != NONE
        self._go |= self._undecided & (shares >= np.where(grouped, _EVEN_VOTE, 1.0))
        doubtful = self._undecided & ~grouped & (shares > 0)
        if not doubtful.any():
            return
        problem = _costs_alone(self._constrained())
        own, worth = np.asarray(problem.stops.prize), (costs * shares / _EVEN_VOTE).astype(np.int64)
        stops = replace(
            problem.stops,
            prize=np.where(doubtful & ((own == REQUIRED) | (worth < own)), worth, own),
            accepted=np.where(doubtful, False, problem.stops.accepted),
        )
        staying = np.flatnonzero(self._undecided & ~doubtful).tolist()
        routes = self._run(replace(problem, stops=stops), budget, self._live, self._loaded, staying)
        self._go |= doubtful & self._leaving(routes)

    def _plan(self, budget: Budget) -> Routes:
        """Plans every real stop, with what waits kept off the trips that leave."""
        start = self._start_from(self._live)
        fixed = np.asarray(self._problem.vehicles.fixed_stops)
        locked = [number for number in self._loaded if fixed[number] >= len(start[number])]
        return self._run(self._constrained(start=start), budget, start, locked)

    def _improve_leaving(self, budget: Budget, routes: Routes) -> Routes:
        """Searches without the routes that only wait, as later periods will have time for those."""
        alone = self._columns["route_group"][: self._real] == NONE
        waiting = set(np.flatnonzero(self._wait & alone).tolist())
        held = [
            number
            for number, route in enumerate(routes)
            if route and waiting.issuperset(entry for entry in route if entry >= 0)
        ]
        return self._run(self._constrained(start=routes), budget, routes, {*held, *self._loaded})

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

    def _run(
        self,
        problem: Problem,
        budget: Budget,
        start: Routes,
        left_out: Collection[int],
        dropped: Collection[int] = (),
    ) -> Routes:
        routes, found = solve_without(
            left_out, problem, start, lambda part, begun: self._solve(part, budget, begun), dropped
        )
        self.iterations += found.iterations
        self.stages = sum_stages([self.stages, found.stages])
        return routes

    def _planned(self, routes: Routes) -> Mask:
        return np.isin(np.arange(self._real), [entry for route in routes for entry in route])

    def _leaving(self, routes: Routes, schedules: list[Schedule] | None = None) -> Mask:
        """The deliveries whose trips cannot wait for the next orders, or are not to."""
        leaving = np.zeros(self._real, np.bool_)
        schedules = schedules or schedule(self._constrained(), routes)
        for route, times in zip(routes, schedules, strict=True):
            for first, trip in _trips(route):
                rows = [row for row in trip if row < self._real]
                due = times.start[first] + times.slack[first] < self._outlook.wait_until
                leaving[rows] = due or times.late.any() or self._go[rows].any()
        return leaving & self._at_depot

    def _start_from(self, routes: Routes) -> Routes:
        """Takes what is to wait off the trips that leave, which it would make late."""
        if not self._wait.any():
            return routes
        leaving = self._leaving(routes)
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


def _cost_a_stop(route: list[int], times: Schedule) -> float:
    """What the vehicle and its driving cost, shared equally among the route's stops."""
    parts, count = times.costs, sum(entry >= 0 for entry in route)
    return (parts.fixed + parts.distance + parts.driving + parts.duty) / max(count, 1)


def _trips(route: list[int]) -> Iterator[tuple[int, list[int]]]:
    """Each trip's stops, after the row of the route's schedule at which it is loaded."""
    first = 0
    for index, entry in enumerate([*route, -1]):
        if entry < 0:
            yield first, route[first:index]
            first = index + 1
