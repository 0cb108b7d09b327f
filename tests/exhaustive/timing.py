"""Reference rules for time: a route is simply driven, once for each way to place its breaks."""

import math
from fractions import Fraction
from itertools import combinations, combinations_with_replacement
from typing import NamedTuple

from routestream_solver.problem import NO_LIMIT, NONE, Kind
from tests.exhaustive.cargo import deliveries, trips


class Row(NamedTuple):
    """The start, an entry of the route, or the end."""

    place: int
    earliest: int
    latest: int
    gaps: tuple
    work: int
    limit: int = NO_LIMIT
    """A further bound on its start, past which it is infeasible rather than late."""


class Visit(NamedTuple):
    free: int
    arrival: int
    start: int
    end: int
    late: int


def rows(day, vehicle, route):
    van, (opens, closes, gaps) = day.vans[vehicle], day.depot_hours
    legs = list(trips(van, route))

    def at_depot(place, work, trip, latest=NO_LIMIT):
        """The call before this trip, which unloads the trip before and loads this one."""
        goods = deliveries(day, legs[trip][1]) if trip < len(legs) else []
        returns = trip > 0 and any(day.stops[n].kind == Kind.PICKUP for n in legs[trip - 1][1])
        ready = max((stop.ready for stop in goods), default=-NO_LIMIT)
        limit = min(van.last_start if goods else NO_LIMIT, closes if goods or returns else NO_LIMIT)
        if goods or returns or (trip == 1 and any(van.load) and legs[0][2] != NONE):
            return Row(place, max(ready, opens), latest, gaps, work, limit)
        return Row(place, ready, latest, (), work)

    loads = deliveries(day, legs[0][1])
    found = [at_depot(van.start, day.depot_service[van.start_depot] if loads else 0, 0)]
    set_up_at, trip = van.start if van.set_up else NONE, 0
    for entry in route:
        if entry < 0:
            set_up_at, trip = NONE, trip + 1
            found.append(at_depot(~entry, day.depot_service[~entry], trip))
        else:
            stop = day.stops[entry]
            work = math.floor(stop.service * van.service_factor + 0.5)
            work += 0 if stop.place == set_up_at else stop.setup
            begins = stop.kind in (Kind.PICKUP, Kind.VISIT, Kind.SHIPMENT_PICKUP)
            limit = van.last_start if begins else NO_LIMIT
            found.append(Row(stop.place, stop.earliest, stop.latest, stop.gaps, work, limit))
            set_up_at = stop.place
    return [*found, at_depot(van.end, 0, len(legs), van.end_time)]


def rides(day, route):
    """For each limited ride: the rows at which it begins and ends, and its limit."""
    depot_rows = [0, *(row for row, entry in enumerate(route, 1) if entry < 0), len(route) + 1]
    for row, entry in enumerate(route, 1):
        if entry < 0 or (stop := day.stops[entry]).max_ride == NO_LIMIT:
            continue
        if stop.kind == Kind.DELIVERY:
            yield max(each for each in depot_rows if each < row), row, stop.max_ride
        elif stop.kind == Kind.PICKUP:
            yield row, min(each for each in depot_rows if each > row), stop.max_ride
        elif stop.kind == Kind.SHIPMENT_PICKUP:
            yield row, route.index(stop.partner) + 1, stop.max_ride


def arrival(day, leaving, duration):
    """During a period of traffic, a unit of time covers 1 / factor of a unit of the drive."""
    now, left = leaving, duration
    for begins, ends, factor in sorted(day.traffic):
        if ends <= now or now + left <= begins:
            continue
        left -= max(begins - now, 0)
        now = max(now, begins)
        covered = min(left, (ends - now) / Fraction(factor))
        now, left = now + covered * Fraction(factor), left - covered
    return math.floor(now + left + Fraction(1, 2)) if day.traffic else now + left


