"""Trying one stop in one place, in O(1)."""

from routestream_solver.insertion.choice import offer
from routestream_solver.insertion.estimates import (
    base_cost,
    change_cost,
    distance_cost,
    has_stops_left,
    limit_on,
    own_cost,
    skipped_drive,
    tail_cost,
    time_cost,
)
from routestream_solver.jit.compiler import inline, kernel, specialised
from routestream_solver.plan.links import warp_after
from routestream_solver.plan.modes import has_even_time, is_plain_and_unpriced
from routestream_solver.plan.nodes import may_serve, service_on, work_after
from routestream_solver.plan.penalties import added_overload
from routestream_solver.plan.price_labels import least_delay_cost
from routestream_solver.plan.prices import stop_cost
from routestream_solver.plan.records import DELIVERY, NEVER, PICKUP
from routestream_solver.plan.segments import (
    Segment,
    arriving_by,
    concatenate,
    extend,
    head,
    leaving_at,
    plain_stop,
    single,
    visit_forwards,
    warp_into,
)
from routestream_solver.plan.travel import distance, duration, leg
from routestream_solver.plan.trips import depot_suits
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


@inline
def has_room(w: Workspace, stop: int, after: int) -> bool:
    """Whether goods from or for a depot fit after a node, and suit the depot of its trip."""
    kind, before = w.stops[stop].kind, w.nodes[after]
    if kind != DELIVERY and kind != PICKUP:
        return True
    for dimension in range(w.dimensions):
        peak = w.peaks[after * w.dimensions + dimension]
        amount = w.amounts[stop * w.dimensions + dimension]
        load = (peak.before if kind == DELIVERY else peak.after) + amount
        if amount and load > w.capacities[before.route * w.dimensions + dimension]:
            return False
    return depot_suits(w, stop, w.stops[before.trip].depot if kind == DELIVERY else before.sink)


@inline
def _leave_once_loaded(w: Workspace, stop: int, after: int) -> int:
    """When `after` is left if its trip also waits for this delivery, or `NEVER`."""
    before = w.nodes[after]
    origin, need = w.nodes[before.trip], w.needs[before.trip]
    begin = max(w.stops[stop].ready, need.earliest)
    if begin + need.service <= origin.leave:
        return before.leave
    if begin > origin.latest:
        return NEVER
    driven = 0 if w.traffic_count else before.elapsed - origin.elapsed
    return max(before.leave, begin + need.service + driven)


@specialised(has_even_time)
def _estimate(
    w: Workspace, stop: int, after: int, detour: int, drive_in: int, drive_out: int
) -> None:
    """Offers a position in a rich problem by an estimate, which errs only on the hopeful side."""
    route, following = w.nodes[after].route, w.nodes[after].next
    cost = distance_cost(w, route, detour) + base_cost(w, route)
    if w.routes[route].distance + detour > w.vehicles[route].max_distance:
        return
    if not (may_serve(w, route, stop) and has_stops_left(w, route, stop, 1)):
        return
    segment = head(w, after)
    if w.stops[stop].kind == DELIVERY:
        leave = _leave_once_loaded(w, stop, after)
        if leave == NEVER:
            return
        segment = Segment(segment.duration, leave, segment.latest_start, True)
    work = work_after(w, route, after, stop)
    segment = extend(w, segment, drive_in, stop, limit_on(w, route, stop), work)
    if not segment.on_time:
        return
    cost += own_cost(w, route, after, stop, segment.earliest_end - work)
    cost += time_cost(w, route, drive_in + drive_out - skipped_drive(w, after), work)
    if w.change_cost:
        cost += change_cost(w, stop, after)
    cost = tail_cost(w, segment, stop, drive_out, following, cost)
    if cost < w.choice.cost:
        offer(w, stop, cost, after, after, NONE, False)


