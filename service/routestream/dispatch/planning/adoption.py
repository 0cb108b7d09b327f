"""Adopts those of a search's routes that still beat the live plan.

Tours that trade requests form a group, and each group is judged alone. So an event spoils only
the group that it touches, and no driver's route changes for a saving made elsewhere.
"""

from bisect import bisect_left
from collections.abc import Iterator, Mapping

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import Route, requests_on
from routestream.dispatch.planning.appraisal import Appraisal, Appraisals, is_overdue_work
from routestream.dispatch.planning.insertion import assign
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.reconciling import reconciled
from routestream.dispatch.planning.tours import Routes, Tour, vehicle_of


def adopt(
    planner: Planner,
    found: Routes,
    revisions: Mapping[LiveRequest, int],
    price: int | None,
    changes: Changes,
) -> tuple[int, int]:
    """Returns how many vehicles' routes changed, and how many requests moved.

    Each move must save `price`. Without one, routes need only lose nothing and make nothing late.
    """
    appraisals = Appraisals(planner)
    routes = reconciled(planner, found, revisions, appraisals)
    winners: Routes = {}
    moved = 0
    for group in _groups(routes):
        moves = sum(_moves(tour, route) for tour, route in group.items())
        if _does_no_harm(group, appraisals) and (
            price is None or _pays(planner, group, price * max(moves, 1), appraisals)
        ):
            winners |= group
            moved += moves
    assign(planner, winners, changes)
    return len({vehicle_of(tour) for tour in winners}), moved


def _groups(routes: Routes) -> Iterator[Routes]:
    """Tours that share a request, or a group of requests, stand or fall together."""
    holders: dict[object, list[Tour]] = {}
    for tour, route in routes.items():
        for request in requests_on(tour.route + route):
            group = request.spec.group
            holders.setdefault(group.group_id if group else request, []).append(tour)
    partners: dict[Tour, dict[Tour, None]] = {tour: {} for tour in routes}
    for first, *others in holders.values():
        for other in others:
            partners[first][other] = partners[other][first] = None
    seen: set[Tour] = set()
    for first in routes:
        if first not in seen:
            seen.add(first)
            tours = [first]
            for tour in tours:
                tours += [other for other in partners[tour] if other not in seen]
                seen.update(partners[tour])
            yield {tour: routes[tour] for tour in tours}


def _gained(group: Routes) -> list[LiveRequest]:
    had = {stop.request for tour in group for stop in tour.route}
    return [each for route in group.values() for each in requests_on(route) if each not in had]


def _does_no_harm(group: Routes, appraisals: Appraisals) -> bool:
    """Whether the routes lose no work, and take nothing further past a hard limit."""
    has = {stop for route in group.values() for stop in route}
    if any(stop.request and stop not in has for tour in group for stop in tour.route):
        return False
    rescues = any(map(is_overdue_work, _gained(group)))
    return not appraisals.made_later(group) and all(
        _keeps_limits(appraisals.of(tour, tour.route), appraisals.of(tour, route), rescues)
        for tour, route in group.items()
    )


def _keeps_limits(before: Appraisal, after: Appraisal, rescues: bool) -> bool:
    if any(now > was for was, now in zip(before.overruns, after.overruns, strict=True)):
        return False
    # A stop that is late already may move, and takes its lateness with it.
    excused = after.violation == "late" and bool(rescues or after.overdue)
    return excused or after.violation in (None, before.violation)


def _pays(planner: Planner, group: Routes, price: int, appraisals: Appraisals) -> bool:
    """Serving more always pays, unless the work may be declined and costs more than that."""
    prices, gained = planner.model.scales.prices, _gained(group)
    if any(each.accepted or each.spec.decline_cost is None for each in gained):
        return True
    pairs = [(appraisals.of(t, t.route), appraisals.of(t, route)) for t, route in group.items()]
    saving = sum(before.cost - after.cost for before, after in pairs)
    saving += sum(prices.units(each.spec.decline_cost or 0) for each in gained)
    if prices.change_is_given and saving < price:  # a price in money is not paid by tie-breaks
        return False
    return saving + sum(before.tie_cost - after.tie_cost for before, after in pairs) > price


def _moves(tour: Tour, route: Route) -> int:
    """Requests that come from another tour, and the fewest stops that are out of their order."""
    was_at = {stop: index for index, stop in enumerate(tour.route) if stop.request}
    order = [was_at[stop] for stop in route if stop in was_at]
    tails: list[int] = []  # of the longest run that is still in order
    for index in order:
        at = bisect_left(tails, index)
        tails[at : at + 1] = [index]
    arrivals = sum(
        request.vehicle is not None and request.stops[-1] not in was_at
        for request in requests_on(route)
    )
    return arrivals + len(order) - len(tails)
