"""Rolling PyVRP: at every boundary, re-solve what is known, starting from the last plan.

Beyond the obvious loop it has four advantages:

- Building the problem and its neighbour lists is not charged to its budget.
- A vehicle with nothing left to do waits where it is until it must go home.
- Its penalties start at a tuned level, since a short search has no time to adapt them.
- Distances are reduced by each place's distance to the depot, `d(i, j) + d(j, 0) - d(i, 0)`. A
  vehicle under way is then charged exactly its extra driving, and nothing for an empty route.
"""

import time
from dataclasses import dataclass, field

import numpy as np
import pyvrp
from pyvrp.search import OPERATORS, LocalSearch, PerturbationManager, compute_neighbours

from benchmarks.dynamic.days import FIXED_COST, PERIODS
from routestream.simulation.solomon import SolomonDay

SCALE = 1000


@dataclass(frozen=True)
class Settings:
    """The rival's budget and prices."""

    seconds: float
    prize: int = 500
    """What a request is worth. It must be more than a vehicle sent out for it alone."""
    penalty: float = 30
    """For a unit of lateness or overload, in units of distance."""
    history_length: int = 50
    patience: float = 0
    """The share of a route's slack that a vehicle spends before it leaves the depot."""


@dataclass
class Van:
    """A vehicle as it stands at the last stop that it is bound to. Times are scaled."""

    room: int
    free: int
    place: int = 0
    plan: list[int] = field(default_factory=list)
    legs: list[tuple[int, float]] = field(default_factory=list)
    """Each place driven to, with the minute at which it set off."""

    @property
    def home(self) -> bool:
        return bool(self.legs) and self.place == 0


class RollingPyVRP:
    """PyVRP, solved again from its last plan at every boundary."""

    def __init__(self, day: SolomonDay, settings: Settings, seed: int = 1) -> None:
        self.day, self.settings = day, settings
        self.rng = pyvrp.RandomNumberGenerator(seed=seed)
        table = np.array([day.depot, *day.customers])
        self.points = table[:, 1:3]
        self.demand, self.opens, self.closes, self.service = (
            np.rint(table[:, column] * SCALE).astype(int).tolist() for column in range(3, 7)
        )
        lengths = np.linalg.norm(self.points[:, None] - self.points[None], axis=2)
        self.drive = np.ceil(lengths * SCALE).astype(np.int64)
        self.vans = [Van(round(day.capacity * SCALE), self.opens[0]) for _ in range(day.vehicles)]
        self.waiting: set[int] = set()

    def play(self) -> list[list[tuple[int, float]]]:
        """Return the legs that each vehicle drove."""
        times = [round(minute * SCALE) for minute in self.day.boundaries(PERIODS)]
        seen = [self.day.period_seen(customer, PERIODS) for customer in self.day.customers]
        for period, now in enumerate(times[:-1]):
            self.waiting |= {place for place, at in enumerate(seen, 1) if at == period}
            self.waiting = {place for place in self.waiting if self.closes[place] >= now}
            for van in self.vans:
                van.free = max(van.free, now)
            if self.waiting:
                self._replan(now)
            for van in self.vans:
                self._drive(van, until=times[period + 1])
        for van in self.vans:
            self._drive(van, until=times[-1] + 1)
        return [van.legs for van in self.vans if van.legs]

    def _drive(self, van: Van, until: int) -> None:
        while van.plan:
            place = van.plan[0]
            drive = int(self.drive[van.place, place])
            leave = max(van.free, self.opens[place] - drive)
            if not van.legs and self.settings.patience:
                latest = self._latest_start(van.plan) - drive
                leave = max(leave, int(self.settings.patience * latest))
            if leave >= until:
                return
            van.legs.append((van.plan.pop(0), leave / SCALE))
            van.place, van.free = place, leave + drive + self.service[place]
            van.room -= self.demand[place]
            self.waiting.remove(place)
        leave = self.closes[0] - int(self.drive[van.place, 0])
        if van.place and leave < until:
            van.legs.append((0, leave / SCALE))
            van.place = 0

    def _latest_start(self, plan: list[int]) -> int:
        latest, after = self.closes[0], 0
        for place in reversed(plan):
            in_time = latest - int(self.drive[place, after]) - self.service[place]
            latest, after = min(self.closes[place], in_time), place
        return latest

    def _replan(self, now: int) -> None:
        out = [van for van in self.vans if van.place]
        fresh = [van for van in self.vans if not van.legs]
        if not out and not fresh:
            return
        clients = sorted(self.waiting)
        data, neighbours = self._problem(now, out, fresh, clients)
        number = {place: index for index, place in enumerate(clients)}
        routes = [
            pyvrp.Route(data, [number[place] for place in van.plan], min(index, len(out)))
            for index, van in enumerate(out + fresh)
            if van.plan
        ]
        best = self._search(data, neighbours, pyvrp.Solution(data, routes))
        for van in self.vans:
            van.plan = []
        for route in best.routes():
            van = out[route.vehicle_type()] if route.vehicle_type() < len(out) else fresh.pop(0)
            van.plan = [clients[stop.idx] for stop in route if stop.is_client()]

    def _problem(
        self, now: int, out: list[Van], fresh: list[Van], clients: list[int]
    ) -> tuple[pyvrp.ProblemData, object]:
        places = [0, *(van.place for van in out), *clients]
        drive = self.drive[np.ix_(places, places)]
        end = self.closes[0]
        types = [
            pyvrp.VehicleType(1, [van.room], start_depot=index, tw_early=van.free, tw_late=end)
            for index, van in enumerate(out, 1)
        ]
        if fresh:
            cost = FIXED_COST * SCALE
            types.append(
                pyvrp.VehicleType(
                    len(fresh), [fresh[0].room], fixed_cost=cost, tw_early=now, tw_late=end
                )
            )
        data = pyvrp.ProblemData(
            [pyvrp.Location(*self.points[place]) for place in places],
            [
                pyvrp.Client(
                    index,
                    delivery=[self.demand[place]],
                    service_duration=self.service[place],
                    tw_early=self.opens[place],
                    tw_late=self.closes[place],
                    prize=self.settings.prize * SCALE,
                    required=False,
                )
                for index, place in enumerate(clients, len(out) + 1)
            ],
            [pyvrp.Depot(index) for index in range(len(out) + 1)],
            types,
            [drive],
            [drive],
        )
        reduced = drive + drive[None, :, 0] - drive[:, 0, None]
        return data.replace(distance_matrices=[reduced]), compute_neighbours(data)

    def _search(
        self, data: pyvrp.ProblemData, neighbours: object, start: pyvrp.Solution
    ) -> pyvrp.Solution:
        search = LocalSearch(data, self.rng, neighbours, PerturbationManager())
        for operator in OPERATORS:
            if operator.supports(data):
                search.add_operator(operator(data))
        deadline = time.thread_time() + self.settings.seconds
        level = self.settings.penalty
        penalties = pyvrp.PenaltyManager(
            ([level], level, level),
            pyvrp.PenaltyParams(solutions_between_updates=50, max_penalty=5_000_000),
        )
        inserted = search(start, penalties.max_cost_evaluator(), exhaustive=True)
        params = pyvrp.IteratedLocalSearchParams(history_length=self.settings.history_length)
        first = inserted if inserted.is_feasible() else start
        loop = pyvrp.IteratedLocalSearch(data, penalties, search, first, params)
        return loop.run(lambda _: time.thread_time() >= deadline, collect_stats=False).best