@inline
def _try_rich(w: Workspace, stop: int, after: int) -> None:
    """Rules out most positions by distance, windows and load, and has the rest estimated."""
    before, place, need = w.nodes[after], w.nodes[stop].place, w.needs[stop]
    route, beyond = before.route, w.nodes[before.next]
    if not has_room(w, stop, after):
        return
    arc_in, drive_in = leg(w, route, before.place, place)
    arc_out, drive_out = leg(w, route, place, beyond.place)
    detour = arc_in + arc_out - before.arc_out
    cost = distance_cost(w, route, detour) + base_cost(w, route)
    refused = cost + w.choice.floor >= w.choice.cost
    if not w.traffic_count:
        own = single(need.earliest, need.limit, service_on(w, route, stop))
        segment = concatenate(leaving_at(before.leave), drive_in, own)
        rest = arriving_by(beyond.latest + w.longest_setup)
        refused |= not concatenate(segment, drive_out, rest).on_time
    if not refused:
        _estimate(w, stop, after, detour, drive_in, drive_out)


@kernel
def _add_delay_costs(w: Workspace, segment: Segment, drive: int, node: int, cost: int) -> int:
    """Follows a delay down a plain route, until waiting absorbs it or `cost` cannot win."""
    while node < w.stop_count and cost < w.choice.cost:
        here = w.nodes[node]
        segment = concatenate(segment, drive, plain_stop(w, node))
        if segment.earliest_end == here.leave:
            break
        start = segment.earliest_end - w.needs[node].service
        cost += stop_cost(w, node, start) - w.price_labels[node].cost
        node, drive = here.next, duration(w, here.place, w.nodes[here.next].place, here.arc_out)
    return cost


@inline
def _try_plain(w: Workspace, stop: int, after: int) -> None:
    """Offers a position in a plain problem at its exact cost."""
    before, place = w.nodes[after], w.nodes[stop].place
    route, beyond = before.route, w.nodes[before.next]
    arc_in, arc_out = distance(w, before.place, place), distance(w, place, beyond.place)
    detour = arc_in + arc_out - before.arc_out
    cost = distance_cost(w, route, detour)
    totals = w.routes[route]
    fine = added_overload(totals.room, w.needs[stop].amount) * totals.load_weight
    refused = cost + fine >= w.choice.cost
    if w.timed:
        drive_in = duration(w, before.place, place, arc_in)
        drive_out = duration(w, place, beyond.place, arc_out)
        leave, warp = visit_forwards(w, stop, before.leave + drive_in)
        warp += warp_into(w, before.next, leave + drive_out)
        if totals.warp:
            warp -= warp_after(w, after)
        fine += warp * totals.warp_weight
        refused = cost + fine >= w.choice.cost
        if w.priced and not refused:
            segment = leaving_at(leave)
            cost += stop_cost(w, stop, leave - w.needs[stop].service)
            direct = duration(w, before.place, beyond.place, before.arc_out)
            delay = leave + drive_out - before.leave - direct
            if cost + least_delay_cost(w, after, delay) >= w.choice.cost:
                return
            cost = _add_delay_costs(w, segment, drive_out, before.next, cost)
            refused = cost >= w.choice.cost
    if refused or w.routes[route].distance + detour > w.vehicles[route].max_distance:
        return
    cost += int(fine) + (change_cost(w, stop, after) if w.change_cost else 0)
    if cost < w.choice.cost and may_serve(w, route, stop) and not w.vehicles[route].closed:
        offer(w, stop, cost, after, after, NONE, False)


@inline
def try_stop(w: Workspace, stop: int, after: int) -> None:
    """Offers the position after a node if it is feasible and the cheapest so far."""
    before, need = w.nodes[after], w.needs[stop]
    beyond, service = w.nodes[before.next], 0 if w.uses.service_factor else need.service
    totals = w.routes[before.route]
    if w.rich:
        excluded = (totals.room < 0) | (before.leave > need.limit)
        excluded |= beyond.latest + w.longest_setup < need.earliest + service
    else:
        fine = added_overload(totals.room, need.amount) * totals.load_weight
        if w.timed:
            warp = max(before.leave - need.limit, need.earliest + service - beyond.latest)
            fine += max(warp - totals.warp, 0) * totals.warp_weight
        excluded = fine > max(w.choice.cost, 0)
    if excluded | beyond.fixed:
        return
    if not w.rich:
        _try_plain(w, stop, after)
    else:
        _try_rich(w, stop, after)


@specialised(is_plain_and_unpriced)
def try_after(w: Workspace, stop: int, after: int) -> None:
    """`try_stop`, for callers outside the innermost loop."""
    try_stop(w, stop, after)
