"""Dwell detection: a stop is done when fixes show that the vehicle has arrived, stayed and left.

It arrives inside the fleet's `arrival_radius_m`, and has left only when two fixes in a row lie
beyond twice that.
"""

from typing import Final

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.stop import LiveStop
from routestream.dispatch.model.track import Dwell, Fix
from routestream.dispatch.model.units import MINUTE, SECOND, millis
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.progress.inference import depart, reach
from routestream.dispatch.progress.machine import ProgressMachine
from routestream.dispatch.progress.position import apart_m

_SHORTEST_DWELL: Final = 30 * SECOND
_LONG_ENOUGH: Final = 5 * MINUTE
_SHORTEST_DWELL_OUT_OF_TURN: Final = 2 * MINUTE
_WALKING_MPS: Final = 2
_TOWN_MPS: Final = 8


def detect_dwell(
    machine: ProgressMachine,
    vehicle: Vehicle,
    current: LiveStop,
    fix: Fix,
    inside_m: float,
    changes: Changes,
) -> None:
    """Begin a dwell if the fix is at the current stop, or the vehicle has halted at a later one."""
    track, progress = vehicle.track, vehicle.progress
    if apart_m(fix.location, current.location) <= inside_m:
        if current.kind == "end":
            machine.finish(vehicle, current, fix.time, changes)
            return
        track.dwell = Dwell(current.name, fix.time, fix.time)
        if progress.driving and fix.speed_mps is not None and fix.speed_mps < _WALKING_MPS:
            machine.arrive(vehicle, current, fix.time, changes)
    elif progress.shift.reports_stops or apart_m(fix.location, progress.location) <= 3 * inside_m:
        # It is not taken to be at a stop out of turn if the driver would have said so, or if it
        # may still be at its last one.
        track.halt = None
    elif track.halt is None or apart_m(fix.location, track.halt.location) > inside_m:
        track.halt = fix
    elif fix.time - track.halt.time >= MINUTE:  # only a halted vehicle is worth the whole route
        for stop in vehicle.route:
            if stop.request and apart_m(fix.location, stop.location) <= inside_m:
                track.dwell = Dwell(stop.name, track.halt.time, fix.time)
                break
        track.halt = fix


def continue_dwell(
    machine: ProgressMachine,
    vehicle: Vehicle,
    dwell: Dwell,
    fix: Fix,
    outside_m: float,
    changes: Changes,
) -> None:
    """Lengthen the dwell with this fix, or end it if the vehicle has left."""
    progress = vehicle.progress
    stop = next((stop for stop in vehicle.stops if stop.name == dwell.stop_id), None)
    if stop is None:
        vehicle.track.dwell = None
        return
    distance_m = apart_m(fix.location, stop.location)
    if distance_m <= outside_m:
        dwell.left = None
        if distance_m <= machine.context.policy.arrival_radius_m:
            dwell.until = fix.time
            if stop is progress.current_stop and progress.driving:
                machine.arrive(vehicle, stop, max(dwell.since, progress.since), changes)
    elif dwell.left is None:
        dwell.left = dwell.until
        if dwell.until - dwell.since >= _SHORTEST_DWELL and distance_m < float("inf"):
            dwell.left = max(dwell.until, fix.time - millis(distance_m / _TOWN_MPS))
    else:
        vehicle.track.dwell = None
        _leave(machine, vehicle, stop, dwell.since, dwell.left, changes)


def end_dwell(
    machine: ProgressMachine, vehicle: Vehicle, reported: LiveStop, changes: Changes
) -> None:
    """End the dwell on a report from elsewhere, or of a break, before two fixes can."""
    progress, dwell = vehicle.progress, vehicle.track.dwell
    stop = progress.current_stop
    if not (stop and stop.request and dwell and dwell.stop_id == stop.name):
        return
    next_door = apart_m(reported.location, stop.location) <= machine.context.policy.arrival_radius_m
    if progress.arrival_reported or (reported.request and next_door):  # it may be for that stop
        return
    if dwell.until - stop.start_after(dwell.since) >= _dwell_needed(stop):
        machine.finish(vehicle, stop, max(dwell.left or dwell.until, progress.since), changes)


def _leave(
    machine: ProgressMachine,
    vehicle: Vehicle,
    stop: LiveStop,
    since: int,
    left: int,
    changes: Changes,
) -> None:
    progress, radius_m = vehicle.progress, machine.context.policy.arrival_radius_m
    needed, arrived = _dwell_needed(stop), progress.arrived is not None
    if stop is not progress.current_stop:
        needed = max(stop.service + stop.setup, _SHORTEST_DWELL_OUT_OF_TURN)
    spare = left - stop.start_after(since) - needed
    if spare < 0 and not (stop.kind == "depot" and arrived):
        if stop is progress.current_stop and arrived and not progress.arrival_reported:
            machine.put_back(vehicle, changes)
            depart(machine, vehicle, left, changes)
        return
    left = max(left, progress.since)
    reach(machine, vehicle, stop, left, changes)
    machine.finish(vehicle, stop, left, changes)
    # The dwell also serves the next stops at this address, and next door if it was long enough.
    while stop.request and vehicle.route and (other := vehicle.route[0]).request:
        spare -= _dwell_needed(other)
        next_door = apart_m(other.location, stop.location) <= radius_m
        shared = other.place == stop.place or (next_door and spare >= 0)
        if not shared or other.start_after(since) > left:
            break
        reach(machine, vehicle, other, left, changes)
        machine.finish(vehicle, other, left, changes)
    depart(machine, vehicle, left, changes)


def _dwell_needed(stop: LiveStop) -> int:
    return min(max((stop.service + stop.setup) // 2, _SHORTEST_DWELL), _LONG_ENOUGH)
