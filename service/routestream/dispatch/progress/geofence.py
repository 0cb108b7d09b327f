"""What a believed fix says about a vehicle's progress. No solver is called here."""

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.stop import LiveStop
from routestream.dispatch.model.track import Fix
from routestream.dispatch.model.units import millis
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.progress.departure import detect_departure
from routestream.dispatch.progress.dwell import continue_dwell, detect_dwell
from routestream.dispatch.progress.inference import break_counts
from routestream.dispatch.progress.machine import ProgressMachine
from routestream.dispatch.progress.position import apart_m, sight


def follow(
    machine: ProgressMachine, vehicle: Vehicle, fix: Fix, accuracy_m: float, changes: Changes
) -> None:
    """Hand a fix to the detectors of departures and dwells."""
    context, progress, track = machine.context, vehicle.progress, vehicle.track
    inside_m = context.policy.arrival_radius_m
    outside_m = 2 * inside_m + accuracy_m
    if track.dwell:
        continue_dwell(machine, vehicle, track.dwell, fix, outside_m, changes)
    if (stop := progress.current_stop) is None:
        detect_departure(machine, vehicle, fix, outside_m, changes)
    elif stop.kind == "break":
        gone = apart_m(fix.location, stop.location) > outside_m
        if gone and break_counts(vehicle, stop, fix.time):
            machine.finish(vehicle, stop, fix.time, changes)
    if (stop := progress.current_stop) and stop.kind != "break" and track.dwell is None:
        radius_m = inside_m if accuracy_m <= inside_m else -1
        detect_dwell(machine, vehicle, stop, fix, radius_m, changes)


def plan_from(context: Context, vehicle: Vehicle, fix: Fix, changes: Changes) -> None:
    """Plan a driving vehicle's present leg from its latest fix."""
    progress = vehicle.progress
    if (
        (stop := progress.current_stop)
        and progress.driving
        and sight(context, vehicle, fix.location)
    ):
        if _arrival_holds(context, vehicle, stop, fix):
            changes.times_drifted(vehicle)
        else:
            changes.times_moved(vehicle)


def _arrival_holds(context: Context, vehicle: Vehicle, stop: LiveStop, fix: Fix) -> bool:
    """Whether the arrival that was last published is still within the tolerance."""
    if vehicle.published is None or not vehicle.published.stops:
        return False
    drive = context.network.leg(vehicle.track.place or 0, stop.place).duration
    arrival = max(context.traffic.arrival(fix.time, drive), context.now)
    published = millis(vehicle.published.stops[0].arrival)
    return abs(arrival - published) <= millis(context.policy.eta_tolerance_s)
