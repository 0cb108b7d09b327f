"""Trying one stop in one place, in O(1)."""

from routestream_solver.insertion.choice import offer
from routestream_solver.insertion.estimates import change_cost, distance_cost, slack_at, time_cost
from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.nodes import lateness_cost, may_serve, opening, work_after
from routestream_solver.plan.records import DELIVERY, NEVER, PICKUP
from routestream_solver.plan.travel import arrive, distance, duration
from routestream_solver.plan.trips import depot_suits
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NO_LIMIT, NONE


@inline
def _has_room(w: Workspace, stop: int, after: int) -> bool:
    """For goods that come from the trip's depot, or go to one."""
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


@kernel
def _other_costs(w: Workspace, stop: int, after: int, arc_in: int, arc_out: int) -> int:
    """A rich problem's costs besides distance, or `NEVER`. It errs only on the hopeful side."""
    before, here = w.nodes[after], w.nodes[stop]
    route, beyond = before.route, w.nodes[before.next]
    leave = before.leave
    if w.stops[stop].kind == DELIVERY:
        leave = _leave_once_loaded(w, stop, after)
        if leave == NEVER:
            return NEVER
    drive_in = duration(w, before.place, here.place, arc_in)
    drive_out = duration(w, here.place, beyond.place, arc_out)
    start, work = opening(w, stop, arrive(w, leave, drive_in)), work_after(w, after, stop)
    arrival = arrive(w, start + work, drive_out)
    if start > w.needs[stop].limit or arrival > beyond.latest + slack_at(w, stop, before.next):
        return NEVER
    totals = w.routes[route]
    skipped = duration(w, before.place, beyond.place, before.arc_out) if totals.elapsed else 0
    if w.vehicles[route].max_duration < NO_LIMIT and not w.longest_setup:
        reached = before.elapsed + drive_in
        departure = min(w.needs[stop].limit - reached, beyond.latest - reached - work - drive_out)
        departure = min(departure, w.nodes[w.stop_count + route].latest)
        finish = max(totals.finish, arrival + totals.elapsed - before.elapsed - skipped)
        busy = totals.elapsed + drive_in + work + drive_out - skipped
        if max(busy, finish - departure) > w.vehicles[route].max_duration:
            return NEVER
    if w.longest_setup:
        work += work_after(w, stop, before.next) - work_after(w, after, before.next)
    return time_cost(w, route, drive_in + drive_out - skipped, work) + lateness_cost(w, stop, start)


@inline
def try_stop(w: Workspace, stop: int, after: int) -> None:
    """Offers the place after a node if it is feasible and the cheapest so far."""
    before, need = w.nodes[after], w.needs[stop]
    route, beyond = before.route, w.nodes[before.next]
    if (
        (w.routes[route].room < need.amount)
        | (before.leave > need.limit)
        | (beyond.latest + w.longest_setup < need.earliest + need.service)
        | beyond.fixed
    ):
        return
    rich = w.rich
    if rich and not _has_room(w, stop, after):
        return
    place = w.nodes[stop].place
    arc_in, arc_out = distance(w, before.place, place), distance(w, place, beyond.place)
    detour = arc_in + arc_out - before.arc_out
    cost = distance_cost(w, route, detour)
    refused = cost >= w.choice.cost
    if w.timed and not rich:
        start = max(before.leave + duration(w, before.place, place, arc_in), need.earliest)
        arrival = start + need.service + duration(w, place, beyond.place, arc_out)
        refused |= (start > need.limit) | (arrival > beyond.latest)
    if refused or w.routes[route].distance + detour > w.vehicles[route].max_distance:
        return
    if rich:
        others = _other_costs(w, stop, after, arc_in, arc_out)
        if others == NEVER or cost + others >= w.choice.cost:
            return
        cost += others
    if w.change_cost:
        cost += change_cost(w, stop, after)
        if cost >= w.choice.cost:
            return
    if may_serve(w, route, stop):
        offer(w, stop, cost, after, after, NONE, False)


@kernel
def try_after(w: Workspace, stop: int, after: int) -> None:
    """`try_stop`, for callers outside the innermost loop."""
    try_stop(w, stop, after)
