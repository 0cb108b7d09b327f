"""The best solution of a small problem, by trying every route of every vehicle."""

from itertools import combinations, pairwise, permutations, product

from routestream_solver.problem import NONE, Kind
from tests.exhaustive import cargo, pricing


def with_depot_stops(day, vehicle, order):
    """Every way to add depot stops to an order of stops, the one that ends a route included."""
    van, depots = day.vans[vehicle], [~depot for depot in range(len(day.depot_service))]
    may_end_at_depot = not order or any(day.stops[number].kind == Kind.PICKUP for number in order)
    for count in range(min(van.max_reloads, len(order)) + 1):
        for positions, calls in product(
            combinations(range(len(order)), count), product(depots, repeat=count)
        ):
            route = list(order)
            for position, call in reversed(list(zip(positions, calls, strict=True))):
                route.insert(position, call)
            yield route
            if may_end_at_depot:
                yield from ([*route, call] for call in depots)


def best_route(day, vehicle, stops):
    """The cheapest feasible route through just these stops, as cost and route."""
    van, best = day.vans[vehicle], None
    prefix = day.start[vehicle][: van.fixed_stops] if day.start else []
    for order in permutations(stops):
        for route in with_depot_stops(day, vehicle, order):
            if route[: len(prefix)] != prefix or (best and _least_cost(day, van, route) >= best[0]):
                continue
            cost = pricing.feasible_cost(day, vehicle, route)
            if cost is not None and (best is None or cost < best[0]):
                best = cost, route
    return best


def best_solution(day):
    """The least objective, and routes that reach it."""
    plans = [(frozenset(), 0, [])]
    for vehicle in range(len(day.vans)):
        routes = {stops: best_route(day, vehicle, stops) for stops in _workloads(day, vehicle)}
        plans = [
            (done.union(stops), cost + found[0], [*plan, found[1]])
            for (done, cost, plan), (stops, found) in product(plans, routes.items())
            if found and done.isdisjoint(stops)
        ]
    promised = {number for number, stop in enumerate(day.stops) if stop.accepted}
    ranked = []
    for done, cost, plan in plans:
        if promised <= done and pricing.keeps_groups(day, plan):
            missing, prizes = pricing.loss(day, done)
            ranked.append(((missing, cost + prizes), plan))
    return min(ranked)


def _workloads(day, vehicle):
    own = [number for number in range(len(day.stops)) if cargo.may_serve(day, vehicle, number)]
    for size in range(len(own) + 1):
        for stops in combinations(own, size):
            if all(day.stops[number].partner in (NONE, *stops) for number in stops):
                yield stops


def _least_cost(day, van, route):
    places = [van.start, *(day.stops[e].place if e >= 0 else ~e for e in route), van.end]
    distance = sum(day.leg(a, b, van)[0] for a, b in pairwise(places))
    return van.fixed_cost + van.distance_cost * distance
