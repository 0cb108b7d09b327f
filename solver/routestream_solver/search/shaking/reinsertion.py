"""Putting the removed requests back, one by one, each at its cheapest place."""

from routestream_solver.insertion.cheapest import EVERYWHERE, NEARBY, place
from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.idle import any_idle_vehicle, is_eliminating
from routestream_solver.plan.nodes import start_of
from routestream_solver.plan.records import NEVER, POOL
from routestream_solver.plan.removed import leave_out, sort_removed
from routestream_solver.plan.rng import randint, uniform
from routestream_solver.plan.travel import distance
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE, REQUIRED

_SCANNED_IN_FULL = 200
"""A required stop with no place nearby is tried everywhere, less often above this many stops."""
_BOLD_ODDS = 10
_FIRST_PRIZE, _PRIZE_AN_ABSENCE = 4.0, 0.02
"""In mean legs: what a required request is worth while routes are being emptied."""

_RANDOM, _LARGEST, _FURTHEST, _NEAREST, _NARROWEST, _EARLIEST, _LATEST = range(7)
_ORDERS: tuple[int, ...] = (_RANDOM,) * 3 + (_LARGEST,) * 3 + (_FURTHEST,) * 11 + (_NEAREST,)
"""What is put back first. Each is listed as often as it is drawn; hard requests first does best."""
_WITHOUT_WINDOWS = len(_ORDERS)
_ORDERS += (_NARROWEST,) * 10 + (_EARLIEST, _LATEST)
_IN_ORDER_OF_TIME = 0.7
"""The share put back earliest first if starts are priced, so that few delay one just placed."""


@inline
def _key(w: Workspace, lead: int, order: int) -> int:
    need = w.needs[lead]
    if order == _LARGEST:
        return -need.amount
    if order == _FURTHEST or order == _NEAREST:
        base = start_of(w, max(0, w.kept_nodes[lead].route))
        length = distance(w, w.nodes[base].place, w.nodes[lead].place)
        return -length if order == _FURTHEST else length
    if order == _NARROWEST:
        return need.limit - need.earliest
    return need.earliest if order == _EARLIEST else -need.limit


@kernel
def _order_removed(w: Workspace) -> None:
    """Puts the removed requests in one of the orders, with ties at random."""
    order = _ORDERS[randint(w, len(_ORDERS) if w.timed else _WITHOUT_WINDOWS)]
    if w.prices_starts and uniform(w) < _IN_ORDER_OF_TIME:
        order = _EARLIEST
    for index in range(w.state.removed_count):
        other = randint(w, index + 1)
        w.removed[index], w.removed[other] = w.removed[other], w.removed[index]
    if order != _RANDOM:
        for index in range(w.state.removed_count):
            w.keys[index] = _key(w, w.removed[index], order)
        sort_removed(w)


@kernel
def _claim(w: Workspace) -> int:
    """The absences of the required requests that were removed from the pool."""
    claim = 0
    for index in range(w.state.removed_count if w.state.kept_missing else 0):
        stop = w.stops[w.removed[index]]
        if stop.prize == REQUIRED and w.kept_nodes[w.removed[index]].route == POOL:
            claim += stop.absences
    return claim


@kernel
def _seed_route(w: Workspace, lead: int) -> bool:
    """Cheapest insertion alone would hardly ever open a route."""
    route = any_idle_vehicle(w)
    return route != NONE and place(w, lead, NEVER, route)


@inline
def _prize(w: Workspace, lead: int) -> int:
    """What housing a request is worth while routes are emptied. It grows with its absences."""
    stop = w.stops[lead]
    if stop.prize != REQUIRED:
        return stop.prize
    legs = _FIRST_PRIZE + _PRIZE_AN_ABSENCE * stop.absences
    return int(min(legs * w.run.arc_cost, w.price_cap))


@kernel
def reinsert_for_prizes(w: Workspace, ceiling: int) -> int:
    """As `reinsert`, but a required request is weighed against cost, which keeps routes short.

    Short routes have the time to take the requests of a vehicle that is done without.
    """
    state = w.state
    _order_removed(w)
    changed = False
    for index in range(state.removed_count):
        lead = w.removed[index]
        if w.stops[lead].prize == REQUIRED and w.kept_nodes[lead].route == POOL:
            ceiling += _prize(w, lead)
    for index in range(state.removed_count):
        lead = w.removed[index]
        placed = place(w, lead, min(ceiling - state.cost, _prize(w, lead)), NEARBY)
        if not placed:
            leave_out(w, lead)
        if w.stops[lead].prize == REQUIRED:
            changed |= placed == (w.kept_nodes[lead].route == POOL)
            ceiling -= 0 if placed else _prize(w, lead)
        if state.cost >= ceiling:
            return 1
    return -1 if changed else 0


@kernel
def reinsert(w: Workspace, ceiling: int) -> int:
    """Reinserts the removed requests. Below 0, the required ones left out weigh less than before.

    A request that is often left out weighs more, so the hard ones push out the easy. It gives up,
    with a positive answer, once the plan cannot be better in that way nor cost under `ceiling`.
    """
    state = w.state
    _order_removed(w)
    debt = -_claim(w)
    if debt:
        ceiling = NEVER
    # Optional requests may be worth a detour together that none is worth alone.
    bold = randint(w, _BOLD_ODDS) == 0
    seeding = uniform(w) < w.tuning.seeding
    for index in range(state.removed_count):
        lead = w.removed[index]
        stop = w.stops[lead]
        required = stop.prize == REQUIRED
        bound = ceiling - max(state.cost, 0)
        if not (required or bold):
            bound = min(bound, stop.prize)
        if (seeding and index == 0 and _seed_route(w, lead)) or place(w, lead, bound, NEARBY):
            continue
        was_planned = w.kept_nodes[lead].route >= 0
        in_full = required and not was_planned and randint(w, w.stop_count) < _SCANNED_IN_FULL
        if in_full and place(w, lead, bound, EVERYWHERE):
            continue
        if stop.accepted and was_planned and not is_eliminating(w):
            return 1
        leave_out(w, lead)
        if required:
            debt += stop.absences
        if state.cost >= ceiling or (debt > 0 and state.missing >= state.kept_missing):
            return 1
    return -1 if state.missing < state.kept_missing else debt