def drive(day, van, path, breaks=(), rests=(), holds=None, departure=-NO_LIMIT):
    """The earliest times, or `None` if a break starts too late.

    `breaks` are pairs of the row that follows and the break, and `rests` the rows that follow a
    break for the driving limit. No row starts before its time in `holds`.
    """
    visits, place, now = [], path[0].place, van.start_time
    for index, row in enumerate(path):
        for before, (earliest, latest, duration) in breaks:
            if before == index:
                if now > latest:
                    return None
                now = max(now, earliest) + duration
        now += van.driving_break if index in rests else 0
        now = max(now, departure) if index == 1 else now
        arrives = arrival(day, now, day.leg(place, row.place, van)[1])
        start = max(arrives, row.earliest, holds[index] if holds else arrives)
        start = next((gap[1] for gap in row.gaps if gap[0] < start < gap[1]), start)
        visits.append(Visit(now, arrives, start, start + row.work, max(start - row.latest, 0)))
        now, place = start + row.work, row.place
    return visits


def duty(van, visits):
    return visits[-1].start - min(van.on_duty_since, visits[1].free)


def drives_too_long(van, visits, breaks, rests):
    driving = van.driven
    for row, visit in enumerate(visits):
        rested = any(before == row and pause[2] >= van.driving_break for before, pause in breaks)
        driving = (0 if rested or row in rests else driving) + visit.arrival - visit.free
        if visit.arrival > visit.free and driving > van.max_driving:
            return True
    return False


def _placements(day, van, path):
    due, legs = sorted(van.breaks, key=lambda each: each[1]), range(1, len(path))
    most_rests = len(legs) if van.max_driving < NO_LIMIT else 0
    for count in range(len(due) + 1):
        finish_by = min((latest for _, latest, _ in due[count:]), default=NO_LIMIT)
        for places in combinations_with_replacement(range(len(path)), count):
            breaks, enough = list(zip(places, due, strict=False)), []
            for rests in (r for n in range(most_rests + 1) for r in combinations(legs, n)):
                if any(set(fewer) <= set(rests) for fewer in enough):
                    continue
                visits = drive(day, van, path, breaks, rests)
                if visits and not drives_too_long(van, visits, breaks, rests):
                    enough.append(rests)
                    yield breaks, rests, finish_by


def _least_delays(day, van, path, limited, placement, departure):
    """The earliest feasible times from this departure on: what is too long is begun later."""
    (breaks, rests, finish_by), holds = placement, [-NO_LIMIT] * len(path)
    while True:
        visits = drive(day, van, path, breaks, rests, holds, departure)
        if not visits or visits[-1].end > min(finish_by, _HORIZON):
            return None
        if any(v.late or v.start > row.limit for v, row in zip(visits, path, strict=True)):
            return None
        too_long = duty(van, visits) > van.max_duration
        if too_long and van.on_duty_since < NO_LIMIT:
            return None
        if too_long:
            if _never_waits(visits[1:]) and not breaks and not day.traffic:
                return None
            departure = visits[-1].start - van.max_duration
        for first, second, limit in limited:
            if visits[second].start - visits[first].end > limit:
                least = sum(
                    v.arrival - v.free + v.end - v.start for v in visits[first + 1 : second]
                )
                if least + visits[second].arrival - visits[second].free > limit and not day.traffic:
                    return None
                too_long, holds[first] = True, visits[second].start - limit - path[first].work
        if not too_long:
            return None if drives_too_long(van, visits, breaks, rests) else visits


def _never_waits(visits):
    return all(visit.start == visit.arrival for visit in visits)


_HORIZON = 3000
"""No route of these tests needs to end later."""


def timetables(day, vehicle, route):
    """The feasible ways to drive a route. Where duty is paid, each later departure is one too."""
    van, path, limited = day.vans[vehicle], rows(day, vehicle, route), list(rides(day, route))
    for placement in _placements(day, van, path):
        first = visits = _least_delays(day, van, path, limited, placement, -NO_LIMIT)
        while visits and visits[-1].end == first[-1].end:
            yield visits
            if not van.duty_cost or van.on_duty_since < NO_LIMIT:
                break
            visits = _least_delays(day, van, path, limited, placement, visits[1].free + 1)
