"""Trying a request together with a new depot stop, just before it or just after."""

from routestream_solver.insertion.choice import offer
from routestream_solver.insertion.estimates import distance_cost
from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.nodes import end_of, is_depot_stop, may_serve, second_stop
from routestream_solver.plan.records import DELIVERY, PICKUP, SHIPMENT_PICKUP
from routestream_solver.plan.travel import arrive, distance, duration
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@inline
def _fits_empty(w: Workspace, lead: int, route: int) -> bool:
    for dimension in range(w.dimensions):
        amount = w.amounts[lead * w.dimensions + dimension]
        if amount > w.capacities[route * w.dimensions + dimension]:
            return False
    return True


@kernel
def _try_depot(w: Workspace, lead: int, after: int, depot: int, depot_first: bool) -> None:
    """Rules out what distance and windows can; `offer` evaluates the rest."""
    before, site = w.nodes[after], w.depots[depot]
    place, leave, detour = before.place, before.leave, -before.arc_out
    delivery = second_stop(w, lead)
    for step in range(5):
        node = lead if step == 1 else delivery if step == 2 else before.next
        if step == 0 or step == 3:
            if depot_first != (step == 0):
                continue
            target, earliest, service = site.place, leave, site.service
            if depot_first and w.stops[lead].kind == DELIVERY:
                earliest = w.stops[lead].ready
            limit = w.needs[lead].limit if depot_first else w.needs[end_of(w, before.route)].limit
        elif node == NONE:
            continue
        else:
            need, target = w.needs[node], w.nodes[node].place
            earliest, service = need.earliest, need.service
            limit = w.nodes[node].latest + w.longest_setup if step == 4 else need.limit
        length = distance(w, place, target)
        start = max(arrive(w, leave, duration(w, place, target, length)), earliest)
        if start > limit:
            return
        place, leave, detour = target, start + service, detour + length
    cost = distance_cost(w, before.route, detour)
    if cost < w.choice.cost:
        offer(w, lead, cost, after, after, depot, depot_first)


@kernel
def try_new_trips(w: Workspace, lead: int, route: int) -> None:
    """O(stops * depots), and a measurement for each place that might be the cheapest."""
    vehicle, kind = w.vehicles[route], w.stops[lead].kind
    if vehicle.closed or not w.state.spare or not may_serve(w, route, lead):
        return
    if kind != DELIVERY and kind != PICKUP and kind != SHIPMENT_PICKUP:
        return
    if not _fits_empty(w, lead, route):
        return
    may_reload = w.routes[route].reloads < vehicle.max_reloads
    after, end = vehicle.anchor, end_of(w, route)
    while after != end and w.nodes[after].leave <= w.needs[lead].limit:
        following = w.nodes[after].next
        for depot in range(w.depot_count):
            if may_reload:
                _try_depot(w, lead, after, depot, True)
            unloads = kind == PICKUP and following == end
            if unloads or (may_reload and not is_depot_stop(w, following) and following != end):
                _try_depot(w, lead, after, depot, False)
        after = following
