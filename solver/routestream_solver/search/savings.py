"""Construction (section 4.1): Clarke and Wright's savings, between neighbouring stops.

Chains are linked through the pool's `prev` and `next`.
"""

from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.evaluation import append, evaluate_route
from routestream_solver.plan.idle import idle_vehicle
from routestream_solver.plan.labels import adopt
from routestream_solver.plan.neighbours import neighbours_of
from routestream_solver.plan.nodes import end_of, start_of
from routestream_solver.plan.records import NEVER, VISIT
from routestream_solver.plan.removed import charge
from routestream_solver.plan.travel import distance
from routestream_solver.plan.undo_log import keep
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE, REQUIRED
from routestream_solver.search.deadline import must_stop_building

_NEIGHBOURS = 24


@inline
def _may_chain(w: Workspace, node: int) -> bool:
    stop = w.stops[node]
    free = stop.prize == REQUIRED and stop.vehicle == NONE and stop.group == NONE
    return free and stop.kind <= VISIT and w.nodes[node].route < 0


@kernel
def list_savings(w: Workspace, route: int) -> None:
    """Fills `w.savings`, a cell for each of `w.neighbours`, for the vehicle of this route."""
    origin, target = w.nodes[start_of(w, route)].place, w.nodes[end_of(w, route)].place
    for stop in range(w.stop_count):
        w.nodes[stop].prev = w.nodes[stop].next = NONE
        w.chain_ends[stop] = stop
    for stop in range(w.stop_count):
        if must_stop_building(w):
            return
        if not _may_chain(w, stop):
            continue
        base, place = neighbours_of(w, stop), w.nodes[stop].place
        for index in range(base, base + min(w.neighbour_count, _NEIGHBOURS)):
            other = w.neighbours[index].stop
            if _may_chain(w, other):
                apart = distance(w, place, target) + distance(w, origin, w.nodes[other].place)
                w.savings[index] = apart - distance(w, place, w.nodes[other].place)


@kernel
def _list_chains(w: Workspace, route: int, first: int, second: int) -> int:
    size = append(w, 0, start_of(w, route))
    for head in (first, second):
        node = head
        while node != NONE:
            size = append(w, size, node)
            node = w.nodes[node].next
    return append(w, size, end_of(w, route))


@kernel
def join_chains(w: Workspace, route: int) -> None:
    """Goes down `w.savings`, now the cells of `w.neighbours` by falling saving until `NONE`."""
    index = 0
    while w.savings[index] != NONE:
        cell = w.savings[index]
        index += 1
        tail, head = cell // w.neighbour_count, w.neighbours[cell].stop
        first, last = w.chain_ends[tail], w.chain_ends[head]
        if w.nodes[tail].next != NONE or w.nodes[head].prev != NONE or first == head:
            continue
        if must_stop_building(w):
            return
        evaluate_route(w, route, _list_chains(w, route, first, head))
        if w.outcome.violation == NONE:
            w.nodes[tail].next, w.nodes[head].prev = head, tail
            w.chain_ends[first], w.chain_ends[last] = last, first


@kernel
def assign_chain(w: Workspace, head: int) -> None:
    """Gives a chain to the idle vehicle that drives it cheapest, or leaves it in the pool."""
    best, least = NONE, NEVER
    for vehicle_type in range(w.type_count):
        route = idle_vehicle(w, vehicle_type)
        if route != NONE and w.vehicles[route].fixed_stops == 0:
            cost = (
                evaluate_route(w, route, _list_chains(w, route, head, NONE)) - w.routes[route].cost
            )
            if w.outcome.violation == NONE and cost < least:
                best, least = route, cost
    if best != NONE:
        size = _list_chains(w, best, head, NONE)
        adopt(w, best, size, NEVER)
        for row in range(1, size - 1):
            charge(w, w.candidate[row].node, -1)
        keep(w)
