"""The copy of the model that a period's search starts from, and the price of moving a request."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from itertools import chain
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from routestream.dispatch.model.stop import LiveStop, requests_on
from routestream.dispatch.planning.forecast import Delivery
from routestream.dispatch.planning.insertion import placeable
from routestream.dispatch.planning.look_ahead import look_ahead_of, sampled_rows
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.search import PlanCopy, Search
from routestream_solver import REQUIRED, Stops

_MANY_STOPS: Final = 200
_MOSTLY: Final = 0.75
_ALL_PRIZES: Final = 2**60


def with_snapshot(planner: Planner, search: Search, draws: list[list[Delivery]]) -> Search:
    """The search with a copy of all that can still change. `draws` are samples of future orders."""
    context, model = planner.context, planner.model
    loose = [request for request in planner.requests.unassigned if placeable(planner, request)]
    loose.sort(key=lambda request: request.serial)
    if not (loose or any(vehicle.route or vehicle.later for vehicle in planner.vehicles)):
        return search
    problem, routes, numbers, vehicles = model.copy(loose)
    stops = [model.stops.stop_at(number) for number in numbers]
    if not (vehicles and any(stops)):
        return search
    profiles = model.scales.profiles
    real = replace(problem.stops, prize=_with_priorities(planner, problem.stops, stops))
    with sampled_rows(planner, list(chain(*draws))) as guesses:
        problem = replace(
            problem,
            travel=context.network.snapshot(),
            profiles=[profile.snapshot() for profile in profiles],
            stops=_with_rows(real, guesses),
            change_cost=change_price(planner),
        )
    tours = [model.tours.by_number[number] for number in vehicles]
    copy = PlanCopy(problem, routes, tours, stops, list(context.depots.values()))
    revisions = {each: each.revision for each in requests_on(list(filter(None, stops)))}
    outlook = look_ahead_of(planner, len(guesses), len(draws))
    afresh, planner.periods.searched = _is_mostly_new(planner, copy), context.serial + 1
    return replace(search, copy=copy, revisions=revisions, outlook=outlook, afresh=afresh)


def change_price(planner: Planner) -> int:
    """What moving one request must save, in the solver's units."""
    lines = [vehicle.timeline for vehicle in planner.vehicles]
    legs = max(sum(len(line.all_stops) for line in lines), 1)
    return planner.model.scales.prices.change(sum(line.distance for line in lines) / legs)


def _is_mostly_new(planner: Planner, copy: PlanCopy) -> bool:
    """Insertion alone gives a large plan a shape that no search has the time to undo."""
    searched = planner.periods.searched
    new = sum(stop.request.serial >= searched for stop in copy.stops if stop and stop.request)
    unbound = not np.any(copy.problem.vehicles.fixed_stops)
    return unbound and new >= max(_MANY_STOPS, _MOSTLY * len(copy.stops))


def _with_priorities(
    planner: Planner, columns: Stops, stops: Sequence[LiveStop | None]
) -> NDArray[np.int64]:
    """The prizes. What cannot be declined is required, unless new work differs in priority."""
    prizes = np.array(columns.prize)
    rows = np.flatnonzero((prizes == REQUIRED) & (np.asarray(columns.accepted) == 0))
    waiting = (stops[row] for row in rows.tolist())
    weights = np.array([s.request.spec.priority + 1 if s and s.request else 1 for s in waiting])
    if weights.size and weights.min() != weights.max():
        prizes[rows] = _prizes(weights, 4 * planner.model.scales.prices.late_stop)
    return prizes


def _prizes(weights: NDArray[np.int64], base: int) -> NDArray[np.int64]:
    """Each outweighs all lower ones together, or if that would overflow, goes by its weight."""
    _, levels, counts = np.unique(weights, return_inverse=True, return_counts=True)
    prizes, total = [], 0
    for count in counts.tolist():
        prizes.append(total + base)
        total += count * prizes[-1]
    if total <= _ALL_PRIZES:
        return np.array(prizes, np.int64)[levels]
    return weights * min(base, _ALL_PRIZES // int(weights.sum()))


def _with_rows(stops: Stops, rows: Sequence[Mapping[str, Any]]) -> Stops:
    """The stops, and then these that belong to no request. What a row leaves out is the default."""
    if not rows:
        return stops
    columns: dict[str, Any] = {
        each.name: np.concatenate(
            [getattr(stops, each.name), [row.get(each.name, each.default) for row in rows]]
        )
        for each in fields(Stops)
        if each.name != "gaps"
    }
    return Stops(**columns, gaps=stops.gaps)
