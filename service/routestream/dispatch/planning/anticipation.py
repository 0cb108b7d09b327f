"""What the forecast's depot deliveries mean for the live plan.

Trips are held at the depot for as long as their windows safely allow. The search is given the next
hour's likely orders as guesses, which belong to no request, to choose what leaves with the others.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Final, NamedTuple

from routestream.dispatch.planning.outset import takes_work
from routestream.dispatch.state.forecast import PAGE, Delivery
from routestream.dispatch.state.live import LivePlan
from routestream.dispatch.state.stop import Route, to_load
from routestream.dispatch.state.vehicle import Vehicle
from routestream.dispatch.units import HOUR, NEVER, millis
from routestream_solver.problem import NO_LIMIT, NONE, Kind

_GUESSED_AHEAD: Final = HOUR
_HELD_AT_MOST: Final = 6 * HOUR
_MOST_AN_HOUR: Final = 300
_MOST_GUESSES: Final = 600
_MOST_DRAWS: Final = 4
_TOLERANCES_IN_HAND: Final = 5

Guesses = list[dict[str, Any]]


class Outlook(NamedTuple):
    """What a search must know of the guesses in its draft."""

    guesses: int
    likely: int
    """How many of them make one likely hour."""
    wait_until: int
    """From the draft's origin: the latest start that a trip needs, to be held for more orders."""


def look_ahead(plan: LivePlan) -> list[list[Delivery]]:
    """Note when orders are expected, and return likely hours for the search to plan for."""
    coming: list[Delivery] = []
    if plan.policy.forecast and plan.policy.waiting == "leave_late":
        coming = sorted(plan.forecast.deliveries(plan.now, plan.now + _HELD_AT_MOST), key=_ordered)
    soon = [each for each in coming if each.ordered <= plan.now + _GUESSED_AHEAD][:_MOST_AN_HOUR]
    if coming and not _has_vehicles_to_spare(plan, len(soon)):
        coming = soon = []
    expected = list({each.ordered // PAGE: each.ordered for each in coming}.values())
    if not (expected or plan.periods.expected):
        return []
    waiting = [each for each in plan.vehicles.values() if may_be_held(each, each.route)]
    if expected != plan.periods.expected:
        plan.periods.expected = expected
        for vehicle in waiting:
            plan.untimed.setdefault(vehicle, "forecast")
    if not (soon and waiting):
        return []
    draws = range(1, min(_MOST_DRAWS, _MOST_GUESSES // len(soon)))
    until = plan.now + _GUESSED_AHEAD
    others = (list(plan.forecast.deliveries(plan.now, until, draw)) for draw in draws)
    return [soon, *(each[:_MOST_AN_HOUR] for each in others)]


def outlook_of(plan: LivePlan, guesses: int, draws: int) -> Outlook | None:
    """Orders that come within this period are too soon: the next search will have seen them."""
    if not guesses:
        return None
    expected, boundary = plan.periods.expected, plan.periods.boundary or 0
    until = next((time for time in expected if time >= boundary), expected[-1])
    return Outlook(guesses, max(guesses // draws, 1), until + _margin(plan) - plan.now)


def may_be_held(vehicle: Vehicle, route: Route) -> bool:
    """A delivery without a deadline is wanted as soon as can be, so its trip is never held."""
    if vehicle.head is not None or vehicle.depot is None or vehicle.cargo or not to_load(route):
        return False
    return all(stop.latest != NEVER for stop in route if stop.request)


def held_until(plan: LivePlan, latest_start: int) -> int:
    """The last expected order that a trip can wait for, or 0."""
    limit = latest_start - _margin(plan)
    return max((time for time in plan.periods.expected if time <= limit), default=0)


@contextmanager
def guesses_of(plan: LivePlan, deliveries: list[Delivery]) -> Iterator[Guesses]:
    """Rows for a draft. Their places last only as long as the block."""
    network = plan.network
    rows = [_row(plan, each) for each in deliveries if network.check(each.location) is None]
    try:
        yield rows
    finally:
        for row in rows:
            network.release(row["place"])


def _row(plan: LivePlan, delivery: Delivery) -> dict[str, Any]:
    ordered = delivery.ordered - plan.now
    depot = plan.depots.get(delivery.depot_id or "")
    closes = delivery.closes
    return {
        "place": plan.network.add(delivery.location),
        "kind": Kind.DELIVERY,
        "amount": plan.columns.dimensions.amount(delivery.demand),
        "service": delivery.service,
        "earliest": min(ordered + delivery.opens, NO_LIMIT // 8),
        "latest": NO_LIMIT if closes is None else min(ordered + max(closes, 0), NO_LIMIT),
        "ready": min(ordered + delivery.ready + _margin(plan), NO_LIMIT // 8),
        "depot": ~depot.slot if depot else NONE,
        # Worth any vehicle and drive, and less than being on time or any real request.
        "prize": plan.prices.late_stop // 2,
    }


def _has_vehicles_to_spare(plan: LivePlan, expected: int) -> bool:
    """Holding spends vehicles' time, so the idle ones must be enough for the orders to come."""
    routes = [each.route for each in plan.vehicles.values() if each.route]
    idle = sum(not each.stops and takes_work(plan, each) for each in plan.vehicles.values())
    return idle > 0 and (not routes or idle * max(map(len, routes)) >= expected)


def _margin(plan: LivePlan) -> int:
    return _TOLERANCES_IN_HAND * millis(plan.policy.eta_tolerance_s)


def _ordered(delivery: Delivery) -> int:
    return delivery.ordered
