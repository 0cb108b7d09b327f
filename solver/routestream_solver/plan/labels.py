"""Turning a evaluated candidate into the route, with the labels that make later tests take O(1)."""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.evaluation import evaluate_route
from routestream_solver.plan.idle import note_use
from routestream_solver.plan.nodes import closing
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.timing import trace_times
from routestream_solver.plan.travel import depart
from routestream_solver.plan.undo_log import touch, touch_route
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NO_LIMIT, NONE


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


@inline
def _label_backwards(w: Workspace, size: int) -> None:
    following, sink, arc, leave_by = NONE, NONE, 0, NEVER
    for row in range(size - 1, -1, -1):
        visit = w.candidate[row]
        node = visit.node
        here = w.nodes[node]
        here.next, here.sink, here.arc_out = following, sink, arc
        here.latest = closing(w, node, min(w.needs[node].limit, leave_by - visit.work))
        if node >= w.stop_count:
            sink = w.stops[node].depot
        following, arc, leave_by = node, visit.distance, depart(w, here.latest, visit.drive)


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
    totals, vehicle, outcome = w.routes[route], w.vehicles[route], w.outcome
    touch_route(w, route)
    w.state.cost += cost - totals.cost
    totals.cost, totals.distance, totals.room = cost, outcome.distance, _room(w, route, size)
    totals.count, totals.reloads, totals.moved = outcome.count, outcome.reloads, outcome.moved
    totals.elapsed, totals.finish = w.candidate[size - 1].elapsed, w.candidate[size - 1].start
    note_use(w, route)
    if vehicle.first_break < vehicle.end_break:
        # An insertion may move a break, so the labels must not hold one against it.
        trace_times(w, route, size, False)
    _label_forwards(w, route, size)
    _label_backwards(w, size)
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
