"""Trying a stop just before and just after each of its neighbours, in a problem of any kind."""

from routestream_solver.insertion.single_stops import try_after, try_stop
from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.neighbours import neighbours_of
from routestream_solver.plan.records import DELIVERY, PICKUP
from routestream_solver.plan.workspace import Workspace

_NEIGHBOURS = 40
_BLOCK = 8
POSITIONS_A_BLOCK = 2 * _BLOCK
_LONG_ARC = 3.0
"""In mean legs between stops. A search stops where only a longer arc could be cheaper to break."""


@inline
def _spare(w: Workspace, kind: int, route: int, after: int) -> int:
    """In the first dimension, the most of this kind of goods that fits after a node."""
    peak = w.peaks[after * w.dimensions]
    load = peak.before if kind == DELIVERY else peak.after
    return w.capacities[route * w.dimensions] - load


@inline
def _list_block(w: Workspace, stop: int, first: int, end: int) -> int:
    """Lists in `w.listed` the positions beside some neighbours that may beat the choice.

    Seen from an arc's nearer end, a detour is at least twice the way there, less the arc.
    """
    need, kind, count = w.needs[stop], w.stops[stop].kind, 0
    loads = w.rich and need.amount > 0 and (kind == DELIVERY or kind == PICKUP)
    done = need.earliest + (0 if w.uses.service_factor else need.service) - w.longest_setup
    for index in range(first, end):
        neighbour = w.neighbours[index]
        there, shortest = w.nodes[neighbour.stop], 2 * neighbour.distance - w.choice.reach
        after = (there.route >= 0) & (there.arc_out > shortest)
        before = (there.route >= 0) & (there.arc_in > shortest)
        if w.rich:
            drive = int(neighbour.distance * w.least_pace)
            after &= there.leave + drive <= need.limit
            before &= done + drive <= there.latest
        if loads:
            route = max(there.route, 0)
            after &= _spare(w, kind, route, neighbour.stop) >= need.amount
            before &= _spare(w, kind, route, max(there.prev, 0)) >= need.amount
        w.listed[count] = neighbour.stop
        count += after
        w.listed[count] = there.prev
        count += before
    return count


@kernel
def scan_beside_neighbours(w: Workspace, stop: int) -> None:
    """Most positions are ruled out at a glance, so each block is first listed without a branch."""
    base, arc = neighbours_of(w, stop), _LONG_ARC * w.run.inner_arc_cost
    end = base + min(_NEIGHBOURS, w.neighbour_count)
    for first in range(base, end, _BLOCK):
        there_and_back = 2 * w.neighbours[first].distance * w.cost_per_distance
        if w.choice.hasty and arc and there_and_back > w.choice.cost + arc:
            return
        for index in range(_list_block(w, stop, first, min(first + _BLOCK, end))):
            try_stop(w, stop, w.listed[index])


@inline
def _least_cost(
    w: Workspace, stop: int, arrival: float, detour: int, delay_rate: float, service: int
) -> float:
    """A bound on the cost of a position, from bounds on the arrival and the detour. No branches."""
    own, need, length = w.stops[stop], w.needs[stop], float(max(detour, 0))
    start = max(arrival, float(need.earliest))
    cost = own.wait_cost * max(start - own.wait_from, 0.0)
    cost += own.late_cost * max(start - own.soft_latest, 0.0)
    return cost + length * w.cost_per_distance + delay_rate * (service + length * w.least_pace)


@kernel
def scan_with_prices(w: Workspace, stop: int) -> None:
    """As `scan_beside_neighbours`, where distance alone rules out too few positions."""
    base, need = neighbours_of(w, stop), w.needs[stop]
    service = 0 if w.uses.service_factor else need.service
    for index in range(base, base + min(_NEIGHBOURS, w.neighbour_count)):
        neighbour = w.neighbours[index]
        there, label = w.nodes[neighbour.stop], w.price_labels[neighbour.stop]
        fits = (there.route >= 0) & (w.routes[max(there.route, 0)].room >= need.amount)
        if not fits:
            continue
        way, bound = neighbour.distance, float(w.choice.cost)
        arrival = there.leave + way * w.least_pace
        cost = _least_cost(w, stop, arrival, 2 * way - there.arc_out, label.delay_rate, service)
        if (cost < bound) & (arrival <= need.limit):
            try_after(w, stop, neighbour.stop)
        arrival = label.previous_leave + max(there.arc_in - way, way) * w.least_pace
        cost = _least_cost(w, stop, arrival, 2 * way - there.arc_in, label.previous_rate, service)
        if (cost < bound) & (there.latest + w.longest_setup >= need.earliest + service):
            try_after(w, stop, there.prev)
