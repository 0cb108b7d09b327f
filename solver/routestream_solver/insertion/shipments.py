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
from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.nodes import end_of, work_after
from routestream_solver.plan.records import NEVER
from routestream_solver.plan.segments import Segment, extend, head
from routestream_solver.plan.travel import leg
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NONE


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
    detour, driving = _leg(w, route, after, pickup)
    last, second = pickup, after
    while segment.earliest_end <= limit and segment.duration <= ride_ends:
        following = w.nodes[second].next
        skipped, saved_drive = w.nodes[second].arc_out, skipped_drive(w, second)
        there, drive_there = _leg(w, route, last, delivery)
        onward, drive_on = _leg(w, route, delivery, following)
        length = detour + there + onward - skipped
        cost = distance_cost(w, route, length) + so_far
        if cost < w.choice.cost and segment.duration + drive_there <= ride_ends:
            handover = work_after(w, route, last, delivery)
            whole = extend(w, segment, drive_there, delivery, limit, handover)
            if (
                whole.on_time
                and w.routes[route].distance + length <= w.vehicles[route].max_distance
            ):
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


@kernel
def try_shipment(w: Workspace, pickup: int, route: int) -> None:
    """Offers each pair of positions in the route that is feasible and the cheapest so far."""
    if not has_stops_left(w, route, pickup, 2):
        return
    limit, after = limit_on(w, route, pickup), w.vehicles[route].anchor
    soonest = w.needs[pickup].earliest - 2 * w.longest_setup
    while after != end_of(w, route) and w.nodes[after].leave <= limit:
        following = w.nodes[after].next
        if w.nodes[following].latest >= soonest and _carries(w, pickup, after):
            drive, work = _leg(w, route, after, pickup)[1], work_after(w, route, after, pickup)
            segment = extend(w, head(w, after), drive, pickup, limit, work)
            if segment.on_time:
                _try_deliveries(w, pickup, after, segment, work)
        after = following
