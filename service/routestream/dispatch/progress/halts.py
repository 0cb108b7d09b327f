"""Halt detection: where a vehicle has spent time that its driving does not account for.

Fixes that lie close together count as one, so noise and the rate of fixes hardly matter. Between
one such cluster and the next, the time that the distance does not explain is a halt. That holds
whether the tracker kept sending, fell asleep, or sends only when it has moved. The sizes here were
fitted to real couriers' traces (`benchmarks/goal`).
"""

import math
from typing import Final, NamedTuple

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.track import Fix, Track
from routestream.dispatch.model.units import SECOND, metres, millis, seconds
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.progress.position import apart_m
from routestream_schemas import Location

CLUSTER_M: Final = 30
SHORTEST_HALT: Final = 10 * SECOND
WALKING_MPS: Final = 2

_SLOWEST_DRIVING_MPS: Final = 1.2
# Pulling away and turning keep a short stretch slow. That limit fades as it gets longer.
_SHORT_STRETCH_MPS: Final = 5.5
_SHORT_STRETCH_M: Final = 140
_JITTER_M: Final = 60


class Halt(NamedTuple):
    """Time that a vehicle spent not driving, at or after `start` and before `end`."""

    since: int
    length: int
    start: Fix
    end: Fix
    seen: bool
    """It is known to have been at `start`. If not, it was anywhere on the way to `end`."""
    cruise_mps: float
    """The speed at which the vehicle has lately been driving."""
    came_from: Location | None = None
    mean_mps: float = 0
    """Over the halt and the driving together."""


def detect_halt(
    context: Context, vehicle: Vehicle, fix: Fix, cluster_m: float, moved_m: float | None
) -> Halt | None:
    """Take in a fix, `moved_m` from the one before. Returns the halt that it ends, if any."""
    track = vehicle.track
    anchor, latest = track.anchor, track.latest
    if anchor is None or latest is None:
        progress, moved_m = vehicle.progress, None
        if not progress.driving:
            track.anchor = track.latest = fix
            return None
        anchor = latest = track.anchor = Fix(progress.location, progress.since)
    if moved_m is None or anchor is not latest:
        moved_m = apart_m(anchor.location, fix.location)
    track.latest = fix
    if moved_m <= cluster_m:
        return None
    came_from, elapsed = track.came_from, fix.time - anchor.time
    track.anchor, track.came_from = fix, latest.location
    halt = None
    if moved_m < 2 * cluster_m and came_from and apart_m(came_from, fix.location) <= cluster_m:
        halt = Halt(anchor.time, elapsed, latest, fix, True, _SHORT_STRETCH_MPS)  # noise
    elif elapsed >= SHORTEST_HALT:
        halt = _halt_between(context, vehicle, (anchor, latest, fix), moved_m, came_from)
    if halt is None and elapsed and moved_m < math.inf:
        track.speeds_mps = track.speeds_mps[1], moved_m * SECOND / elapsed
    return halt


def halt_so_far(track: Track, until: int) -> Halt | None:
    """The halt that the vehicle is making. If its tracker fell asleep, that lasted `until` then."""
    anchor, latest = track.anchor, track.latest
    if anchor is None or latest is None:
        return None
    asleep = latest.speed_mps == 0 or (latest is anchor and latest.speed_mps is None)
    end = latest._replace(time=max(until, latest.time)) if asleep else latest
    length = end.time - anchor.time
    return (
        Halt(anchor.time, length, latest, end, True, WALKING_MPS)
        if length >= SHORTEST_HALT
        else None
    )


def speed_over(distance_m: float, cruise_mps: float) -> float:
    """The mean speed over a stretch that begins or ends with a halt."""
    limit_mps = _SHORT_STRETCH_MPS + (distance_m / _SHORT_STRETCH_M) ** 2
    return max(min(cruise_mps, limit_mps), _SLOWEST_DRIVING_MPS)


def note_slow_driving(track: Track, halt: Halt) -> None:
    """Take a halt that was at no stop for traffic, which may well last as far as the next stop."""
    if _SLOWEST_DRIVING_MPS <= halt.mean_mps < math.inf:
        track.speeds_mps = track.speeds_mps[1], halt.mean_mps


def _halt_between(
    context: Context,
    vehicle: Vehicle,
    fixes: tuple[Fix, Fix, Fix],
    moved_m: float,
    came_from: Location | None,
) -> Halt | None:
    anchor, latest, fix = fixes
    cruise_mps = max(vehicle.track.speeds_mps) or _planned_speed(context, vehicle)
    if latest.speed_mps and fix.speed_mps and min(latest.speed_mps, fix.speed_mps) >= 1:
        cruise_mps = min(cruise_mps, max(latest.speed_mps, fix.speed_mps))
    speed_mps = speed_over(moved_m, cruise_mps)
    length = 0 if moved_m == math.inf else fix.time - anchor.time - millis(moved_m / speed_mps)
    stood = 0
    if latest is not anchor:
        drift_m = apart_m(anchor.location, latest.location)
        stood = latest.time - anchor.time - millis(drift_m / speed_mps)
    if (length := max(length, stood)) < SHORTEST_HALT:
        return None
    seen = 2 * stood >= length or moved_m < _JITTER_M or latest.speed_mps == 0
    mean_mps = moved_m / seconds(fix.time - anchor.time)
    return Halt(anchor.time, length, latest, fix, seen, cruise_mps, came_from, mean_mps)


def _planned_speed(context: Context, vehicle: Vehicle) -> float:
    """As the crow flies, toward its next stop."""
    progress = vehicle.progress
    for stop in vehicle.stops[:2]:
        leg = context.leg(vehicle, progress.place, stop.place)
        if leg.duration:
            straight_m = min(apart_m(progress.location, stop.location), metres(leg.distance))
            return straight_m / seconds(leg.duration) / vehicle.pace.driving
    return _SHORT_STRETCH_MPS
