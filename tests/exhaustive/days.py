"""Small random problems with chosen features, and random plans for them."""

from random import Random

from routestream_solver.problem import NONE, Kind, Points
from tests.exhaustive import cargo, pricing
from tests.exhaustive.features import FEATURES, some
from tests.exhaustive.model import Day, Stop, Van
from tests.exhaustive.search import with_depot_stops
from tests.exhaustive.time_features import TIME_FEATURES

NAMES = [*FEATURES, "warm_start"]
DELAYS = {"max_duration", "ride_limits", "paid_duty"}
"""The features under which the solver may start a row later than it could."""


def mixed_features(seed):
    random = Random(seed)
    return _comparable(set(random.sample(NAMES, random.choice([3, 6, 10, len(NAMES)]))))


def any_time_features(seed):
    random = Random(seed)
    names = random.sample(list(TIME_FEATURES), random.choice([2, 3, 6, len(TIME_FEATURES)]))
    return sorted({*names, *random.sample(NAMES, random.choice([3, 6, 10]))})


def mixed_time_features(seed):
    return _comparable(set(any_time_features(seed)))


def _comparable(names):
    """Leaves out the pairs for which the solver's times are feasible but need not be the best."""
    if "traffic" in names:
        # A delay is made to replace waiting, and is not tuned to where the traffic falls.
        names -= {*DELAYS, "driving_limit"}
        if "breaks" in names:
            # Two placings of a break may end together and yet differ in driving time.
            names -= {"mixed_costs", "balance"}
    if names & {*DELAYS, "breaks", "driving_limit"}:
        # Ties choose among routes. A route's own breaks and delays go by its cost alone.
        names.discard("tie_breaks")
    return sorted(names)


def random_day(seed, names, size=5, vans=None):
    random = Random(f"{seed} {names}")
    places = [(random.randint(0, 50), random.randint(0, 50)) for _ in range(size + 2)]
    day = Day(
        # Rounding up keeps the triangle inequality.
        Points(places, pace=random.choice([1, 1, 2]), rounding=0.999),
        [
            Stop(2 + n, amount=(random.randint(1, 6),), service=random.randint(0, 10))
            for n in range(size)
        ],
        [
            Van(capacity=(random.randint(8, 18),))
            for _ in range(vans or random.choice([1, 2, 2, 3]))
        ],
    )
    for name, add in (FEATURES | TIME_FEATURES).items():
        if name in names:
            add(random, day)
    if pricing.objective(day, [[] for _ in day.vans]) is None:
        return random_day(f"{seed}'", names, size, vans)
    if "warm_start" in names:
        _warm_start(random, day)
    return day


def random_plan(random, day, is_valid):
    """Requests go to random places, and stay there if the route is then valid."""
    routes = [[] for _ in day.vans]
    numbers = random.sample(range(len(day.stops)), len(day.stops))
    for number in [n for n in numbers if day.stops[n].kind != Kind.SHIPMENT_DELIVERY] * 3:
        if any(number in route for route in routes):
            continue
        vehicle = random.randrange(len(routes))
        order = [entry for entry in routes[vehicle] if entry >= 0]
        position = random.randint(0, len(order))
        order.insert(position, number)
        if (partner := day.stops[number].partner) != NONE:
            order.insert(random.randint(position + 1, len(order)), partner)
        ways = (w for w in with_depot_stops(day, vehicle, order) if is_valid(day, vehicle, w))
        if pricing.keeps_groups(day, [*routes[:vehicle], order, *routes[vehicle + 1 :]]):
            routes[vehicle] = next(ways, routes[vehicle])
    return routes


def is_feasible(day, vehicle, route):
    return pricing.feasible_cost(day, vehicle, route) is not None


def can_be_carried(day, vehicle, route):
    return cargo.is_well_formed(day, vehicle, route) and cargo.fits(day, vehicle, route)


def _warm_start(random, day):
    """A feasible plan of accepted work, with goods aboard and a fixed first stop here and there."""
    start = random_plan(random, day, is_feasible)
    for vehicle, (van, route) in enumerate(zip(day.vans, start, strict=True)):
        for entry in route:
            if entry >= 0:
                day.stops[entry].accepted = True
        van.fixed_stops = random.randint(0, min(len(route), 1))
        _, first_trip, _ = next(cargo.trips(van, route))
        for stop in some(random, cargo.deliveries(day, first_trip))[1:]:
            stop.kind, stop.vehicle, stop.depot, stop.ready = Kind.ABOARD, vehicle, NONE, 0
    day.start, day.change_cost = start, random.choice([0, 5, 30])
