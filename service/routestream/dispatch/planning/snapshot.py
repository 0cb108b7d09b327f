"""The snapshot that a period's search starts from, and the price of moving a request."""

from dataclasses import replace
from itertools import chain
from typing import Final

import numpy as np

from routestream.dispatch.planning.forecast import Delivery
from routestream.dispatch.planning.insertion import placeable
from routestream.dispatch.planning.look_ahead import look_ahead_of, sampled_rows
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.problem_builder import ProblemBuilder
from routestream.dispatch.planning.search import Search
from routestream.dispatch.planning.start_state import takes_work

_MANY_STOPS: Final = 200
_MOSTLY: Final = 0.75


def with_snapshot(planner: Planner, search: Search, hours: list[list[Delivery]]) -> Search:
    """The search with a copy of all that can still change. `hours` are samples of future orders."""
    context = planner.context
    routes = {each: each.route for each in planner.vehicles if takes_work(context, each)}
    loose = [request for request in planner.requests.unassigned if placeable(planner, request)]
    loose.sort(key=lambda request: request.serial)
    if not routes or not (loose or any(routes.values())):
        return search
    price = change_price(planner)
    with sampled_rows(planner, list(chain(*hours))) as guesses:
        builder = ProblemBuilder(
            planner, routes, loose, detached=True, guesses=guesses, change_cost=price
        )
    revisions = {stop.request: stop.request.revision for stop in builder.stops if stop.request}
    outlook = look_ahead_of(planner, len(guesses), len(hours))
    afresh, planner.periods.searched = _is_mostly_new(planner, builder), context.serial + 1
    return replace(search, builder=builder, revisions=revisions, outlook=outlook, afresh=afresh)


def change_price(planner: Planner) -> int:
    """What moving one request must save, in the solver's units."""
    lines = [vehicle.timeline for vehicle in planner.vehicles]
    legs = max(sum(len(line.stops) for line in lines), 1)
    return planner.prices.change(sum(line.distance for line in lines) / legs)


def _is_mostly_new(planner: Planner, builder: ProblemBuilder) -> bool:
    """Insertion alone gives a large plan a shape that no search has the time to undo."""
    searched = planner.periods.searched
    new = sum(stop.request.serial >= searched for stop in builder.stops if stop.request)
    unbound = not np.any(builder.problem.vehicles.fixed_stops)
    return unbound and new >= max(_MANY_STOPS, _MOSTLY * len(builder.stops))
