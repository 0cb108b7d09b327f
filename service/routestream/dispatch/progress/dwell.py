"""Dwell detection: a stop is done when fixes show that the vehicle has arrived, stayed and left."""

from typing import Final

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.stop import LiveStop
from routestream.dispatch.model.track import Dwell, Fix
from routestream.dispatch.model.units import MINUTE, SECOND
from routestream.dispatch.model.vehicle import Source, Vehicle
from routestream.dispatch.progress.attribution import SERVICE_WITH_A_WALK, WALKED_STAY, attribute
from routestream.dispatch.progress.halts import CLUSTER_M, WALKING_MPS, halt_so_far
from routestream.dispatch.progress.inference import depart, reach
from routestream.dispatch.progress.machine import ProgressMachine
from routestream.dispatch.progress.position import apart_m

_STANDING: Final = 20 * SECOND
_SELDOM_M: Final = 300
_UNCONFIRMED_KEPT: Final = 4


def detect_arrival(
    machine: ProgressMachine,
    vehicle: Vehicle,
    stop: LiveStop,
    fix: Fix,
    distance_m: float,
    changes: Changes,
) -> None:
    """Act on a fix within twice the arrival radius of the stop that the vehicle is driving to."""
    track, progress = vehicle.track, vehicle.progress
    since = max((track.anchor or fix).time, progress.since)
    if distance_m <= machine.context.policy.arrival_radius_m:
        slow = fix.speed_mps is not None and fix.speed_mps < WALKING_MPS
        needs_no_stay = stop.request is None and not stop.service
        # A tracker that seldom speaks may now fall asleep. If it drives on, the arrival is undone.
        before = track.came_from if track.anchor is fix and fix.speed_mps is None else None
        if before and stop.name not in track.dwells:
            slow |= apart_m(before, fix.location) > _SELDOM_M
        arrived = slow or needs_no_stay or fix.time - since >= _STANDING
    else:
        arrived = (
            fix.time - since >= WALKED_STAY
            and (stop.request is None or vehicle.service_time(stop) >= SERVICE_WITH_A_WALK)
            and apart_m(fix.location, progress.location) > distance_m
        )
    if not arrived:
        return
    if stop.kind == "end":
        machine.finish(vehicle, stop, fix.time, Source.FIXES, changes)
        return
    dwell = Dwell(stop.name, stop.location, fix.location, since, fix.time)
    dwell = track.dwells.setdefault(stop.name, dwell)
    dwell.seen = True
    machine.arrive(vehicle, stop, max(dwell.since, progress.since), Source.FIXES, changes)


def detect_leaving(
    machine: ProgressMachine, vehicle: Vehicle, fix: Fix, accuracy_m: float, changes: Changes
) -> None:
    """End the dwells that this fix shows to be over, and finish the stops that they served."""
    radius_m, dwells = machine.context.policy.arrival_radius_m, vehicle.track.dwells
    over = [each for each in dwells.values() if _is_over(vehicle, each, fix, radius_m, accuracy_m)]
    if over and _settle(machine, vehicle, over, changes):
        depart(machine, vehicle, vehicle.progress.since, changes)


def end_dwells(
    machine: ProgressMachine, vehicle: Vehicle, reported: LiveStop, left_by: int, changes: Changes
) -> None:
    """End the dwells on a report from elsewhere, or of a break, before fixes can.

    To get there by the time of the report, the vehicle `left_by` then.
    """
    track, radius_m = vehicle.track, machine.context.policy.arrival_radius_m
    if vehicle.progress.arrival_reported or track.latest is None:
        return
    if reported.kind != "break" and apart_m(reported.location, track.latest.location) <= radius_m:
        halt = None  # it is for the reported stop
    else:
        halt = halt_so_far(track, left_by)
    if halt and attribute(vehicle, halt, radius_m):
        track.anchor = track.latest = halt.end
    over = [
        dwell
        for dwell in track.dwells.values()
        if dwell.share >= 1
        and dwell.seen
        and (reported.kind == "break" or apart_m(reported.location, dwell.door) > 2 * radius_m)
    ]
    _settle(machine, vehicle, over, changes)


