"""What the forecast's depot deliveries mean for the live plan.

Trips are held at the depot for as long as their windows safely allow. The search is given the
next two hours' likely orders as guesses, which belong to no request, to choose what leaves now.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Final, NamedTuple

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.stop import Route, needs_loading
from routestream.dispatch.model.units import HOUR, NEVER, millis
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.forecast import PAGE, Delivery
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.prices import wait_price
from routestream.dispatch.planning.scales import Scales
from routestream.dispatch.planning.tours import takes_work
from routestream_solver.problem import NO_LIMIT, NONE, Kind

_GUESSED_AHEAD: Final = 2 * HOUR
"""With less, all that waits seems bound to leave on the very next trips."""
_HELD_AT_MOST: Final = 6 * HOUR
_MOST_AN_HOUR: Final = 300
_MOST_A_DRAW: Final = 500
_MOST_GUESSES: Final = 1000
_MOST_DRAWS: Final = 8
_TOLERANCES_IN_HAND: Final = 5

SampledRows = list[dict[str, Any]]


class LookAhead(NamedTuple):
    """What a search must know of the guesses in its problem."""

    guesses: int
    likely: int
    """How many of them make one likely run of orders."""
    wait_until: int
    """In the model's time: the latest start that a trip needs, to be held for more orders."""


def look_ahead(planner: Planner, changes: Changes) -> list[list[Delivery]]:
    """Note when orders are expected, and return likely runs of them for the search to plan for."""
    coming: list[Delivery] = []
    if planner.context.policy.forecast and planner.context.policy.waiting == "leave_late":
        coming = sorted(
            planner.forecast.deliveries(planner.context.now, planner.context.now + _HELD_AT_MOST),
            key=_ordered,
        )
    until = planner.context.now + _GUESSED_AHEAD
    soon = [each for each in coming if each.ordered <= until][:_MOST_A_DRAW]
    this_hour = sum(each.ordered <= planner.context.now + HOUR for each in coming)
    if coming and not _has_vehicles_to_spare(planner, min(this_hour, _MOST_AN_HOUR)):
        coming = soon = []
    expected = list({each.ordered // PAGE: each.ordered for each in coming}.values())
    if not (expected or planner.periods.expected):
        return []
    waiting = [each for each in planner.vehicles if may_be_held(planner.context, each, each.route)]
    if expected != planner.periods.expected:
        planner.periods.expected = expected
        for vehicle in waiting:
            changes.times_moved(vehicle)
    if not (soon and waiting):
        return []
    draws = range(1, min(_MOST_DRAWS, _MOST_GUESSES // len(soon)))
    others = (list(planner.forecast.deliveries(planner.context.now, until, draw)) for draw in draws)
    return [soon, *(each[:_MOST_A_DRAW] for each in others)]


def look_ahead_of(planner: Planner, guesses: int, draws: int) -> LookAhead | None:
    """Orders that come within this period are too soon: the next search will have seen them."""
    if not guesses:
        return None
    expected, boundary = planner.periods.expected, planner.periods.boundary or 0
    until = next((time for time in expected if time >= boundary), expected[-1])
    wait_until = planner.model.scales.time(until + _margin(planner))
    return LookAhead(guesses, max(guesses // draws, 1), wait_until)


def may_be_held(context: Context, vehicle: Vehicle, route: Route) -> bool:
    """Whether a trip may wait for more orders. Not with one that is wanted as soon as can be."""
    if (
        vehicle.progress.current_stop is not None
        or vehicle.progress.depot is None
        or vehicle.cargo.aboard
        or not needs_loading(route)
    ):
        return False
    return all(
        stop.latest != NEVER and not wait_price(context.policy, stop.request.spec)
        for stop in route
        if stop.request
    )


def held_until(planner: Planner, latest_start: int) -> int:
    """The last expected order that a trip can wait for, or 0."""
    limit = latest_start - _margin(planner)
    return max((time for time in planner.periods.expected if time <= limit), default=0)


@contextmanager
def sampled_rows(planner: Planner, deliveries: list[Delivery]) -> Iterator[SampledRows]:
    """Rows of the solver's stops. Their places last only as long as the block."""
    network = planner.context.network
    scales = planner.model.scales
    rows = [
        _row(planner, scales, each) for each in deliveries if network.check(each.location) is None
    ]
    try:
        yield rows
    finally:
        for row in rows:
            network.release(row["place"])


def _row(planner: Planner, scales: Scales, delivery: Delivery) -> dict[str, Any]:
    ordered = delivery.ordered - scales.origin
    depot = planner.context.depots.get(delivery.depot_id or "")
    closes = delivery.closes
    return {
        "place": planner.context.network.add(delivery.location),
        "kind": Kind.DELIVERY,
        "amount": scales.dimensions.amount(delivery.demand),
        "service": delivery.service,
        "earliest": min(ordered + delivery.opens, NO_LIMIT // 8),
        "latest": NO_LIMIT if closes is None else min(ordered + max(closes, 0), NO_LIMIT),
        "ready": min(ordered + delivery.ready + _margin(planner), NO_LIMIT // 8),
        "depot": ~depot.slot if depot else NONE,
        # Worth any vehicle and drive, and less than being on time or any real request.
        "prize": scales.prices.late_stop // 2,
    }


def _has_vehicles_to_spare(planner: Planner, expected: int) -> bool:
    """Holding spends vehicles' time, so the idle ones must be enough for the orders to come."""
    routes = [each.route for each in planner.vehicles if each.route]
    idle = sum(not each.stops and takes_work(planner.context, each) for each in planner.vehicles)
    return idle > 0 and (not routes or idle * max(map(len, routes)) >= expected)


def _margin(planner: Planner) -> int:
    return _TOLERANCES_IN_HAND * millis(planner.context.policy.eta_tolerance_s)


def _ordered(delivery: Delivery) -> int:
    return delivery.ordered
