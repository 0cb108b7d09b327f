"""Trying a shipment's two stops in one route, in O(stops²) at worst."""

from routestream_solver.constraints.ride_limit import longest_ride
from routestream_solver.constraints.tie_breaks import call_cost
from routestream_solver.insertion.choice import offer
from routestream_solver.insertion.estimates import (
    base_cost,
    change_cost,
    distance_cost,
    has_stops_left,
    limit_on,
    own_cost,
    push,
    skipped_drive,
    tail_cost,
    time_cost,
)
from routestream_solver.jit.compiler import inline, specialised
from routestream_solver.plan.modes import has_only_windows
from routestream_solver.plan.nodes import end_of, service_on, work_after
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.segments import Segment, arriving_by, concatenate, extend, head
from routestream_solver.plan.travel import leg
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE

_ROUNDING_ERROR = 2
"""The most by which two rounded legs can be shorter than the straight line that they replace."""


@inline
def _carries(w: Workspace, pickup: int, node: int) -> bool:
    """Whether the shipment fits aboard on leaving the node."""
    route = w.nodes[node].route
    for dimension in range(w.dimensions):
        amount = w.amounts[pickup * w.dimensions + dimension]
        load = w.peaks[node * w.dimensions + dimension].load + amount
        if amount and load > w.capacities[route * w.dimensions + dimension]:
            return False
    return True


@inline
def _leg(w: Workspace, route: int, first: int, second: int) -> tuple[int, int]:
    return leg(w, route, w.nodes[first].place, w.nodes[second].place)


@inline
def _may_pay(w: Workspace, pickup: int, after: int, segment: Segment, there: int) -> bool:
    """False if the pickup alone is too dear or too slow, where a delivery is never a short cut."""
    if w.matrix_width or w.mixed_travel or w.traffic_count:
        return True
    before = w.nodes[after]
    onward = max(_leg(w, before.route, pickup, before.next)[0] - _ROUNDING_ERROR, 0)
    cost = distance_cost(w, before.route, there + onward - before.arc_out)
    rest = arriving_by(w.nodes[before.next].latest + 2 * w.longest_setup)
    on_time = concatenate(segment, int(onward * w.pace) - _ROUNDING_ERROR, rest).on_time
    return on_time & (cost + base_cost(w, before.route) < w.choice.cost)


@inline
def _may_call(w: Workspace, pickup: int, after: int) -> bool:
    """As `_may_pay`, for a hasty search on a matrix. It reads the pickup's own row first."""
    if not (w.matrix_width and w.choice.hasty) or w.mixed_travel or w.traffic_count:
        return True
    before, need = w.nodes[after], w.needs[pickup]
    onward, drive_on = _leg(w, before.route, pickup, before.next)
    start_by = w.nodes[before.next].latest + 2 * w.longest_setup - drive_on
    start_by -= service_on(w, before.route, pickup)
    if (max(before.leave, need.earliest) > start_by) | (onward - before.arc_out > w.choice.reach):
        return False
    there, drive = _leg(w, before.route, after, pickup)
    return (before.leave + drive <= start_by) & (there + onward - before.arc_out <= w.choice.reach)


@inline
def _try_deliveries(w: Workspace, pickup: int, after: int, segment: Segment, work: int) -> None:
    """Walks on from the pickup, with which `segment` ends, trying the delivery at each step."""
    delivery, route = w.stops[pickup].partner, w.nodes[after].route
    limit = w.needs[delivery].limit
    so_far = base_cost(w, route) + own_cost(w, route, after, pickup, segment.earliest_end - work)
    if w.change_cost:
        so_far += change_cost(w, pickup, after)
    ride_ends = NEVER
    if w.uses.max_ride and not w.traffic_count:
        ride_ends = segment.duration + longest_ride(w, route, pickup)
    soonest = w.needs[delivery].earliest - 2 * w.longest_setup
    detour, driving = _leg(w, route, after, pickup)
    last, second = pickup, after
    while segment.earliest_end <= limit and segment.duration <= ride_ends:
        following = w.nodes[second].next
        skipped, saved_drive = w.nodes[second].arc_out, skipped_drive(w, second)
        if w.nodes[following].latest >= soonest:
            there, drive_there = _leg(w, route, last, delivery)
            onward, drive_on = _leg(w, route, delivery, following)
            length = detour + there + onward - skipped
            cost = distance_cost(w, route, length) + so_far
            in_range = w.routes[route].distance + length <= w.vehicles[route].max_distance
            if cost < w.choice.cost and in_range and segment.duration + drive_there <= ride_ends:
                handover = work_after(w, route, last, delivery)
                whole = extend(w, segment, drive_there, delivery, limit, handover)
                drive = driving + drive_there + drive_on - saved_drive
                cost += time_cost(w, route, drive, work + handover)
                cost += own_cost(w, route, last, delivery, whole.earliest_end - handover)
                cost = tail_cost(w, whole, delivery, drive_on, following, cost)
                if cost < w.choice.cost:
                    offer(w, pickup, cost, after, second, NONE, False)
        if following == end_of(w, route) or not _carries(w, pickup, following):
            return
        drive = saved_drive
        if last == pickup:
            length, drive = _leg(w, route, pickup, following)
            detour, driving = detour + length - skipped, driving + drive - saved_drive
            if w.breaking_ties:
                so_far += call_cost(w, pickup, following) - call_cost(w, after, following)
        segment, delay_cost = push(w, segment, last, drive, following)
        so_far += delay_cost
        if not segment.on_time or distance_cost(w, route, detour) + so_far >= w.choice.cost:
            return
        last = second = following


@specialised(has_only_windows)
def try_shipment(w: Workspace, pickup: int, route: int) -> None:
    """Offers each pair of positions in the route that is feasible and the cheapest so far."""
    if not has_stops_left(w, route, pickup, 2):
        return
    limit, after = limit_on(w, route, pickup), w.vehicles[route].anchor
    soonest = w.needs[pickup].earliest + service_on(w, route, pickup) - 2 * w.longest_setup
    while after != end_of(w, route) and w.nodes[after].leave <= limit:
        following = w.nodes[after].next
        if w.nodes[following].latest >= soonest and _may_call(w, pickup, after):
            length, drive = _leg(w, route, after, pickup)
            work = work_after(w, route, after, pickup)
            segment = extend(w, head(w, after), drive, pickup, limit, work)
            hopeful = segment.on_time and _may_pay(w, pickup, after, segment, length)
            if hopeful and _carries(w, pickup, after):
                _try_deliveries(w, pickup, after, segment, work)
        after = following
