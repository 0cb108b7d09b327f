"""Which places are tried for a request: all of them, or the likely ones."""

from routestream_solver.insertion.beside_neighbours import scan_beside_neighbours, scan_with_prices
from routestream_solver.insertion.new_trips import try_new_trips
from routestream_solver.insertion.plain_scan import CHEAP, likely_position
from routestream_solver.insertion.shipments import try_shipment
from routestream_solver.insertion.single_stops import has_room, try_after, try_stop
from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.idle import any_idle_vehicle, idle_vehicle
from routestream_solver.plan.modes import is_plain_and_unpriced
from routestream_solver.plan.neighbours import neighbours_of
from routestream_solver.plan.nodes import end_of, may_serve, second_stop
from routestream_solver.plan.penalties import added_overload
from routestream_solver.plan.records import DELIVERY
from routestream_solver.plan.rng import randint
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE

_TYPES_TRIED = 12
_SHIPMENT_NEIGHBOURS = 14
_NEW_TRIP_ODDS = 8
_WORK_A_POSITION = 8
_WORK_A_QUICK_SCAN = 150
_WORK_A_SCAN = 500


@inline
def _may_carry(w: Workspace, stop: int, route: int) -> bool:
    """False if the penalty for the overload alone would make the route too dear."""
    totals = w.routes[route]
    overload = added_overload(totals.room, w.needs[stop].amount)
    return overload * totals.load_weight <= max(w.choice.cost, 0)


@inline
def _may_load(w: Workspace, stop: int, route: int) -> bool:
    """False if the stop is a delivery that the route's one open trip cannot load."""
    if not w.rich or w.stops[stop].kind != DELIVERY:
        return True
    anchor, last = w.vehicles[route].anchor, w.nodes[end_of(w, route)].prev
    return w.nodes[last].trip != w.nodes[anchor].trip or has_room(w, stop, anchor)


@kernel
def scan_route(w: Workspace, lead: int, route: int) -> None:
    """Offers the request at each position of one route."""
    if w.vehicles[route].closed or not may_serve(w, route, lead):
        return
    if second_stop(w, lead) != NONE:
        w.state.work += _WORK_A_POSITION * (w.routes[route].count + 1)
        try_shipment(w, lead, route)
    elif _may_carry(w, lead, route) and _may_load(w, lead, route):
        after = w.vehicles[route].anchor
        while after != end_of(w, route) and w.nodes[after].leave <= w.needs[lead].limit:
            try_stop(w, lead, after)
            after = w.nodes[after].next


@inline
def _is_open(w: Workspace, route: int) -> bool:
    """Used, or the one idle vehicle that stands for its type."""
    return not w.vehicles[route].idle or idle_vehicle(w, w.vehicles[route].vehicle_type) == route


@kernel
def scan_everywhere(w: Workspace, lead: int) -> None:
    """Offers the request on every route, in O(stops), or O(stops * route length) for a shipment."""
    for route in range(w.vehicle_count):
        if _is_open(w, route):
            scan_route(w, lead, route)
    for route in range(w.vehicle_count if w.reloading else 0):
        if _is_open(w, route):
            try_new_trips(w, lead, route)


@kernel
def _scan_route_ends(w: Workspace, stop: int, route: int) -> None:
    """No neighbour stands for a start or an end."""
    if w.routes[route].count and _may_carry(w, stop, route):
        try_after(w, stop, w.vehicles[route].anchor)
        try_after(w, stop, w.nodes[end_of(w, route)].prev)


@kernel
def _scan_for_stop(w: Workspace, stop: int) -> None:
    """The cuts come first, since they often give a bound that rules out most of the rest."""
    for index in range(w.state.cuts):
        route = w.nodes[w.cuts[index]].route
        if route >= 0 and w.routes[route].count:
            try_after(w, stop, w.cuts[index])
    if w.prices_starts and not w.choice.thorough:
        scan_with_prices(w, stop)
    else:
        scan_beside_neighbours(w, stop)
    if w.choice.hasty and not w.priced and w.choice.cost < CHEAP * w.run.inner_arc_cost:
        return
    for index in range(w.state.dirty_routes):
        _scan_route_ends(w, stop, w.dirty_routes[index])
    if w.run.sampled >= 0:
        _scan_route_ends(w, stop, w.run.sampled)


@kernel
def _list_near_routes(w: Workspace, lead: int) -> int:
    """Puts in `w.order` the used routes that this iteration touched or that pass nearby."""
    count, base = 0, neighbours_of(w, lead)
    dirty = w.state.dirty_routes
    for index in range(dirty + min(w.neighbour_count, _SHIPMENT_NEIGHBOURS) + 1):
        if index < dirty:
            route = w.dirty_routes[index]
        elif index == dirty:
            route = randint(w, w.vehicle_count)
        else:
            route = w.nodes[w.neighbours[base + index - dirty - 1].stop].route
        if route >= 0 and not w.vehicles[route].seen and not w.vehicles[route].idle:
            w.vehicles[route].seen = True
            w.order[count] = route
            count += 1
    for index in range(count):
        w.vehicles[w.order[index]].seen = False
    return count


@kernel
def _scan_idle(w: Workspace, lead: int, new_trips: bool) -> None:
    """One of each type; or of many, a few and the vehicle that the request came from."""
    count = w.state.idle_types
    for index in range(min(count, _TYPES_TRIED + 1)):
        if count <= _TYPES_TRIED:
            route = idle_vehicle(w, w.idle_types[index])
        else:
            route = any_idle_vehicle(w) if index else w.kept_nodes[lead].route
        if route >= 0 and w.vehicles[route].idle:
            if new_trips:
                try_new_trips(w, lead, route)
            else:
                scan_route(w, lead, route)


@inline
def _scan_quickly(w: Workspace, stop: int) -> bool:
    """False if the likely position fails on a rule that only `try_stop` knows."""
    many_types = w.state.idle_types > _TYPES_TRIED
    after = likely_position(w, stop, 0 if many_types else w.state.idle_types)
    w.state.work += _WORK_A_QUICK_SCAN
    if after != NONE:
        try_after(w, stop, after)
    if w.choice.after != after:
        return False
    if many_types:
        _scan_idle(w, stop, False)
    return True


@kernel
def scan_nearby(w: Workspace, lead: int) -> None:
    """Offers the request beside its neighbours and on idle vehicles: O(neighbours) for a stop."""
    pinned = w.stops[lead].vehicle
    quick = is_plain_and_unpriced(w) and pinned == NONE and w.run.arc_cost > 0
    if quick and _scan_quickly(w, lead):
        return
    w.state.work += _WORK_A_SCAN
    if pinned != NONE:
        scan_route(w, lead, pinned)
    elif second_stop(w, lead) == NONE:
        _scan_for_stop(w, lead)
    else:
        for index in range(_list_near_routes(w, lead)):
            scan_route(w, lead, w.order[index])
    _scan_idle(w, lead, False)
    if w.reloading and (w.choice.after == NONE or randint(w, _NEW_TRIP_ODDS) == 0):
        if pinned != NONE:
            try_new_trips(w, lead, pinned)
            return
        for index in range(_list_near_routes(w, lead)):
            try_new_trips(w, lead, w.order[index])
        _scan_idle(w, lead, True)
