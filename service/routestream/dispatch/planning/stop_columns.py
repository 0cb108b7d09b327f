"""A request's stops as columns of the solver's `Stops`."""

from itertools import pairwise
from typing import Any, Final, NamedTuple

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop
from routestream.dispatch.model.units import HORIZON, NEVER, millis
from routestream.dispatch.planning.prices import late_price, wait_price
from routestream.dispatch.planning.scales import Scales
from routestream_solver.problem import NO_LIMIT, NONE, REQUIRED, Kind

Columns = dict[str, Any]
_Span = tuple[int, int, int]
"""A window's start, hard end and soft end."""

_SHIPMENT: Final = (Kind.SHIPMENT_PICKUP, Kind.SHIPMENT_DELIVERY)


class Ties(NamedTuple):
    """What binds a request to vehicles and to other requests, in the model's numbers."""

    vehicle: int = NONE
    allowed: frozenset[int] | None = None
    route_group: int = NONE
    boarded: int | None = None
    """When its goods went aboard, or will at the vehicle's current stop."""


def stop_columns(
    context: Context, scales: Scales, request: LiveRequest, stop: LiveStop, ties: Ties
) -> Columns:
    """Every column of one of the request's stops, but for `partner`."""
    spec, prices, is_last = request.spec, scales.prices, stop is request.stops[-1]
    kind = _kind(request, stop, ties)
    depot = context.depots.get(spec.depot_id or "") if kind <= Kind.PICKUP else None
    accepted = request.accepted or request.forced or request.pin is not None
    declinable = spec.decline_cost is not None and not accepted
    rides = spec.max_ride_s is not None and kind != Kind.ABOARD and request.pin is None
    return {
        "place": stop.place,
        "kind": int(kind),
        "amount": scales.dimensions.amount(spec.demand),
        "service": stop.service,
        "setup": stop.setup,
        "depot": ~depot.slot if depot else NONE,
        "ready": _ready(scales, request) if kind == Kind.DELIVERY else 0,
        "accepted": accepted,
        "prize": _prize(scales, spec.decline_cost or 0) if declinable else REQUIRED,
        "vehicle": ties.vehicle,
        "allowed": ties.allowed,
        "wait_from": scales.time(request.known),
        "wait_cost": prices.rate(wait_price(context.policy, spec)) if is_last else 0.0,
        "urgency": prices.urgency(spec.priority) if is_last else 0.0,
        "max_ride": millis(spec.max_ride_s or 0) if rides else NO_LIMIT,
        "picked_up": kind == Kind.ABOARD and spec.pickup is not None,
        "route_group": ties.route_group,
        "sequence": _sequence(request, stop),
        **_window_columns(context, scales, request, stop, ties),
    }


def is_paired(columns: Columns) -> bool:
    """Whether the stop needs a `partner`."""
    return columns["kind"] in _SHIPMENT


def _kind(request: LiveRequest, stop: LiveStop, ties: Ties) -> Kind:
    """A stop that cannot be on a route, such as a shipment's pickup under way, is a visit."""
    if stop.kind == "visit":
        return Kind.VISIT
    if stop.kind == "pickup" and not request.spec.delivery:
        return Kind.PICKUP
    if request.aboard or request.bound:
        return Kind.ABOARD if stop.kind == "delivery" and ties.vehicle != NONE else Kind.VISIT
    if len(request.stops) == 1:
        return Kind.DELIVERY if request.at_depot else Kind.VISIT
    return Kind.SHIPMENT_PICKUP if stop.kind == "pickup" else Kind.SHIPMENT_DELIVERY


def _ready(scales: Scales, request: LiveRequest) -> int:
    return scales.time(max(millis(request.spec.ready_at or 0), request.known))


def _prize(scales: Scales, decline_cost: float) -> int:
    prices = scales.prices
    return min(prices.units(decline_cost), 4 * prices.late_stop)


def _sequence(request: LiveRequest, stop: LiveStop) -> int:
    if request.pin is not None:
        return request.pin.ranks.get(stop.kind, NONE)
    group = request.spec.group
    return NONE if group is None or group.sequence is None else group.sequence


def _window_columns(
    context: Context, scales: Scales, request: LiveRequest, stop: LiveStop, ties: Ties
) -> Columns:
    spans, price = _spans(context, request, stop, ties), 0.0
    if stop.soft_ends:
        price = late_price(context.policy, request.spec)
    elif context.slack and spans[-1][1] != NEVER:
        price = context.slack_cost_per_hour
        spans = [(opens, end, max(end - context.slack, opens)) for opens, end, _ in spans]
    time = scales.time
    gaps = [
        (time(closes), time(reopens), time(due) if price else NO_LIMIT)
        for (_, closes, due), (reopens, _, _) in pairwise(spans)
        if time(closes) < time(reopens)
    ]
    if len(stop.windows) > 1:  # a stop that misses its promise still waits for its next window
        due, closes = time(spans[-1][2]) if price else NO_LIMIT, spans[-1][1]
        gaps += [
            (time(end), time(opens), due)
            for (_, end), (opens, _) in pairwise(stop.windows)
            if end >= closes and opens <= context.now + HORIZON and time(end) < time(opens)
        ]
    return {
        "earliest": time(spans[0][0]),
        "latest": time(spans[-1][1]),
        "gaps": tuple(gaps),
        "soft_latest": time(spans[-1][2]) if price else NO_LIMIT,
        "late_cost": scales.prices.rate(price),
    }


def _spans(context: Context, request: LiveRequest, stop: LiveStop, ties: Ties) -> list[_Span]:
    """The stop's windows within the horizon, narrowed by a promise and by a ride under way."""
    dues = stop.soft_ends or [NEVER] * len(stop.windows)
    spans = [(*window, due) for window, due in zip(stop.windows, dues, strict=True)]
    if len(spans) > 1:
        spans[1:] = [span for span in spans[1:] if span[0] <= context.now + HORIZON]
    if stop is not request.stops[-1]:
        return spans
    if promised := request.execution.promised:
        spans = _narrowed(spans, *promised)
    if ties.boarded is not None and stop.kind == "delivery":
        spans = _narrowed(spans, 0, ties.boarded + millis(request.spec.max_ride_s or 0))
    return spans


def _narrowed(spans: list[_Span], start: int, end: int) -> list[_Span]:
    """The parts of the windows between two times; if there are none, the nearest that is open."""
    inside = [
        (max(opens, start), min(closes, end), due)
        for opens, closes, due in spans
        if opens <= end and closes >= start
    ]
    following = [(opens, opens, due) for opens, _, due in spans if opens > end]
    return inside or following[:1] or spans
