"""Departure detection: what fixes say about a vehicle that should be standing still."""

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.stop import to_load
from routestream.dispatch.model.track import Fix
from routestream.dispatch.model.units import millis
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.progress.inference import depart, load_as_published
from routestream.dispatch.progress.machine import ProgressMachine
from routestream.dispatch.progress.position import apart_m, stand_at
from routestream.travel import TravelError, metres_between


def detect_departure(
    machine: ProgressMachine, vehicle: Vehicle, fix: Fix, outside_m: float, changes: Changes
) -> None:
    """Act on a fix of a vehicle that has no current stop, and so should be where it was left."""
    track, progress, shift_start = vehicle.track, vehicle.progress, vehicle.settings.hours[0]
    if progress.on_road and progress.parked and _return_to_depot(machine, vehicle, fix, changes):
        return
    distance_m = metres_between(fix.location, progress.location) or 0.0
    if distance_m <= outside_m and fix.location.index in (None, progress.location.index):
        track.away_since = None
        return
    if progress.parked and fix.time < shift_start:  # not at work yet
        track.away_since = track.away_since or fix.time
        return
    goods = to_load(vehicle.route) if progress.depot else []
    if goods and track.away_since is None:  # one fix is too little to put goods aboard
        track.away_since = fix.time
        return
    left = max(track.away_since or fix.time, progress.since)
    ready = max((millis(request.spec.ready_at or 0) for request in goods), default=0)
    left_empty = progress.parked and (track.away_since or fix.time) < max(shift_start, ready)
    if vehicle.timeline.stops and not left_empty:
        load_as_published(machine, vehicle, left, changes)
        depart(machine, vehicle, left, changes)
    if progress.current_stop is None:
        _roam(machine, vehicle, fix, changes)


def _roam(machine: ProgressMachine, vehicle: Vehicle, fix: Fix, changes: Changes) -> None:
    """It has moved with nothing to drive to. Whatever it is to load, it must now go and fetch."""
    progress = vehicle.progress
    try:
        stand_at(machine.context, vehicle, fix.location, changes, on_road=True)
    except TravelError:
        return
    if progress.depot and to_load(vehicle.route):
        machine.routes.insert(vehicle, 0, progress.depot)
    progress.depot, progress.just_finished = None, False
    vehicle.cargo.loading_from, vehicle.track.away_since = None, None
    changes.vehicle_changed(vehicle)


def _return_to_depot(
    machine: ProgressMachine, vehicle: Vehicle, fix: Fix, changes: Changes
) -> bool:
    depot = vehicle.settings.home
    if apart_m(fix.location, depot.location) > machine.context.policy.arrival_radius_m:
        return False
    stand_at(machine.context, vehicle, depot.location, changes)
    vehicle.progress.depot = depot
    machine.cargo.unload(vehicle, depot, changes)
    changes.vehicle_changed(vehicle)
    return True