def _is_over(vehicle: Vehicle, dwell: Dwell, fix: Fix, radius_m: float, accuracy_m: float) -> bool:
    """One fix outside may be a wild one, so it takes two unless the work must be done by now."""
    before_m, distance_m = dwell.distance_m, apart_m(fix.location, dwell.door)
    dwell.distance_m = distance_m
    if not dwell.seen and not dwell.stood:  # placed in a long gap, which the next fix bears out
        if distance_m < before_m - CLUSTER_M:
            dwell.share = 0
            return True
        dwell.away += 1
        return dwell.away > 1 and distance_m > radius_m
    inside_m = radius_m + accuracy_m
    if distance_m <= inside_m or apart_m(fix.location, dwell.parked_at) <= inside_m:
        dwell.away = 0
        return False
    far = distance_m > inside_m + radius_m
    if fix.speed_mps == 0 and not (far and dwell.away):  # it may be parked round the corner
        dwell.away = int(far)
        return False
    dwell.away += 1
    if dwell.away > 1:
        return far or (dwell.share >= 1 and distance_m > before_m + CLUSTER_M / 2)
    return dwell.share >= 1 and (dwell.ample or not dwell.seen)


def _settle(
    machine: ProgressMachine, vehicle: Vehicle, over: list[Dwell], changes: Changes
) -> bool:
    """Serve or give up the stops of dwells that are over. Returns whether the vehicle moved on."""
    track, progress, moved_on = vehicle.track, vehicle.progress, False
    order = {stop.name: number for number, stop in reversed(list(enumerate(vehicle.stops)))}
    for dwell in sorted(over, key=lambda each: (each.since, order.get(each.stop_id, 0))):
        track.dwells.pop(dwell.stop_id, None)
        if (stop := _stop_of(vehicle, dwell)) is None:
            continue
        in_turn = stop is progress.current_stop or moved_on
        at_it = stop is progress.current_stop and not progress.driving
        served = dwell.share >= 1 or (stop.kind == "depot" and at_it)
        # A driver who reports stops has not made one out of turn, until they miss a second report.
        trusted = not progress.shift.reports_stops or any(d.share >= 1 for d in track.unconfirmed)
        if served and (in_turn or trusted):
            progress.shift.reports_stops &= bool(in_turn)
            _confirm_earlier(machine, vehicle, stop, dwell, changes)
            _serve(machine, vehicle, stop, dwell, changes)
            moved_on = True
            continue
        if served or dwell.stood >= max(MINUTE, vehicle.service_time(stop) / 3):
            track.unconfirmed = [*track.unconfirmed, dwell][-_UNCONFIRMED_KEPT:]
        if at_it and not progress.arrival_reported:
            machine.put_back(vehicle, changes)
            depart(machine, vehicle, progress.since, changes)
    return moved_on


def _confirm_earlier(
    machine: ProgressMachine, vehicle: Vehicle, stop: LiveStop, dwell: Dwell, changes: Changes
) -> None:
    """A driver who has gone on to a later stop was done with the ones at which they paused."""
    track, stops = vehicle.track, vehicle.stops
    passed = stops[: stops.index(stop)]
    unconfirmed, track.unconfirmed = track.unconfirmed, []
    for earlier in unconfirmed:
        other = _stop_of(vehicle, earlier)
        apart = earlier.until <= dwell.since
        if other and other is not stop and apart and (other in passed or earlier.share >= 1):
            _serve(machine, vehicle, other, earlier, changes)


def _serve(
    machine: ProgressMachine, vehicle: Vehicle, stop: LiveStop, dwell: Dwell, changes: Changes
) -> None:
    progress = vehicle.progress
    source, since = Source.FIXES if dwell.seen else Source.DEDUCTION, dwell.since
    if since == dwell.until:  # its one fix there came as it left
        source, since = Source.DEDUCTION, since - vehicle.service_time(stop)
    arrival = max(since, progress.known_at)
    reach(machine, vehicle, stop, arrival, changes)
    if progress.driving:
        machine.arrive(vehicle, stop, arrival, source, changes)
    machine.finish(vehicle, stop, max(dwell.until, progress.arrived or 0), source, changes)


def _stop_of(vehicle: Vehicle, dwell: Dwell) -> LiveStop | None:
    stops = vehicle.stops
    return next((s for s in stops if s.name == dwell.stop_id and s.location == dwell.door), None)
