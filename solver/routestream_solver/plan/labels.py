"""Making an evaluated candidate the route, with the labels from which its segments are read."""

from routestream_solver.constraints.duty import least_duty
from routestream_solver.jit.compiler import inline, kernel, specialised
from routestream_solver.plan.evaluation import evaluate_route, stands_still
from routestream_solver.plan.idle import note_use
from routestream_solver.plan.modes import has_even_time
from routestream_solver.plan.nodes import price
from routestream_solver.plan.price_labels import label_prices
from routestream_solver.plan.prices import price_times
from routestream_solver.plan.records import HARD, NEVER
from routestream_solver.plan.segments import arriving_by, concatenate, single
from routestream_solver.plan.timetable import clear_holds, takes_breaks
from routestream_solver.plan.timing import latest_start, trace_times
from routestream_solver.plan.travel import depart
from routestream_solver.plan.undo_log import touch, touch_route
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NO_LIMIT, NONE

_WORK_A_ROW = 12


@inline
def _label_forwards(w: Workspace, route: int, size: int) -> None:
    previous, trip = NONE, w.candidate[0].node
    for row in range(size):
        visit = w.candidate[row]
        node = visit.node
        touch(w, node)
        if node >= w.stop_count:
            trip = node
        here = w.nodes[node]
        here.prev, here.route, here.trip, here.arc_in = previous, route, trip, visit.distance
        here.leave, here.elapsed = visit.start + visit.work, visit.elapsed
        previous = node


@specialised(has_even_time)
def _label_backwards(w: Workspace, size: int) -> None:
    following, sink, arc, leave_by = NONE, NONE, 0, NEVER
    for row in range(size - 1, -1, -1):
        visit = w.candidate[row]
        node = visit.node
        here = w.nodes[node]
        here.next, here.sink, here.arc_out = following, sink, arc
        here.latest = latest_start(w, row, min(visit.limit, leave_by - visit.work))
        if node >= w.stop_count:
            sink = w.stops[node].depot
        following, arc, leave_by = node, visit.distance, depart(w, here.latest, visit.drive)


@kernel
def _label_duty(w: Workspace, route: int, size: int) -> int:
    """Returns the least duty that the labels stand for."""
    first = w.candidate[0]
    whole = single(first.start, NO_LIMIT, first.work)
    w.duty_labels[first.node].departure = whole.latest_start
    for row in range(1, size):
        visit = w.candidate[row]
        own = single(visit.start, visit.limit, visit.work)
        whole = concatenate(whole, visit.arrival - visit.free, own)
        w.duty_labels[visit.node].departure = whole.latest_start
    rest, drive = arriving_by(NO_LIMIT), 0
    for row in range(size - 1, -1, -1):
        visit = w.candidate[row]
        own = single(max(w.needs[visit.node].earliest, visit.ready), visit.limit, visit.work)
        rest, drive = concatenate(own, drive, rest), visit.arrival - visit.free
        label = w.duty_labels[visit.node]
        label.remaining, label.finish = rest.duration, rest.earliest_end
    return least_duty(w, route, whole)


@inline
def _label_loads(w: Workspace, size: int, dimension: int) -> None:
    most = 0
    for row in range(size - 1):
        node, load = w.candidate[row].node, w.candidate_loads[row * w.dimensions + dimension]
        most = load if node >= w.stop_count else max(most, load)
        peak = w.peaks[node * w.dimensions + dimension]
        peak.load, peak.before = load, most
    most = 0
    for row in range(size - 2, -1, -1):
        node = w.candidate[row].node
        peak = w.peaks[node * w.dimensions + dimension]
        peak.after = max(most, peak.load)
        most = 0 if node >= w.stop_count else peak.after


@inline
def _room(w: Workspace, route: int, size: int) -> int:
    if w.vehicles[route].closed:
        return -1
    if w.rich:
        return NO_LIMIT
    return max(0, w.capacities[route] - max(w.candidate_loads[0], w.candidate_loads[size - 2]))


@kernel
def install(w: Workspace, route: int, size: int, cost: int) -> None:
    """Makes the candidate just evaluated the route. The caller sees to nodes that leave."""
    totals, vehicle, outcome, parts = w.routes[route], w.vehicles[route], w.outcome, w.parts
    touch_route(w, route)
    w.state.cost += cost - totals.cost
    totals.cost, totals.distance, totals.room = cost, outcome.distance, _room(w, route, size)
    totals.count, totals.reloads, totals.moved = outcome.count, outcome.reloads, outcome.moved
    totals.warp = totals.penalty = 0
    totals.load_weight = totals.warp_weight = HARD
    w.state.work += _WORK_A_ROW * size
    totals.elapsed = w.candidate[size - 1].elapsed
    totals.start_costs = parts.waiting + parts.soft_lateness
    totals.hidden_cost, duty_cost = 0, parts.duty
    note_use(w, route)
    moves = not stands_still(w, route, size)
    if moves and (takes_breaks(w, route) or outcome.held):
        # An insertion may move a break or a delay, so the labels must not hold one against it.
        totals.hidden_cost = cost - parts.fixed - parts.distance - parts.change - parts.duty
        clear_holds(w, size)
        trace_times(w, route, size, False)
        totals.hidden_cost -= price_times(w, route, size) - parts.duty + outcome.tie_cost
    _label_forwards(w, route, size)
    if w.tracks_duty:
        duty, label = _label_duty(w, route, size), w.duty_labels[w.candidate[0].node]
        label.duty_cost = price(w, vehicle.duty_cost, duty) if moves else 0
        totals.hidden_cost += duty_cost - label.duty_cost
    _label_backwards(w, size)
    if w.priced:
        label_prices(w, route)
    if w.rich:
        for dimension in range(w.dimensions):
            _label_loads(w, size, dimension)


@kernel
def adopt(w: Workspace, route: int, size: int, ceiling: int) -> bool:
    """Installs the candidate if it is feasible and costs less than `ceiling`."""
    cost = evaluate_route(w, route, size)
    if w.outcome.violation != NONE or cost >= ceiling:
        return False
    install(w, route, size, cost)
    return True
