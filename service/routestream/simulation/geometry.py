"""Distances and driving times, worked out apart from the planner's own."""

import math
from collections.abc import Callable, Sequence

from routestream_schemas import Location, StraightTravel, TrafficPeriod

EARTH_RADIUS_M = 6_371_008.8

Legs = Callable[[Location, Location], tuple[float, float]]
"""The metres, and the seconds without traffic, from one place to another."""


def metres_apart(a: Location, b: Location) -> float | None:
    """As the crow flies, or None if the two have no coordinates of one kind."""
    if a.x is not None and a.y is not None and b.x is not None and b.y is not None:
        return math.hypot(a.x - b.x, a.y - b.y)
    if a.lat is None or a.lon is None or b.lat is None or b.lon is None:
        return None
    north, east = math.radians(b.lat - a.lat), math.radians(b.lon - a.lon)
    narrowing = math.cos(math.radians(a.lat)) * math.cos(math.radians(b.lat))
    chord = math.sqrt(math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2)
    return 2 * EARTH_RADIUS_M * math.asin(min(chord, 1))


def straight_legs(travel: StraightTravel) -> Legs:
    """The legs of a fleet that drives straight lines."""

    def leg(a: Location, b: Location) -> tuple[float, float]:
        metres = (metres_apart(a, b) or 0) * travel.detour
        return metres, metres * 3.6 / travel.speed_kmh

    return leg


def part_way(a: Location, b: Location, share: float) -> Location:
    """The point `share` of the way from `a` to `b`. Between matrix indices, the nearer one."""
    if a.index is None and b.index is None:
        if a.x is not None and a.y is not None and b.x is not None and b.y is not None:
            return Location(x=a.x + share * (b.x - a.x), y=a.y + share * (b.y - a.y))
        if a.lat is not None and a.lon is not None and b.lat is not None and b.lon is not None:
            east = _wrapped(b.lon - a.lon)
            return Location(lat=a.lat + share * (b.lat - a.lat), lon=_wrapped(a.lon + share * east))
    return a if share < 0.5 else b


def shifted(place: Location, east_m: float, north_m: float) -> Location:
    """The location that lies this many metres east and north of a place."""
    if place.index is not None:
        return place
    if place.lat is None or place.lon is None:
        return Location(x=(place.x or 0) + east_m, y=(place.y or 0) + north_m)
    lat = place.lat + math.degrees(north_m / EARTH_RADIUS_M)
    east = math.degrees(east_m / EARTH_RADIUS_M) / max(math.cos(math.radians(place.lat)), 0.01)
    return Location(lat=round(min(max(lat, -90), 90), 6), lon=round(_wrapped(place.lon + east), 6))


def heading(a: Location, b: Location) -> float | None:
    """In degrees, clockwise from north."""
    if a.x is not None and a.y is not None and b.x is not None and b.y is not None:
        east, north = b.x - a.x, b.y - a.y
    elif a.lat is not None and a.lon is not None and b.lat is not None and b.lon is not None:
        east, north = _wrapped(b.lon - a.lon) * math.cos(math.radians(a.lat)), b.lat - a.lat
    else:
        return None
    return round(math.degrees(math.atan2(east, north))) % 360


def arrival_time(leave: float, free_flow_s: float, traffic: Sequence[TrafficPeriod]) -> float:
    """When a drive ends. Where periods overlap, the slowest holds."""
    now, left = leave, free_flow_s
    for change in sorted({t for p in traffic for t in (p.start, p.end) if t > leave}):
        factor = max((p.factor for p in traffic if p.start <= now < p.end), default=1.0)
        if left * factor <= change - now:
            return now + left * factor
        left -= (change - now) / factor
        now = change
    return now + left


def _wrapped(degrees: float) -> float:
    return (degrees + 180) % 360 - 180
