"""Changing a route of a plain problem in place. Times spread only as far as they change.

A route's count of moved requests is only a lower bound here, until `recount_moves`.
"""

from routestream_solver.jit.compiler import inline, kernel, specialised
from routestream_solver.plan.changes import count_moved
from routestream_solver.plan.evaluation import list_route
from routestream_solver.plan.idle import note_use
from routestream_solver.plan.modes import is_plain_and_unpriced
from routestream_solver.plan.penalties import penalty
from routestream_solver.plan.price_labels import label_prices
from routestream_solver.plan.segments import visit_backwards, visit_forwards, warp_into
from routestream_solver.plan.travel import distance, duration
from routestream_solver.plan.undo_log import touch, touch_route
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NO_LIMIT, NONE


@inline
def _leave(w: Workspace, node: int) -> int:
    """The earliest end of a stop's work, given the label of the node before it."""
    here = w.nodes[node]
    before = w.nodes[here.prev]
    drive = duration(w, before.place, here.place, here.arc_in)
    return visit_forwards(w, node, before.leave + drive)[0]


@inline
def _latest(w: Workspace, node: int) -> int:
    """The latest start of a stop's work, given the label of the node after it."""
    here = w.nodes[node]
    after = w.nodes[here.next]
    drive = duration(w, here.place, after.place, here.arc_out)
    return visit_backwards(w, node, after.latest - drive)[0]


@inline
def _retime_from(w: Workspace, node: int) -> None:
    while node < w.stop_count:
        here, leave = w.nodes[node], _leave(w, node)
        if leave == here.leave:
            return
        touch(w, node)
        here.leave, node = leave, here.next


@inline
def _retime_until(w: Workspace, node: int) -> None:
    while node < w.stop_count and w.has_deadlines:
        here, latest = w.nodes[node], _latest(w, node)
        if latest == here.latest:
            return
        touch(w, node)
        here.latest, node = latest, here.prev


@inline
def _reprice(w: Workspace, route: int) -> None:
    totals = w.routes[route]
    change = label_prices(w, route) - totals.start_costs
    totals.start_costs += change
    totals.cost += change
    w.state.cost += change


@inline
def _join(w: Workspace, first: int, second: int, length: int) -> None:
    touch(w, first)
    touch(w, second)
    w.nodes[first].next, w.nodes[first].arc_out = second, length
    w.nodes[second].prev, w.nodes[second].arc_in = first, length


@inline
def warp_after(w: Workspace, node: int) -> int:
    """The time warp on the leg that leaves a planned node."""
    here = w.nodes[node]
    drive = duration(w, here.place, w.nodes[here.next].place, here.arc_out)
    return warp_into(w, here.next, here.leave + drive)


@kernel
def warp_through(w: Workspace, after: int, until: int) -> int:
    """The part of a route's time warp that arises between two of its nodes."""
    warp = 0
    while w.nodes[after].next != until:
        before, after = w.nodes[after], w.nodes[after].next
        drive = duration(w, before.place, w.nodes[after].place, before.arc_out)
        warp += visit_forwards(w, after, before.leave + drive)[1]
    return warp + warp_after(w, after)


@inline
def account(w: Workspace, route: int, stops: int, amount: int, length: int) -> None:
    """Adds so many stops, so much load and such a length to a route, and prices it anew."""
    totals, vehicle = w.routes[route], w.vehicles[route]
    touch_route(w, route)
    totals.count += stops
    totals.room -= amount
    totals.distance += length
    cost = totals.distance * vehicle.distance_cost + (vehicle.fixed_cost if totals.count else 0)
    totals.penalty = penalty(w, route, totals.room, totals.warp)
    cost += totals.moved * w.change_cost + totals.start_costs + totals.penalty
    w.state.cost += cost - totals.cost
    totals.cost = cost
    note_use(w, route)


@specialised(is_plain_and_unpriced)
def link(w: Workspace, stop: int, after: int) -> None:
    """Puts the stop after a node, where it is known to fit."""
    before, here, need = w.nodes[after], w.nodes[stop], w.needs[stop]
    following = before.next
    beyond = w.nodes[following]
    arc_in, arc_out = distance(w, before.place, here.place), distance(w, here.place, beyond.place)
    if w.change_cost:
        old_vehicle = w.stops[stop].old_vehicle
        w.routes[before.route].moved += old_vehicle != NONE and old_vehicle != before.route
    totals = w.routes[before.route]
    if w.state.relaxed and w.timed:
        leave, warp = visit_forwards(
            w, stop, before.leave + duration(w, before.place, here.place, arc_in)
        )
        warp += warp_into(w, following, leave + duration(w, here.place, beyond.place, arc_out))
        totals.warp += warp - (warp_after(w, after) if totals.warp else 0)
    account(w, before.route, 1, need.amount, arc_in + arc_out - before.arc_out)
    here.route = before.route
    _join(w, after, stop, arc_in)
    _join(w, stop, following, arc_out)
    if w.timed:
        here.leave, here.latest = _leave(w, stop), _latest(w, stop) if w.has_deadlines else NO_LIMIT
        _retime_from(w, following)
        _retime_until(w, after)
        if w.priced:
            _reprice(w, here.route)


@specialised(is_plain_and_unpriced)
def unlink(w: Workspace, after: int, until: int) -> bool:
    """Takes out the stops between two nodes. False if the direct leg is slower or too long."""
    before, beyond = w.nodes[after], w.nodes[until]
    route, vehicle = before.route, w.vehicles[before.route]
    stops, amount, length = 0, 0, before.arc_out
    node = before.next
    while node != until:
        stops += 1
        amount += w.needs[node].amount
        length += w.nodes[node].arc_out
        node = w.nodes[node].next
    stands_still = stops == w.routes[route].count and not vehicle.under_way
    direct = 0 if stands_still else distance(w, before.place, beyond.place)
    totals = w.routes[route]
    totals.moved = max(totals.moved - stops, 0)
    if totals.warp:
        totals.warp = 0 if stands_still else totals.warp - warp_through(w, after, until)
    _join(w, after, until, direct)
    warp = warp_after(w, after) if w.timed and not stands_still else 0
    totals.warp += warp
    account(w, route, -stops, -amount, direct - length)
    if warp and not w.state.relaxed:
        return False
    if w.timed and not stands_still:
        _retime_from(w, until)
        _retime_until(w, after)
    if w.priced:
        _reprice(w, route)
    return w.routes[route].distance <= vehicle.max_distance


@kernel
def recount_moves(w: Workspace) -> None:
    """Makes the cost of the routes that this iteration changed exact."""
    for index in range(w.state.dirty_routes if w.change_cost and not w.rich else 0):
        route = w.dirty_routes[index]
        w.routes[route].moved = count_moved(w, route, list_route(w, route))
        account(w, route, 0, 0, 0)
