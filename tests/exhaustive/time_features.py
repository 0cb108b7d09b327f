"""The features that price or limit time, each of which adds itself to a day at random."""

from routestream_solver.problem import NO_LIMIT, NONE, Kind, Matrices, Points
from tests.exhaustive.features import some

TIME_FEATURES = {}


def feature(add):
    TIME_FEATURES[add.__name__] = add
    return add


@feature
def waiting(random, day):
    for stop in some(random, day.stops):
        stop.wait_cost, stop.wait_from = random.randint(1, 3), random.choice([0, 0, 80])


@feature
def soft_ends(random, day):
    for stop in some(random, day.stops):
        opens = stop.gaps[-1][1] if stop.gaps else stop.earliest
        stop.soft_latest, stop.late_cost = opens + random.randint(0, 60), random.randint(1, 5)


@feature
def ride_limits(random, day):
    for stop in some(random, day.stops):
        stop.max_ride = random.randint(40, 130)


@feature
def route_groups(random, day):
    for stop in some(random, day.stops):
        stop.route_group, stop.sequence = random.choice([7, 7, 13]), random.randint(NONE, 2)
    for stop in day.stops:
        if stop.kind == Kind.SHIPMENT_DELIVERY:
            stop.sequence = day.stops[stop.partner].sequence


@feature
def several_shifts(random, day):
    if len(day.vans) > 1:
        first, second = random.sample(day.vans, 2)
        first.shift_of = second.shift_of = 5
        first.end_time = min(first.end_time, first.start_time + 150)
        later = first.end_time + 10 - second.start_time
        second.start_time += later
        second.end_time = min(second.end_time + later, NO_LIMIT)
        second.breaks = tuple((a + later, b + later, length) for a, b, length in second.breaks)


@feature
def profiles(random, day):
    count = len(day.stops) + 2
    places = [(random.randint(0, 50), random.randint(0, 50)) for _ in range(count)]
    blocks = [[abs(x - a) + abs(y - b) for a, b in places] for x, y in places]
    day.profiles = Points(places, 2, 0.999), Matrices(blocks, [[2 * c for c in r] for r in blocks])
    for van in day.vans:
        van.profile = random.randrange(3)


@feature
def factors(random, day):
    for van in some(random, day.vans):
        van.driving_factor, van.service_factor = random.choice([1, 2]), random.choice([0.5, 1.5, 3])


@feature
def paid_duty(random, day):
    for van in some(random, day.vans):
        van.duty_cost = random.randint(1, 4)
        if van.under_way:
            van.on_duty_since = van.start_time - random.randint(0, 30)


@feature
def max_stops(random, day):
    for van in some(random, day.vans):
        van.max_stops = random.randint(1, 3)


@feature
def overtime(random, day):
    for van in some(random, day.vans):
        van.soft_end_time = van.start_time + random.randint(50, 150)
        van.overtime_cost = random.randint(1, 5)


@feature
def last_start(random, day):
    for van in some(random, day.vans):
        van.last_start = van.start_time + random.randint(20, 120)


@feature
def driving_limit(random, day):
    for van in some(random, day.vans):
        van.max_driving, van.driving_break = random.randint(50, 110), random.randint(10, 30)
        van.driven = random.choice([0, 30])


@feature
def depot_hours(random, day):
    opens, closes = random.randint(0, 40), random.randint(50, 100)
    reopens = closes + random.randint(10, 60)
    day.depot_hours = opens, reopens + random.randint(0, 150), ((closes, reopens),)


@feature
def tie_breaks(random, day):
    day.call_weight = random.randint(0, 3)
    for stop in day.stops:
        stop.urgency = random.choice([1 / 32, 1 / 8])
