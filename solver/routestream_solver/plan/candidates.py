"""Pricing and installing the candidate that a move has listed.

A plain problem without prices on time takes a short cut through `segments`, which also knows the
penalties of a relaxed plan. Any other goes through the full evaluation.
"""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.changes import count_moved
from routestream_solver.plan.evaluation import evaluate_route, stands_still
from routestream_solver.plan.labels import install
from routestream_solver.plan.links import account
from routestream_solver.plan.modes import is_plain_and_unpriced
from routestream_solver.plan.nodes import may_serve
from routestream_solver.plan.penalties import penalty
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.segments import visit_backwards, visit_forwards, warp_into
from routestream_solver.plan.travel import distance, duration
from routestream_solver.plan.undo_log import touch
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE

_WORK_A_ROW = 10


@kernel
def price_plain_route(w: Workspace, route: int, size: int) -> int:
    """The candidate's cost with its penalty, or `NEVER` if it breaks a rule that is not relaxed."""
    vehicle, outcome, before = w.vehicles[route], w.outcome, w.nodes[w.candidate[0].node]
    w.state.work += _WORK_A_ROW * size
    length, warp, room, leave, allowed = 0, 0, vehicle.free_capacity, before.leave, True
    w.candidate[1].distance = 0
    for row in range(1, 0 if stands_still(w, route, size) else size):
        visit = w.candidate[row]
        here = w.nodes[visit.node]
        visit.distance = distance(w, before.place, here.place)
        length += visit.distance
        visit.drive = duration(w, before.place, here.place, visit.distance)
        if row == size - 1:
            warp += warp_into(w, visit.node, leave + visit.drive) if w.timed else 0
            break
        room -= w.needs[visit.node].amount
        if here.route != route:
            allowed &= may_serve(w, route, visit.node)
        if w.timed:
            leave, own_warp = visit_forwards(w, visit.node, leave + visit.drive)
            visit.end, warp = leave, warp + own_warp
        before = here
    outcome.distance, outcome.room, outcome.warp = length, room, warp
    if not (allowed and length <= vehicle.max_distance):
        return NEVER
    if (room < 0 or warp > 0) and not w.state.relaxed:
        return NEVER
    outcome.moved = count_moved(w, route, size) if w.change_cost else 0
    cost = length * vehicle.distance_cost + (vehicle.fixed_cost if size > 2 else 0)
    return cost + outcome.moved * w.change_cost + penalty(w, route, room, warp)


@kernel
def install_plain_route(w: Workspace, route: int, size: int) -> None:
    """Makes the candidate that `price_plain_route` has just priced the route."""
    w.state.work += _WORK_A_ROW * size
    for row in range(size - 1, 0, -1):
        visit, previous = w.candidate[row], w.candidate[row - 1].node
        here, before = w.nodes[visit.node], w.nodes[previous]
        touch(w, visit.node)
        here.prev, here.route, here.arc_in = previous, route, visit.distance
        before.next, before.arc_out = visit.node, visit.distance
        if w.timed and row > 1:
            before.leave = w.candidate[row - 1].end
            before.latest = visit_backwards(w, previous, here.latest - visit.drive)[0]
    touch(w, w.candidate[0].node)
    totals, outcome = w.routes[route], w.outcome
    totals.count, totals.room, totals.distance = size - 2, outcome.room, outcome.distance
    totals.warp, totals.moved = outcome.warp, outcome.moved
    account(w, route, 0, 0, 0)


@kernel
def price_candidate(w: Workspace, route: int, size: int) -> int:
    """What the candidate would cost as this route, or `NEVER` if it may not be."""
    if is_plain_and_unpriced(w):
        return price_plain_route(w, route, size)
    cost = evaluate_route(w, route, size)
    return cost if w.outcome.violation == NONE else NEVER


@inline
def candidate_penalty(w: Workspace, route: int) -> int:
    """The penalty in the price that `price_candidate` has just given."""
    return penalty(w, route, w.outcome.room, w.outcome.warp) if w.state.relaxed else 0


@kernel
def install_candidate(w: Workspace, route: int, size: int, cost: int) -> None:
    """Makes the candidate that `price_candidate` has just given this cost the route."""
    if is_plain_and_unpriced(w):
        install_plain_route(w, route, size)
    else:
        install(w, route, size, cost)


@kernel
def adopt_candidate(w: Workspace, route: int, size: int) -> bool:
    """Makes the candidate the route, if it may be."""
    cost = price_candidate(w, route, size)
    if cost != NEVER:
        install_candidate(w, route, size, cost)
    return cost != NEVER
