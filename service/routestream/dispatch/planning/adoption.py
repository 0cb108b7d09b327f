"""Adopts those of a search's routes that still beat the live plan.

Vehicles that trade requests form a group, and each group is judged alone. So an event spoils only
the group that it touches, and no driver's route changes for a saving made elsewhere.
"""

from bisect import bisect_left
from collections.abc import Iterator, Mapping

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import Route, Timeline, requests_on
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.insertion import assign
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.reconciling import Routes, made_later, reconciled


def adopt(
    planner: Planner,
    found: Routes,
    revisions: Mapping[LiveRequest, int],
    price: int | None,
    changes: Changes,
) -> tuple[int, int]:
    """Returns how many routes changed, and how many requests moved.

    Each move must save `price`. Without one, routes need only lose nothing and make nothing late.
    """
    routes, after = reconciled(planner, found, revisions)
    winners: Routes = {}
    moved = 0
    for group in _groups(routes):
        moves = sum(_moves(vehicle, route) for vehicle, route in group.items())
        if _wins(group, None if price is None else price * max(moves, 1), after):
            winners |= group
            moved += moves
    assign(planner, winners, changes)
    return len(winners), moved


def _groups(routes: Routes) -> Iterator[Routes]:
    partners: dict[Vehicle, dict[Vehicle, None]] = {vehicle: {} for vehicle in routes}
    for vehicle, route in routes.items():
        for request in requests_on(route):
            if request.vehicle is not None and request.vehicle in routes:
                partners[vehicle][request.vehicle] = partners[request.vehicle][vehicle] = None
    seen: set[Vehicle] = set()
    for first in routes:
        if first not in seen:
            seen.add(first)
            group = [first]
            for vehicle in group:
                group += [other for other in partners[vehicle] if other not in seen]
                seen.update(partners[vehicle])
            yield {vehicle: routes[vehicle] for vehicle in group}


def _wins(
    group: Routes,
    price: int | None,
    after: Mapping[Vehicle, Timeline],
) -> bool:
    had = {stop for vehicle in group for stop in vehicle.route if stop.request}
    has = {stop for route in group.values() for stop in route if stop.request}
    if made_later(group, after):
        return False
    if had - has or any(after[vehicle].excess > vehicle.timeline.excess for vehicle in group):
        return False
    saving = sum(vehicle.timeline.score - after[vehicle].score for vehicle in group)
    return bool(has - had) or price is None or saving > price


def _moves(vehicle: Vehicle, route: Route) -> int:
    """Requests that come from another vehicle, and the fewest stops that are out of their order."""
    was_at = {stop: index for index, stop in enumerate(vehicle.route) if stop.request}
    order = [was_at[stop] for stop in route if stop in was_at]
    tails: list[int] = []  # of the longest run that is still in order
    for index in order:
        at = bisect_left(tails, index)
        tails[at : at + 1] = [index]
    arrivals = sum(request.vehicle not in (None, vehicle) for request in requests_on(route))
    return arrivals + len(order) - len(tails)
