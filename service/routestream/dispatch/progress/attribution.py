"""Which of a vehicle's stops a halt was for."""

import math
from collections.abc import Iterator
from typing import Final, NamedTuple

from routestream.dispatch.model.stop import LiveStop, Route
from routestream.dispatch.model.track import Dwell, Fix
from routestream.dispatch.model.units import MINUTE, SECOND, millis
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.progress.halts import Halt, speed_over
from routestream.dispatch.progress.position import apart_m

AT_THE_DOOR: Final = 0.5
"""The share of the arrival radius inside which the shortest stay will do."""
SERVICE_WITH_A_WALK: Final = 2 * MINUTE
"""A shorter service leaves no time to walk from beyond the arrival radius."""
WALKED_STAY: Final = 90 * SECOND
"""The shortest stay that counts from there."""

_SHORTEST_STAY: Final = 25 * SECOND
_LONGER_THAN_TRAFFIC: Final = 46 * SECOND
_SPARSE: Final = 15 * SECOND
_SPARSE_SHARE: Final = 0.875  # of a halt, which is all that fixes farther apart show
_LONG_ENOUGH: Final = 5 * MINUTE
_SHORT_GAP_M: Final = 200
_OFF_THE_PATH_M: Final = 15
_TRIGGER_M: Final = 80  # about how far a tracker that sends by distance moves in silence
_GAP_MARGIN: Final = 0.1
_MISSED_IN_A_ROW: Final = 2
_CRAWL_MPS: Final = 1
_UNEXPLAINED: Final = 15 * MINUTE


class _Claim(NamedTuple):
    stop: LiveStop
    distance_m: float


def attribute(vehicle: Vehicle, halt: Halt, radius_m: float) -> bool:
    """Add a halt to the dwells of the stops that it may be for. Returns whether there are any."""
    gap_m = apart_m(halt.start.location, halt.end.location)
    near = list(_near(vehicle, halt, gap_m, radius_m))
    claims = _admissible(vehicle, [c for c in near if _has_goods(vehicle, c.stop, near)], radius_m)
    if claims:
        _share_out(vehicle, halt, claims, radius_m)
    elif not halt.seen and _SHORT_GAP_M <= gap_m < math.inf:
        return _fill_gap(vehicle, halt, gap_m, radius_m)
    return bool(claims)


