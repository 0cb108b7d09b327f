"""Locations as points in space, and the mistakes that people make with coordinates."""

import math
from collections.abc import Iterable

from routestream_schemas import Location

EARTH_RADIUS_M = 6_371_008.8
_HALF_RAD = math.pi / 360  # half a degree

FAR_M = 500_000
"""No location nearer than this to its fleet is called a mistake."""

Point = tuple[float, float, float]


def on_globe(lat: float, lon: float) -> Point:
    """In metres from the earth's centre, so that no pole or date line is a special case."""
    phi, theta = math.radians(lat), math.radians(lon)
    ring = EARTH_RADIUS_M * math.cos(phi)
    return ring * math.cos(theta), ring * math.sin(theta), EARTH_RADIUS_M * math.sin(phi)


def point_of(location: Location) -> Point | None:
    """In metres; `None` for an index with no coordinates beside it."""
    if location.lat is not None and location.lon is not None:
        return on_globe(location.lat, location.lon)
    if location.x is not None and location.y is not None:
        return location.x, location.y, 0.0
    return None


def metres_between(a: Location, b: Location) -> float | None:
    """As the crow flies; `None` unless both have coordinates of one kind.

    On the globe this is the chord, which is 1 m shorter than the arc at 100 km and 0.1% at 1,000.
    """
    lat, lon, to_lat, to_lon = a.lat, a.lon, b.lat, b.lon
    if lat is not None and lon is not None and to_lat is not None and to_lon is not None:
        # The chord between the two points `on_globe`, with half of the trigonometry.
        north, east = math.sin((to_lat - lat) * _HALF_RAD), math.sin((to_lon - lon) * _HALF_RAD)
        rings = math.cos(2 * lat * _HALF_RAD) * math.cos(2 * to_lat * _HALF_RAD)
        return 2 * EARTH_RADIUS_M * math.sqrt(north * north + rings * east * east)
    if a.x is None or a.y is None or b.x is None or b.y is None:
        return None
    return math.hypot(a.x - b.x, a.y - b.y)


def likely_mistake(
    location: Location, near: Iterable[Location], *, beyond_m: float = 0
) -> str | None:
    """Why `location` is not where its sender meant, given that it should be `near` one of these."""
    lat, lon = location.lat, location.lon
    homes = [on_globe(at.lat, at.lon) for at in near if at.lat is not None and at.lon is not None]
    if lat is None or lon is None or not homes:
        return None

    def away(point: Point) -> float:
        return min(math.dist(point, home) for home in homes)

    distance = away(on_globe(lat, lon))
    if distance <= beyond_m:
        return None
    if abs(lat) < 1e-3 and abs(lon) < 1e-3:
        return "the location is (0, 0), which usually means that its coordinates are missing"
    if abs(lon) <= 90 and away(on_globe(lon, lat)) < distance / 5:
        return (
            f"lat {lat} and lon {lon} are probably swapped: "
            f"as given, the location is {distance / 1000:,.0f} km from the fleet"
        )
    return None
