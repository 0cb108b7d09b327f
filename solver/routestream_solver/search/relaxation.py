"""Passing through infeasible plans (section 4.1): overloads and time warp, at a penalty.

Each of the two weights is steered so that a target share of the routes breaks its rule. The target
falls to none, and after that the weight rises for as long as any route breaks the rule.
"""

import math

from routestream_solver.insertion.cheapest import EVERYWHERE, NEARBY, place
from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.candidates import adopt_candidate
from routestream_solver.plan.evaluation import list_route
from routestream_solver.plan.links import account, recount_moves, unlink, warp_through
from routestream_solver.plan.modes import is_plain_and_unpriced
from routestream_solver.plan.nodes import end_of, start_of
from routestream_solver.plan.penalties import weigh
from routestream_solver.plan.records import HARD, NEVER
from routestream_solver.plan.removed import leave_out, remove
from routestream_solver.plan.rng import randint
from routestream_solver.plan.segments import warp_into
from routestream_solver.plan.travel import drive_onward, leg
from routestream_solver.plan.undo_log import keep
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE
from routestream_solver.search.cooling import iterations_to_rebuild

_ITERATIONS_A_STOP = 80
_LEAST_ITERATIONS = 3000
"""With `_ITERATIONS_A_STOP`, what it takes to steer the weights back to a feasible plan."""
_NS_AN_ITERATION = 6000
_ENFORCE_AT = 0.95
_FAVOUR_VIOLATORS_FROM = 0.4
_LEAST_INTERVAL = 16
"""Of iterations between two steps of the weights."""
_STEERING = 20.0
_TIGHTENING = 30.0
"""How fast a weight's logarithm may change over the whole budget: with a target, and without."""
_LONGEST_STEP = 0.5

# A first weight is so many stops' cost, for a mean stop's load or a mean leg's time.
_FIRST_LOAD_WEIGHT, _FIRST_WARP_WEIGHT = 3.5, 6.0
_LIGHTEST_LOAD_WEIGHT = 0.25
"""Times the first. Time warp never gets cheaper than at first, or too few routes would be left."""
_OVERLOADED, _LATE = 0.25, 0.3
"""The first targets, as shares of the routes."""
_LATE_UNTIL = 0.7
"""Of the time with a target. Windows decide how many routes there are, so they harden sooner."""


@kernel
def prepare_penalties(w: Workspace) -> None:
    """Sets each vehicle's `free_capacity` and the first weights, from a feasible plan."""
    run = w.run
    amount, driving, fixed, stops = 1.0, 1.0, 0.0, 1
    for route in range(w.vehicle_count):
        room, node = w.routes[route].room, w.nodes[start_of(w, route)].next
        while node != end_of(w, route):
            room += w.needs[node].amount
            driving, stops, node = driving + drive_onward(w, node), stops + 1, w.nodes[node].next
        w.vehicles[route].free_capacity = room
        amount += room - w.routes[route].room
        fixed += w.vehicles[route].fixed_cost * (w.routes[route].count > 0)
    cost = run.arc_cost * stops + fixed
    run.load_weight = run.first_load_weight = min(_FIRST_LOAD_WEIGHT * cost / amount, HARD / 2)
    run.warp_weight = run.first_warp_weight = min(_FIRST_WARP_WEIGHT * cost / driving, HARD / 2)
    run.enforce_at = _ENFORCE_AT


@kernel
def may_relax(w: Workspace) -> bool:
    """Whether the problem, the plan and the budget lend themselves to penalties.

    Unplanned requests would be crammed in at any penalty, so there must be none. A warm start
    on a short budget is kept too cool to mend its routes, and would lose its gains with them.
    """
    run, expected = w.run, w.run.iteration_limit
    if run.deadline != NEVER:
        expected = min(expected, (run.deadline - run.began) // _NS_AN_ITERATION)
    affordable = expected >= max(_ITERATIONS_A_STOP * w.stop_count, _LEAST_ITERATIONS)
    affordable &= not run.warm or expected >= iterations_to_rebuild(w)
    suited = is_plain_and_unpriced(w) and w.state.pooled == 0
    return w.tuning.relaxation > 0 and suited and affordable


@inline
def _set_weights(w: Workspace, route: int, load: float, warp: float) -> None:
    """Sets them in the kept plan too, so that no undo takes them back."""
    w.routes[route].load_weight = w.kept_routes[route].load_weight = load
    w.routes[route].warp_weight = w.kept_routes[route].warp_weight = warp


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
def _step_factor(w: Workspace, broken: float, first_target: float, until: float) -> float:
    """What a weight is multiplied by, if the share `broken` of the routes breaks its rule."""
    run = w.run
    target = first_target * max(1.0 - run.progress / until, 0.0)
    if not (broken or target):
        return 1.0
    step = min((run.progress - run.weighed) * (_STEERING if target else _TIGHTENING), _LONGEST_STEP)
    return math.exp(step * (broken - target) / (broken + target))


@kernel
def adapt_weights(w: Workspace) -> None:
    """Moves the two weights one step, and draws an infeasible route for shakes to favour."""
    run, until = w.run, w.tuning.relaxation
    run.next_weighing = run.iterations + max(w.vehicle_count // 4, w.state.used, _LEAST_INTERVAL)
    used = overloaded = late = 0
    for route in range(w.vehicle_count):
        totals = w.routes[route]
        used += (totals.count > 0) & (totals.load_weight < HARD)
        if totals.penalty:
            overloaded, late = overloaded + (totals.room < 0), late + (totals.warp > 0)
            if run.progress > _FAVOUR_VIOLATORS_FROM and randint(w, overloaded + late) == 0:
                run.violator = route
    load = run.load_weight * _step_factor(w, overloaded / max(used, 1), _OVERLOADED, until)
    warp = run.warp_weight * _step_factor(w, late / max(used, 1), _LATE, _LATE_UNTIL * until)
    run.load_weight = min(max(load, _LIGHTEST_LOAD_WEIGHT * run.first_load_weight), HARD / 2)
    run.warp_weight = min(max(warp, run.first_warp_weight), HARD / 2)
    run.weighed = run.progress
    for route in range(w.vehicle_count):
        if w.routes[route].load_weight < HARD:
            _set_weights(w, route, run.load_weight, run.warp_weight)
            if w.routes[route].penalty:
                account(w, route, 0, 0, 0)
    keep(w)


@kernel
def _eject(w: Workspace, route: int) -> bool:
    """Removes the stop without which the route is cheapest. False if that cannot be done."""
    totals, worst, least = w.routes[route], NONE, math.inf
    node = w.nodes[w.vehicles[route].anchor].next
    while node != end_of(w, route):
        here, warp = w.nodes[node], totals.warp
        before = w.nodes[here.prev]
        direct, drive = leg(w, route, before.place, w.nodes[here.next].place)
        if warp:
            warp += warp_into(w, here.next, before.leave + drive)
            warp -= warp_through(w, here.prev, here.next)
        cost = weigh(w, route, totals.room + w.needs[node].amount, warp)
        cost += (direct - here.arc_in - here.arc_out) * w.vehicles[route].distance_cost
        if cost < least:
            worst, least = node, cost
        node = here.next
    if worst == NONE:
        return False
    remove(w, worst)
    return unlink(w, w.nodes[worst].prev, w.nodes[worst].next)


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
        if not (mended and (place(w, lead, NEVER, NEARBY) or place(w, lead, NEVER, EVERYWHERE))):
            leave_out(w, lead)
            mended &= not w.stops[lead].accepted
    if mended:
        recount_moves(w)
    keep(w)
    return mended
