"""Reference rules for what a route and a solution cost."""

import math
from itertools import combinations, pairwise, permutations

from routestream_solver.problem import NO_LIMIT, NONE, REQUIRED, Kind
from routestream_solver.solution import Costs
from tests.exhaustive import cargo, timing


def is_idle(day, vehicle, route):
    return not route and not day.vans[vehicle].under_way


def leg_distances(day, van, path):
    return [day.leg(a.place, b.place, van)[0] for a, b in pairwise(path)]


def keeps_untimed_rules(day, vehicle, route):
    van, stops = day.vans[vehicle], [entry for entry in route if entry >= 0]
    if not (cargo.is_well_formed(day, vehicle, route) and cargo.fits(day, vehicle, route)):
        return False
    distance = sum(leg_distances(day, van, timing.rows(day, vehicle, route)))
    return distance <= van.max_distance and len(stops) <= van.max_stops and _in_sequence(day, stops)


def _in_sequence(day, stops):
    return not any(
        day.head(a).route_group == day.head(b).route_group != NONE
        and day.stops[a].sequence > day.stops[b].sequence > NONE
        for a, b in combinations(stops, 2)
    )


def keeps_groups(day, routes):
    """Whether each group is on one vehicle, and in sequence over that vehicle's shifts."""
    for a, b in permutations(range(len(routes)), 2):
        first, second = ([entry for entry in routes[each] if entry >= 0] for each in (a, b))
        groups = {day.head(number).route_group for number in first} - {NONE}
        if any(day.head(number).route_group in groups for number in second):
            if not day.vans[a].shift_of == day.vans[b].shift_of != NONE:
                return False
            sooner = day.vans[a].start_time < day.vans[b].start_time
            if sooner and not _in_sequence(day, first + second):
                return False
    return True


def feasible_cost(day, vehicle, route):
    """The route's cost with its changes and tie-breaks, or `None` if it breaks any rule."""
    van = day.vans[vehicle]
    if is_idle(day, vehicle, route):
        return math.floor(day.balance_cost * van.worked**2)
    if not keeps_untimed_rules(day, vehicle, route):
        return None
    path = timing.rows(day, vehicle, route)
    costs = [
        sum(cost_parts(day, vehicle, route, path, visits)) + tie_cost(day, route, path, visits)
        for visits in timing.timetables(day, vehicle, route)
    ]
    return min(costs) + day.change_cost * moved(day, vehicle, route) if costs else None


def _served(day, route, visits):
    return [(day.stops[e], v.start) for e, v in zip(route, visits[1:], strict=False) if e >= 0]


def _price(rate, time):
    return math.floor(rate * max(time, 0))


def soft_end(stop, start):
    window_ends = [(gap[0], (*gap, NO_LIMIT)[2]) for gap in stop.gaps]
    return next((soft for closes, soft in window_ends if start <= closes), stop.soft_latest)


def cost_parts(day, vehicle, route, path, visits):
    van, served = day.vans[vehicle], _served(day, route, visits)
    driving = sum(visit.arrival - visit.free for visit in visits)
    busy = van.worked + driving + sum(row.work for row in path)
    lateness = [visit.late for visit in visits if visit.late]
    return Costs(
        fixed=van.fixed_cost * bool(served),
        distance=van.distance_cost * sum(leg_distances(day, van, path)),
        driving=van.duration_cost * driving,
        duty=_price(van.duty_cost, timing.duty(van, visits)),
        overtime=_price(van.overtime_cost, visits[-1].start - van.soft_end_time),
        waiting=sum(_price(stop.wait_cost, at - stop.wait_from) for stop, at in served),
        soft_lateness=sum(_price(stop.late_cost, at - soft_end(stop, at)) for stop, at in served),
        lateness=day.late_stop_cost * len(lateness) + day.late_time_cost * sum(lateness),
        balance=math.floor(day.balance_cost * busy**2),
    )


def tie_cost(day, route, path, visits):
    calls = sum(
        entry >= 0 and (a.place != b.place or previous < 0)
        for entry, previous, a, b in zip(route, [0, *route], path, path[1:], strict=False)
    )
    served = _served(day, route, visits)
    urgency = sum(_price(s.urgency, at - max(s.wait_from, s.earliest)) for s, at in served)
    return day.call_weight * calls + urgency


def moved(day, vehicle, route):
    """Requests from other vehicles, plus the fewest stops whose removal restores the order."""
    if day.start is None:
        return 0
    own = [entry for entry in day.start[vehicle] if entry >= 0]
    others = {entry for old in day.start for entry in old if entry >= 0} - set(own)
    taken = [n for n in route if n in others and day.stops[n].kind != Kind.SHIPMENT_DELIVERY]
    ranks = [own.index(entry) for entry in route if entry in own]
    in_order = max(
        size
        for size in range(len(ranks) + 1)
        if any(list(kept) == sorted(kept) for kept in combinations(ranks, size))
    )
    return len(taken) + len(ranks) - in_order


def loss(day, served):
    """The required requests that are left out, and the prizes of the others."""
    prizes = [
        stop.prize
        for number, stop in enumerate(day.stops)
        if number not in served and stop.kind != Kind.SHIPMENT_DELIVERY
    ]
    return prizes.count(REQUIRED), sum(prize for prize in prizes if prize != REQUIRED)


def objective(day, routes):
    """`None` if some route is not feasible, or some stop is served twice."""
    costs = [feasible_cost(day, vehicle, route) for vehicle, route in enumerate(routes)]
    served = [entry for route in routes for entry in route if entry >= 0]
    if None in costs or len(set(served)) < len(served) or not keeps_groups(day, routes):
        return None
    missing, prizes = loss(day, served)
    return missing, sum(costs) + prizes
