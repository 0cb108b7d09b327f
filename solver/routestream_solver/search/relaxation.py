"""Passing through infeasible plans (section 4.1): overloads and time warp, at a penalty.

Each of the two weights is steered so that a target share of the routes breaks its rule. The target
falls to none, and after that the weight rises for as long as any route is infeasible.
"""

import math

from routestream_solver.insertion.cheapest import EVERYWHERE, place
from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.candidates import adopt_candidate, price_plain_route
from routestream_solver.plan.evaluation import list_route
from routestream_solver.plan.links import account, recount_moves
from routestream_solver.plan.modes import is_plain_and_unpriced
from routestream_solver.plan.nodes import end_of, start_of
from routestream_solver.plan.records import HARD, NEVER
from routestream_solver.plan.removed import leave_out, remove
from routestream_solver.plan.rng import randint
from routestream_solver.plan.travel import drive_onward
from routestream_solver.plan.undo_log import keep
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE

_LEAST_INTERVAL = 16
_LONGEST_STEP = 0.5
_HEAVIEST = 1e4
"""Times the first weight."""


@kernel
def note_capacities(w: Workspace) -> None:
    """Sets each vehicle's `free_capacity` and the first weights, from a feasible plan."""
    run = w.run
    amount = driving = stops = 0
    for route in range(w.vehicle_count):
        room, node = w.routes[route].room, w.nodes[start_of(w, route)].next
        while node != end_of(w, route):
            room += w.needs[node].amount
            driving, stops, node = driving + drive_onward(w, node), stops + 1, w.nodes[node].next
        w.vehicles[route].free_capacity = room
        amount += room - w.routes[route].room
    run.first_load_weight = w.knobs[2] * run.arc_cost * (stops + 1) / (amount + 1)
    run.first_warp_weight = w.knobs[3] * run.arc_cost * (stops + 1) / (driving + 1)
    run.load_weight, run.warp_weight = run.first_load_weight, run.first_warp_weight


@inline
def may_relax(w: Workspace) -> bool:
    """Whether the problem and the plan lend themselves to penalties."""
    return w.tuning.relaxation > 0 and is_plain_and_unpriced(w) and w.state.missing == 0


@kernel
def relax(w: Workspace) -> None:
    """Lets the open routes be infeasible. Those that are, are labelled and priced as such."""
    w.state.relaxed = True
    for route in range(w.vehicle_count):
        if not w.vehicles[route].closed:
            _set_weights(w, route, w.run.load_weight, w.run.warp_weight)
            if w.routes[route].count:
                adopt_candidate(w, route, list_route(w, route))
    keep(w)


@kernel
def _steered(w: Workspace, weight: float, first: float, broken: float, target: float, until: float, floor: float) -> float:
    """A weight after one step, if the share `broken` of the routes breaks its rule."""
    run = w.run
    target *= max(1.0 - run.progress / until, 0.0)
    step = min((run.progress - run.weighed) * (w.knobs[1] if target else w.knobs[24]), _LONGEST_STEP)
    weight *= math.exp(step * (broken - target) / (broken + target + 1e-9))
    return min(max(weight, floor * first), _HEAVIEST * first)


@kernel
def adapt_weights(w: Workspace) -> None:
    """Moves the two weights one step, and draws an infeasible route for shakes to favour."""
    run = w.run
    run.next_weighing = run.iterations + max(w.vehicle_count // 4, w.state.used, _LEAST_INTERVAL)
    used = overloaded = late = 0
    for route in range(w.vehicle_count):
        totals = w.routes[route]
        used += (totals.count > 0) & (totals.load_weight < HARD)
        if totals.penalty:
            overloaded, late = overloaded + (totals.room < 0), late + (totals.warp > 0)
            if run.progress > w.knobs[38] and randint(w, overloaded + late) == 0:
                run.violator = route
    used = max(used, 1)
    run.load_weight = _steered(w, run.load_weight, run.first_load_weight, overloaded / used, w.knobs[0], w.tuning.relaxation, w.knobs[5])
    run.warp_weight = _steered(w, run.warp_weight, run.first_warp_weight, late / used, w.knobs[35], w.knobs[36] * w.tuning.relaxation, w.knobs[10])
    run.weighed = run.progress
    for route in range(w.vehicle_count):
        if w.routes[route].load_weight < HARD:
            _set_weights(w, route, run.load_weight, run.warp_weight)
            if w.routes[route].penalty:
                account(w, route, 0, 0, 0)
    keep(w)


@inline
def _set_weights(w: Workspace, route: int, load: float, warp: float) -> None:
    """Sets them in the kept plan too, so that no undo takes them back."""
    w.routes[route].load_weight = w.kept_routes[route].load_weight = load
    w.routes[route].warp_weight = w.kept_routes[route].warp_weight = warp


@kernel
def _eject(w: Workspace, route: int) -> bool:
    """Removes the stop without which the route is cheapest. False if there is none."""
    worst, least = NONE, NEVER
    node = w.nodes[w.vehicles[route].anchor].next
    while node != end_of(w, route):
        w.nodes[node].route = NONE
        cost = price_plain_route(w, route, list_route(w, route))
        w.nodes[node].route = route
        if cost < least:
            worst, least = node, cost
        node = w.nodes[node].next
    if worst == NONE:
        return False
    remove(w, worst)
    return adopt_candidate(w, route, list_route(w, route))


@kernel
def enforce(w: Workspace) -> bool:
    """Makes the rules hard again, by moving the stops that break one.

    False if that would drop accepted work. The plan is then unsound, and another must be loaded.
    """
    state, mended = w.state, True
    state.removed_count = state.cuts = 0
    for route in range(w.vehicle_count):
        while mended and w.routes[route].penalty:
            mended = _eject(w, route)
        _set_weights(w, route, HARD, HARD)
    state.relaxed = False
    for index in range(state.removed_count):
        lead = w.removed[index]
        if not (mended and place(w, lead, NEVER, EVERYWHERE)):
            leave_out(w, lead)
            mended &= not w.stops[lead].accepted
    if mended:
        recount_moves(w)
    keep(w)
    return mended
