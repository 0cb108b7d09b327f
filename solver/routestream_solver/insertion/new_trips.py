"""Trying a request together with a new depot stop, just before it or just after."""

from routestream_solver.insertion.choice import offer
from routestream_solver.insertion.estimates import base_cost, distance_cost
from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.nodes import end_of, is_depot_stop, may_serve, second_stop, service_on
from routestream_solver.plan.price_labels import least_delay_cost
from routestream_solver.plan.prices import start_cost
from routestream_solver.plan.records import DELIVERY, PICKUP, SHIPMENT_PICKUP
from routestream_solver.plan.segments import (
    arriving_by,
    concatenate,
    drive_after,
    leaving_at,
    single,
)
from routestream_solver.plan.travel import drive_onward, leg
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NO_LIMIT, NONE


@inline
def _fits_empty(w: Workspace, lead: int, route: int) -> bool:
    for dimension in range(w.dimensions):
        amount = w.amounts[lead * w.dimensions + dimension]
        if amount > w.capacities[route * w.dimensions + dimension]:
            return False
    return True


@kernel
def _try_depot(w: Workspace, lead: int, after: int, depot: int, depot_first: bool) -> None:
    """Rules out what distance, windows and prices can; `offer` evaluates the rest."""
    before, site = w.nodes[after], w.depots[depot]
    route, place, detour = before.route, before.place, -before.arc_out
    segment, delivery = leaving_at(before.leave), second_stop(w, lead)
    time_costs = 0
    for step in range(5):
        node = lead if step == 1 else delivery if step == 2 else before.next
        if step == 0 or step == 3:
            if depot_first != (step == 0):
                continue
            loads = depot_first and w.stops[lead].kind == DELIVERY
            limit = w.needs[lead if depot_first else end_of(w, route)].limit
            target = site.place
            own = single(w.stops[lead].ready if loads else -NO_LIMIT, limit, site.service)
        elif node == NONE:
            continue
        elif step == 4:
            target, own = w.nodes[node].place, arriving_by(w.nodes[node].latest + w.longest_setup)
        else:
            need, target = w.needs[node], w.nodes[node].place
            own = single(need.earliest, need.limit, service_on(w, route, node))
        length, drive = leg(w, route, place, target)
        segment = concatenate(segment, drive_after(w, segment, drive), own)
        if not segment.on_time:
            return
        if w.priced and not w.has_gaps and (step == 1 or step == 2):
            time_costs += start_cost(w, route, node, segment.earliest_end - own.duration)
        place, detour = target, detour + length
    if w.priced:
        delay = segment.earliest_end - before.leave - drive_onward(w, after) - w.longest_setup
        time_costs += least_delay_cost(w, after, delay)
    cost = distance_cost(w, route, detour) + time_costs
    if cost + base_cost(w, route) < w.choice.cost:
        offer(w, lead, cost, after, after, depot, depot_first)


@kernel
def try_new_trips(w: Workspace, lead: int, route: int) -> None:
    """Offers the request with a new depot stop at each position, in O(stops * depots) estimates."""
    vehicle, kind = w.vehicles[route], w.stops[lead].kind
    if vehicle.closed or not w.state.spare or not may_serve(w, route, lead):
        return
    if kind != DELIVERY and kind != PICKUP and kind != SHIPMENT_PICKUP:
        return
    if not _fits_empty(w, lead, route):
        return
    may_reload = w.routes[route].reloads < vehicle.max_reloads
    if not may_reload and kind != PICKUP:
        return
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
