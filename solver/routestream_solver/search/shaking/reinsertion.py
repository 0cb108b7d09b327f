"""Putting the removed requests back, one by one, each at its cheapest place."""

from routestream_solver.insertion.cheapest import EVERYWHERE, NEARBY, place
from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.idle import any_idle_vehicle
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


@inline
def _key(w: Workspace, lead: int, order: int) -> int:
    need = w.needs[lead]
    if order < 4:
        return randint(w, 1 << 30)
    if order < 8:
        return -need.amount
    if order < 11:
        base = start_of(w, max(0, w.kept_nodes[lead].route))
        length = distance(w, w.nodes[base].place, w.nodes[lead].place)
        return -length if order < 10 else length
    if order < 13:
        return need.limit - need.earliest
    return need.earliest if order == 13 else -need.limit


@kernel
def _order_removed(w: Workspace) -> None:
    """At random, largest first, furthest or nearest first, or by one of three views of windows."""
    order = randint(w, 15 if w.timed else 11)
    if uniform(w) < w.knobs[30]:
        order = 11 if w.timed and randint(w, 2) else 8
    for index in range(w.state.removed_count):
        other = randint(w, index + 1)
        w.removed[index], w.removed[other] = w.removed[other], w.removed[index]
    if order >= 4:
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
        if stop.accepted and was_planned and state.fleet_limit > w.vehicle_count:
            return 1
        leave_out(w, lead)
        if required:
            debt += stop.absences
        if state.cost >= ceiling or (debt > 0 and state.missing >= state.kept_missing):
            return 1
    return -1 if state.missing < state.kept_missing else debt
