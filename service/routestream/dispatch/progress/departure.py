"""Departure detection: what fixes say about a vehicle that should be standing still."""

import math
from typing import Final

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.stop import to_load
from routestream.dispatch.model.track import Fix
from routestream.dispatch.model.units import MINUTE, millis
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.progress.inference import depart, load_as_published
from routestream.dispatch.progress.machine import ProgressMachine
from routestream.dispatch.progress.position import apart_m, stand_at
from routestream.travel import TravelError, metres_between

_FASTEST_MPS: Final = 40
_STAYING_PUT: Final = 5 * MINUTE


def detect_departure(
    machine: ProgressMachine, vehicle: Vehicle, fix: Fix, outside_m: float, changes: Changes
) -> None:
    """Act on a fix of a vehicle that has no current stop, and so should be where it was left."""
    track, progress, shift_start = vehicle.track, vehicle.progress, vehicle.settings.hours[0]
    if progress.on_road and progress.parked and _return_to_depot(machine, vehicle, fix, changes):
        return
    distance_m = metres_between(fix.location, progress.location) or 0.0
    if distance_m <= outside_m and fix.location.index in (None, progress.location.index):
        track.away, track.seen_at_start = None, True
        return
    first = track.away = track.away or fix
    if progress.parked and fix.time < shift_start:  # not at work yet
        return
    goods = to_load(vehicle.route) if progress.depot else []
    if goods and first is fix:  # one fix is too little to put goods aboard
        return
    ready = max((millis(request.spec.ready_at or 0) for request in goods), default=0)
    left_empty = progress.parked and first.time < max(shift_start, ready)
    if goods and not (left_empty or track.seen_at_start or progress.shift.used):
        first_m = metres_between(first.location, progress.location)
        outward_m = math.inf if first_m is None else distance_m - first_m
        if abs(outward_m) <= outside_m and fix.time - first.time < _STAYING_PUT:
            return
        left_empty = outward_m <= outside_m or not _had_time(machine, vehicle, first)
    commuting = (
        progress.parked and progress.on_road and vehicle.route[:1] == [vehicle.settings.home]
    )
    if vehicle.timeline.stops and not (left_empty or commuting):
        left = max(first.time, progress.since)
        load_as_published(machine, vehicle, left, changes)
        depart(machine, vehicle, left, changes)
        progress.mark = None  # it was already on its way by then
    if progress.current_stop is None:
        _roam(machine, vehicle, fix, changes)


def _had_time(machine: ProgressMachine, vehicle: Vehicle, first: Fix) -> bool:
    """Whether a vehicle that was never seen at its depot can have come from there with goods."""
    progress = vehicle.progress
    begun = max(progress.since, vehicle.settings.hours[0], vehicle.busy_since)
    loading = progress.depot.service if progress.depot else 0
    driving = millis((metres_between(first.location, progress.location) or 0) / _FASTEST_MPS)
    return first.time - begun >= loading / 4 + driving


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
    vehicle.cargo.loading_from, vehicle.track.away = None, None
    changes.vehicle_changed(vehicle)


def _return_to_depot(
    machine: ProgressMachine, vehicle: Vehicle, fix: Fix, changes: Changes
) -> bool:
    depot = vehicle.settings.home
    anchor, radius_m = vehicle.track.anchor, machine.context.policy.arrival_radius_m
    parked = anchor is not None and fix.time - anchor.time >= MINUTE
    if apart_m(fix.location, depot.location) > radius_m * (2 if parked else 1):
        return False
    stand_at(machine.context, vehicle, depot.location, changes)
    vehicle.progress.depot, vehicle.track.seen_at_start = depot, True
    machine.cargo.unload(vehicle, depot, changes)
    changes.vehicle_changed(vehicle)
    return True
