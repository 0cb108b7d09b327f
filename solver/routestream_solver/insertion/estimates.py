"""What an insertion costs, judged from the labels alone."""

from routestream_solver.constraints.duty import least_duty
from routestream_solver.constraints.last_start import begin_by, begins_request
from routestream_solver.constraints.tie_breaks import call_cost
from routestream_solver.jit.compiler import inline, kernel, specialised
from routestream_solver.plan.modes import has_even_time
from routestream_solver.plan.nodes import balance_cost, lateness_cost, price, start_of, work_after
from routestream_solver.plan.price_labels import least_delay_cost
from routestream_solver.plan.prices import start_cost
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.segments import Segment, concatenate, drive_after, extend, tail
from routestream_solver.plan.travel import drive_onward
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@inline
def distance_cost(w: Workspace, route: int, detour: int) -> int:
    """The cost of a detour, with the fixed cost if the vehicle is not yet used."""
    vehicle = w.vehicles[route]
    return detour * vehicle.distance_cost + (0 if w.routes[route].count else vehicle.fixed_cost)


@inline
def time_cost(w: Workspace, route: int, driving: int, work: int) -> int:
    """The cost of this much more driving and work, in driving time and in balance."""
    cost = driving * w.vehicles[route].duration_cost
    if w.balance_cost:
        elapsed = w.routes[route].elapsed
        cost += balance_cost(w, route, elapsed + driving + work) - balance_cost(w, route, elapsed)
    return cost


@kernel
def change_cost(w: Workspace, lead: int, after: int) -> int:
    """What it costs in change to put a request after a node, judged by the nodes beside it."""
    stop, route = w.stops[lead], w.nodes[after].route
    if stop.old_vehicle == NONE:
        return 0
    before, beyond = w.stops[after], w.stops[w.nodes[after].next]
    in_order = (before.old_vehicle != route or before.old_position < stop.old_position) and (
        beyond.old_vehicle != route or beyond.old_position > stop.old_position
    )
    return 0 if stop.old_vehicle == route and in_order else w.change_cost


@inline
def base_cost(w: Workspace, route: int) -> int:
    """What an estimate on this route starts from: less than 0 if it must be a lower bound."""
    return -max(w.routes[route].hidden_cost, 0) if w.choice.thorough else 0


@inline
def limit_on(w: Workspace, route: int, node: int) -> int:
    """The latest that this vehicle may start a stop."""
    if w.uses.last_start and begins_request(w, node):
        return min(w.needs[node].limit, begin_by(w, route, node))
    return w.needs[node].limit


@inline
def skipped_drive(w: Workspace, node: int) -> int:
    """The driving that is saved by cutting the leg after a node. An idle vehicle drives none."""
    return drive_onward(w, node) if w.routes[w.nodes[node].route].elapsed else 0


@inline
def own_cost(w: Workspace, route: int, previous: int, node: int, start: int) -> int:
    """What a new stop costs for its own start and its own call."""
    cost = lateness_cost(w, start - w.stops[node].due)
    if w.priced:
        cost += start_cost(w, route, node, start)
    return cost + (call_cost(w, previous, node) if w.breaking_ties else 0)


@inline
def push(
    w: Workspace, segment: Segment, previous: int, drive: int, node: int
) -> tuple[Segment, int]:
    """Adds a planned node to a head that ends at `previous`. Also returns what its delay costs."""
    here = w.nodes[node]
    work = work_after(w, here.route, previous, node)
    longer = extend(w, segment, drive, node, here.latest + 2 * w.longest_setup, work)
    if not w.priced:
        return longer, 0
    start = longer.earliest_end - work
    if start <= here.leave - work_after(w, here.route, here.prev, node):
        return longer, 0
    return longer, start_cost(w, here.route, node, start) - w.price_labels[node].cost


@specialised(has_even_time)
def _add_delay_costs(
    w: Workspace, segment: Segment, last: int, drive: int, node: int, cost: int
) -> int:
    while cost < w.choice.cost:
        segment, delay_cost = push(w, segment, last, drive, node)
        cost += delay_cost
        if segment.earliest_end <= w.nodes[node].leave or w.nodes[node].next == NONE:
            break
        delay = segment.earliest_end - w.nodes[node].leave
        if cost + least_delay_cost(w, node, delay) >= w.choice.cost:
            return NEVER
        last, drive, node = node, drive_onward(w, node), w.nodes[node].next
    return cost


@inline
def tail_cost(w: Workspace, segment: Segment, last: int, drive: int, node: int, cost: int) -> int:
    """Adds to `cost` the cost of joining a head that ends at `last` to the tail from `node`.

    Returns `NEVER` if that is infeasible. Feasibility and duty take O(1). A priced delay is traced
    down the route, until waiting absorbs it or the position can no longer be the cheapest.
    """
    route, previous = w.nodes[node].route, w.nodes[node].prev
    vehicle, saved = w.vehicles[route], 0
    if w.longest_setup:
        saved = work_after(w, route, previous, node) - work_after(w, route, last, node)
        cost += time_cost(w, route, 0, -saved)
    whole = concatenate(segment, drive_after(w, segment, drive), tail(w, node, max(saved, 0)))
    if not whole.on_time:
        return NEVER
    if w.tracks_duty:
        duty = least_duty(w, route, whole)
        if duty > vehicle.max_duration and not w.traffic_count:
            return NEVER
        cost += price(w, vehicle.duty_cost, duty) - w.duty_labels[start_of(w, route)].duty_cost
    if w.breaking_ties:
        cost += call_cost(w, last, node) - call_cost(w, previous, node)
    return _add_delay_costs(w, segment, last, drive, node, cost) if w.priced else cost


@inline
def has_stops_left(w: Workspace, route: int, lead: int, stops: int) -> bool:
    """Whether the vehicle may serve a request of this many stops as well."""
    if not w.uses.max_stops or w.stops[lead].excused_causes:
        return True
    return w.routes[route].count + stops <= w.vehicles[route].max_stops
