"""Trying a shipment's two stops in one route, in O(stops²) at worst."""

from routestream_solver.insertion.choice import offer
from routestream_solver.insertion.estimates import change_cost, distance_cost, slack_at, time_cost
from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.nodes import end_of, lateness_cost, opening, work_after
from routestream_solver.plan.travel import arrive, distance, duration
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
def _leg(w: Workspace, first: int, second: int) -> tuple[int, int]:
    origin, target = w.nodes[first].place, w.nodes[second].place
    length = distance(w, origin, target)
    return length, duration(w, origin, target, length)


@inline
def _leg_from(w: Workspace, node: int) -> tuple[int, int]:
    here = w.nodes[node]
    if not w.routes[here.route].elapsed:
        return here.arc_out, 0
    return here.arc_out, duration(w, here.place, w.nodes[here.next].place, here.arc_out)


@inline
def _try_deliveries(w: Workspace, pickup: int, after: int, start: int) -> None:
    """Walks on from the pickup, whose work begins at `start`, trying the delivery at each step."""
    delivery, route = w.stops[pickup].partner, w.nodes[after].route
    limit, work = w.needs[delivery].limit, work_after(w, after, pickup)
    fixed = lateness_cost(w, pickup, start) + (
        change_cost(w, pickup, after) if w.change_cost else 0
    )
    detour, driving = _leg(w, after, pickup)
    last, second, leave = pickup, after, start + work
    while leave <= limit:
        following = w.nodes[second].next
        skipped, skipped_drive = _leg_from(w, second)
        there, drive_there = _leg(w, last, delivery)
        onward, drive_onward = _leg(w, delivery, following)
        length = detour + there + onward - skipped
        cost = distance_cost(w, route, length) + fixed
        if cost < w.choice.cost:
            begin = opening(w, delivery, arrive(w, leave, drive_there))
            handover = work_after(w, last, delivery)
            arrival = arrive(w, begin + handover, drive_onward)
            drive = driving + drive_there + drive_onward - skipped_drive
            cost += time_cost(w, route, drive, work + handover) + lateness_cost(w, delivery, begin)
            if (
                begin <= limit
                and arrival <= w.nodes[following].latest + slack_at(w, delivery, following)
                and cost < w.choice.cost
                and w.routes[route].distance + length <= w.vehicles[route].max_distance
            ):
                offer(w, pickup, cost, after, second, NONE, False)
        if following == end_of(w, route) or not _carries(w, pickup, following):
            return
        drive = skipped_drive
        if last == pickup:
            length, drive = _leg(w, pickup, following)
            detour, driving = detour + length - skipped, driving + drive - skipped_drive
            if distance_cost(w, route, detour) + fixed >= w.choice.cost:
                return
        arrival = arrive(w, leave, drive)
        if arrival > w.nodes[following].latest + 2 * w.longest_setup:
            return
        leave = opening(w, following, arrival) + work_after(w, last, following)
        last = second = following


@kernel
def try_shipment(w: Workspace, pickup: int, route: int) -> None:
    limit, after = w.needs[pickup].limit, w.vehicles[route].anchor
    soonest = w.needs[pickup].earliest + w.needs[pickup].service - 2 * w.longest_setup
    while after != end_of(w, route) and w.nodes[after].leave <= limit:
        before = w.nodes[after]
        if w.nodes[before.next].latest >= soonest and _carries(w, pickup, after):
            start = opening(w, pickup, arrive(w, before.leave, _leg(w, after, pickup)[1]))
            if start <= limit:
                _try_deliveries(w, pickup, after, start)
        after = before.next
