"""Halts in traffic and parking, with the sizes that real couriers' traces show."""

import math
import random

from routestream.simulation.geometry import shifted
from routestream.simulation.scenario import Habits
from routestream_schemas import Location

Profile = tuple[tuple[float, float], ...]
"""Points of (share of a drive's time, share of its distance), with a steady speed between."""

STEADY: Profile = ((0, 0), (1, 1))

# In the GOAL traces a halt lasts 10 s at the median, and one in fifty lasts over a minute.
_MEDIAN_HALT_S, _HALT_SPREAD = 10, 0.9
_CRAWL_SHARE, _CRAWL_M, _CRAWL_MPS = 0.15, 150, 3
_MOST_TIME_HELD_UP = 0.4
_PARKING_SPREAD, _FARTHEST_PARKING_M = 0.6, 60
_ROUND_THE_CORNER_M = (80, 140)


def drive_profile(metres: float, seconds: float, habits: Habits, rng: random.Random) -> Profile:
    """Draw the halts and crawls of one drive."""
    if not (habits.halts_per_km and metres and seconds):
        return STEADY
    holdups: list[tuple[float, float, float]] = []  # from where, how far, how long
    reached = held = crawled = 0.0
    while (reached := reached + 1000 * rng.expovariate(habits.halts_per_km)) < metres - _CRAWL_M:
        length, duration = 0.0, rng.lognormvariate(math.log(_MEDIAN_HALT_S), _HALT_SPREAD)
        if rng.random() < _CRAWL_SHARE:
            length, duration = _CRAWL_M, _CRAWL_M / _CRAWL_MPS
        if held + duration <= _MOST_TIME_HELD_UP * seconds:
            holdups.append((reached, length, duration))
            reached, held, crawled = reached + length, held + duration, crawled + length
    seconds_per_metre = (seconds - held) / (metres - crawled)
    points = [(0.0, 0.0)]
    for start, length, duration in holdups:
        time = points[-1][0] + (start - points[-1][1]) * seconds_per_metre
        points += [(time, start), (time + duration, start + length)]
    return (*((time / seconds, way / metres) for time, way in points), (1, 1))


def parking_place(door: Location, habits: Habits, rng: random.Random) -> Location:
    """Draw where the vehicle stands while its driver serves a door."""
    if habits.corner_rate and rng.random() < habits.corner_rate:
        metres = rng.uniform(*_ROUND_THE_CORNER_M)
    elif habits.parking_m:
        metres = rng.lognormvariate(math.log(habits.parking_m), _PARKING_SPREAD)
        metres = min(metres, max(_FARTHEST_PARKING_M, habits.parking_m))
    else:
        return door
    angle = rng.uniform(0, math.tau)
    return shifted(door, metres * math.cos(angle), metres * math.sin(angle))