def _stay_needed(vehicle: Vehicle, stop: LiveStop, distance_m: float, radius_m: float) -> float:
    """How long the vehicle must stand this far from a stop to have served it."""
    service = vehicle.service_time(stop)
    if stop.kind == "depot":
        return _SHORTEST_STAY if distance_m <= radius_m else WALKED_STAY
    if distance_m > radius_m:
        return max(0.6 * service, WALKED_STAY) if service >= SERVICE_WITH_A_WALK else math.inf
    shortest = max(min(service * 4 // 5, _LONGER_THAN_TRAFFIC), _SHORTEST_STAY)
    if distance_m > AT_THE_DOOR * radius_m:
        shortest = MINUTE
    return min(max(service / 2, shortest), _LONG_ENOUGH)


def _near(vehicle: Vehicle, halt: Halt, gap_m: float, radius_m: float) -> Iterator[_Claim]:
    """The stops that the halt was near, in the order of the route."""
    progress, here = vehicle.progress, halt.start.location
    for stop in vehicle.stops:
        if stop.request is None and (stop.kind != "depot" or stop is not progress.current_stop):
            continue
        distance_m = apart_m(here, stop.location)
        if distance_m > max(2 * radius_m, _SHORT_GAP_M):
            continue
        if not halt.seen and gap_m < _SHORT_GAP_M:
            if _on_the_way(halt, gap_m, stop, distance_m):
                yield _Claim(stop, min(distance_m, AT_THE_DOOR * radius_m))
        elif distance_m <= radius_m:
            yield _Claim(stop, distance_m)
        elif distance_m <= 2 * radius_m and halt.seen:
            at_last_stop = not progress.on_road and stop.place != progress.place
            if not (at_last_stop and apart_m(here, progress.location) < distance_m):
                yield _Claim(stop, distance_m)


def _on_the_way(halt: Halt, gap_m: float, stop: LiveStop, from_start_m: float) -> bool:
    """Whether a stop lies between two fixes, or just ahead of the first, where a van may turn."""
    detour_m = from_start_m + apart_m(stop.location, halt.end.location) - gap_m
    if detour_m <= 2 * _OFF_THE_PATH_M or from_start_m <= 2 * _OFF_THE_PATH_M:
        return True
    if halt.came_from is None or not (before_m := apart_m(halt.came_from, halt.start.location)):
        return False
    # How far the stop is along the heading, by the law of cosines.
    behind_m, reach_m = apart_m(halt.came_from, stop.location), min(gap_m, _TRIGGER_M) / 2
    ahead_m = (behind_m**2 - before_m**2 - from_start_m**2) / (2 * before_m)
    return from_start_m**2 - 2 * ahead_m * reach_m + reach_m**2 <= (reach_m + _OFF_THE_PATH_M) ** 2


def _has_goods(vehicle: Vehicle, stop: LiveStop, near: list[_Claim]) -> bool:
    """False for a delivery whose goods the vehicle cannot have fetched yet."""
    request, track = stop.request, vehicle.track
    if request is None or stop.kind != "delivery" or request.aboard:
        return True
    source = request.stops[0]
    if source is stop:  # they start at a depot
        if vehicle.progress.depot is not None:
            return True
        source = vehicle.stops[0]
        if source.kind != "depot":
            return False
    paused = [*track.dwells, *(dwell.stop_id for dwell in track.unconfirmed)]
    return source.name in paused or any(claim.stop is source for claim in near)


def _admissible(vehicle: Vehicle, claims: list[_Claim], radius_m: float) -> list[_Claim]:
    """The likeliest stop first. Beside it, goods change hands only as the route has them do."""
    if len(claims) < 2:
        return claims
    stops, door_m = vehicle.stops, AT_THE_DOOR * radius_m
    first = min(claims, key=lambda claim: max(claim.distance_m, door_m))
    kept: list[_Claim] = []
    for claim in claims:
        follows = kept and stops.index(claim.stop) == stops.index(kept[-1].stop) + 1
        if claim is first or claim.stop is stops[0] or follows or _needs_no_room(claim.stop):
            kept.append(claim)
    return sorted(kept, key=lambda claim: max(claim.distance_m, door_m))


def _needs_no_room(stop: LiveStop) -> bool:
    return stop.kind == "visit" or bool(stop.request and stop.request.aboard)


def _share_out(vehicle: Vehicle, halt: Halt, claims: list[_Claim], radius_m: float) -> None:
    """Each address takes the time that it needs, and leaves the rest for the next."""
    spare, until = float(halt.length), _end_of(halt)
    had: dict[int, float] = {}
    for stop, distance_m in claims:
        known = stop.request.known if stop.request else 0
        opens = stop.start_after(max(halt.since, known)) if stop.request else halt.since
        open_for = halt.length if opens <= halt.since else min(halt.length, until - opens)
        if spare <= 0 and stop.place not in had:
            continue
        dwell = _dwell_at(vehicle, stop, halt, halt.since)
        needed = _stay_needed(vehicle, stop, distance_m, radius_m)
        if halt.end.time - halt.start.time > _SPARSE:
            needed *= _SPARSE_SHARE
        available = max(min(had.get(stop.place, spare), open_for), 0)
        if stop.place not in had:
            had[stop.place] = available
            spare -= min(available, max(vehicle.service_time(stop) * 0.75 - dwell.stood, 0))
        dwell.seen |= halt.seen or dwell.stood > 0
        if halt.seen and available > dwell.stood / 2:
            dwell.parked_at = halt.start.location
        dwell.stood += round(available)
        dwell.share += available / needed
        dwell.until, dwell.ample = until, dwell.stood >= vehicle.service_time(stop)


def _end_of(halt: Halt) -> int:
    return max(min(halt.since + halt.length, halt.end.time), halt.start.time)


def _dwell_at(vehicle: Vehicle, stop: LiveStop, halt: Halt, since: int) -> Dwell:
    dwells = vehicle.track.dwells
    if stop.name not in dwells:
        parked_at = halt.start.location if halt.seen else stop.location
        dwells[stop.name] = Dwell(stop.name, stop.location, parked_at, since, since, seen=halt.seen)
    return dwells[stop.name]


def _fill_gap(vehicle: Vehicle, halt: Halt, gap_m: float, radius_m: float) -> bool:
    """Take the next stops to have been made in a long gap, as far as its time allows."""
    start, end = halt.start, halt.end
    elapsed, here, driven_m = end.time - start.time, start.location, 0.0
    needed, idle, passed = _GAP_MARGIN * elapsed, 0, 0
    made: list[tuple[LiveStop, float]] = []
    for stop in _next_stops(vehicle):
        to_stop_m = driven_m + apart_m(here, stop.location)
        onward_m = apart_m(stop.location, end.location)
        path_m = to_stop_m + onward_m
        stay = _stay_needed(vehicle, stop, 0, radius_m)
        possible = path_m <= (1.3 if passed else 3) * gap_m + 2 * radius_m
        spare = elapsed - millis(path_m / speed_over(path_m, halt.cruise_mps)) if possible else 0
        if spare >= needed + stay and stop.start_after(start.time) <= start.time + spare:
            here, driven_m, needed, idle = stop.location, to_stop_m, needed + stay, spare
            made.append((stop, to_stop_m))
        elif stop.kind in ("pickup", "depot"):  # what follows may need its goods
            break
        elif made or onward_m <= to_stop_m or (passed := passed + 1) > _MISSED_IN_A_ROW:
            break  # and otherwise the vehicle is leaving this stop behind, so may be at the next
    if not made or idle > 2 * sum(vehicle.service_time(stop) for stop, _ in made) + _UNEXPLAINED:
        return False
    speed_mps = speed_over(driven_m + gap_m, halt.cruise_mps)
    for number, (stop, to_stop_m) in enumerate(made):
        since = start.time + millis(to_stop_m / speed_mps) + number * idle // len(made)
        until, distance_m = since + idle // len(made), apart_m(stop.location, end.location)
        if there := distance_m <= radius_m:  # it may only just have come
            since = until = end.time
        dwell = _dwell_at(vehicle, stop, halt, since)
        dwell.until, dwell.share, dwell.seen, dwell.distance_m = until, 1.0, there, distance_m
        if not there and to_stop_m <= 2 * radius_m < distance_m:  # no later fix need bear it out
            dwell.away = 1
    return True


def note_presence(vehicle: Vehicle, stop: LiveStop, fix: Fix, radius_m: float) -> None:
    """Count a fix near the current stop. However noisy they are, enough of them are a stay."""
    track = vehicle.track
    if track.near_since is None:
        track.near_since = fix.time
    stood = fix.time - stop.start_after(track.near_since)
    if stood >= max(_stay_needed(vehicle, stop, 0, radius_m), millis(2 * radius_m / _CRAWL_MPS)):
        dwell = Dwell(stop.name, stop.location, stop.location, track.near_since, fix.time)
        dwell = track.dwells.setdefault(stop.name, dwell)
        dwell.share, dwell.until, dwell.seen = max(dwell.share, 1.0), fix.time, True


def _next_stops(vehicle: Vehicle) -> Route:
    """Those that the vehicle may have made unseen: none, if its driver would have said so."""
    if vehicle.progress.shift.reports_stops:
        return []
    stops: Route = []
    for stop in vehicle.stops:
        if stop.request is None and (stop.kind != "depot" or stops or vehicle.progress.parked):
            break
        if stop.name not in vehicle.track.dwells:
            stops.append(stop)
    return stops
