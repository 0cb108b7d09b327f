"""What a believed fix says about a vehicle's progress. No solver is called here."""

from typing import Final

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.stop import LiveStop
from routestream.dispatch.model.track import Dwell, Fix
from routestream.dispatch.model.units import MINUTE, millis
from routestream.dispatch.model.vehicle import Mark, Source, Vehicle
from routestream.dispatch.progress.attribution import AT_THE_DOOR, attribute, note_presence
from routestream.dispatch.progress.departure import detect_departure
from routestream.dispatch.progress.dwell import detect_arrival, detect_leaving
from routestream.dispatch.progress.halts import CLUSTER_M, Halt, detect_halt, note_slow_driving
from routestream.dispatch.progress.inference import break_counts
from routestream.dispatch.progress.machine import ProgressMachine
from routestream.dispatch.progress.position import apart_m, sight

_NEAR: Final = 1.25  # times the radius, which noise seldom passes
_LONG_GAP: Final = 2 * MINUTE


def follow(
    machine: ProgressMachine,
    vehicle: Vehicle,
    fix: Fix,
    moved_m: float | None,
    accuracy_m: float,
    changes: Changes,
) -> None:
    """Hand a fix to the detectors. If known, it is `moved_m` from the track's `latest`."""
    context, progress, track = machine.context, vehicle.progress, vehicle.track
    radius_m = context.policy.arrival_radius_m
    if precise := accuracy_m <= radius_m:
        cluster_m = CLUSTER_M if radius_m * AT_THE_DOOR > CLUSTER_M else radius_m * AT_THE_DOOR
        if accuracy_m > cluster_m / 2:
            cluster_m = 2 * accuracy_m
        halt = detect_halt(context, vehicle, fix, cluster_m, moved_m)
        if halt and not (
            _is_explained(vehicle, halt, radius_m)
            or attribute(vehicle, halt, radius_m)
            or _ends_at_a_door(vehicle, halt, radius_m)
        ):
            note_slow_driving(track, halt)
    if track.dwells:
        detect_leaving(machine, vehicle, fix, accuracy_m, changes)
    if (stop := progress.current_stop) is None:
        detect_departure(machine, vehicle, fix, 2 * radius_m + accuracy_m, changes)
        if (stop := progress.current_stop) is None:
            return
    distance_m = apart_m(fix.location, stop.location)
    if distance_m > _NEAR * radius_m:
        track.near_since = None
    elif precise and distance_m <= radius_m and stop.request:
        note_presence(vehicle, stop, fix, radius_m)
    if progress.driving:
        if precise and distance_m <= 2 * radius_m:
            detect_arrival(machine, vehicle, stop, fix, distance_m, changes)
    elif stop.kind == "break":
        if _break_is_over(vehicle, stop, fix, away=distance_m > 2 * radius_m + accuracy_m):
            machine.finish(vehicle, stop, fix.time, Source.FIXES, changes)
    elif stop.kind == "depot" and stop.name not in track.dwells:  # its driver reported arriving
        since = progress.arrived or fix.time
        track.dwells[stop.name] = Dwell(stop.name, stop.location, stop.location, since, fix.time)


def plan_from(machine: ProgressMachine, vehicle: Vehicle, fix: Fix, changes: Changes) -> None:
    """Plan a driving vehicle's present leg from its latest fix."""
    context, progress = machine.context, vehicle.progress
    stop = progress.current_stop
    if not (stop and progress.driving and sight(context, vehicle, fix.location)):
        return
    remaining = context.leg(vehicle, vehicle.track.place or 0, stop.place).duration
    machine.learner.sighted(vehicle, Mark(fix.time, remaining), changes)
    if _arrival_holds(context, vehicle, fix.time, remaining):
        changes.times_drifted(vehicle)
    else:
        changes.times_moved(vehicle)


def _break_is_over(vehicle: Vehicle, stop: LiveStop, fix: Fix, *, away: bool) -> bool:
    """To cut short a break that the driver has reported, two fixes must show the van moving."""
    track, progress = vehicle.track, vehicle.progress
    before, track.away = track.away, fix if away else None
    if not (away and break_counts(vehicle, stop, fix.time)):
        return False
    if not progress.arrival_reported or fix.time >= progress.since + stop.service:
        return True
    return before is not None and apart_m(before.location, fix.location) > 2 * CLUSTER_M


def _is_explained(vehicle: Vehicle, halt: Halt, radius_m: float) -> bool:
    """Whether the halt was for loading or for a break."""
    progress = vehicle.progress
    stop = progress.current_stop
    resting = stop is not None and stop.kind == "break"
    if not (resting or (progress.depot and vehicle.has_depot_work(vehicle.route))):
        return False
    return apart_m(halt.start.location, progress.location) <= 2 * radius_m


def _ends_at_a_door(vehicle: Vehicle, halt: Halt, radius_m: float) -> bool:
    """Whether a long gap ends at a stop. Time lost in it is then no sign of slow traffic."""
    return halt.end.time - halt.start.time >= _LONG_GAP and any(
        stop.request and apart_m(halt.end.location, stop.location) <= radius_m
        for stop in vehicle.stops[:2]
    )


def _arrival_holds(context: Context, vehicle: Vehicle, time: int, remaining: int) -> bool:
    """Whether the arrival that was last published is still within the tolerance."""
    if vehicle.published is None or not vehicle.published.stops:
        return False
    arrival = context.traffic.arrival(time, round(remaining * vehicle.pace.driving))
    published = millis(vehicle.published.stops[0].arrival)
    return abs(max(arrival, context.now) - published) <= millis(context.policy.eta_tolerance_s)
