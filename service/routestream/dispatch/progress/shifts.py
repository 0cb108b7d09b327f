"""A vehicle's shifts: which of them stand, and the change from one to the next."""

from dataclasses import replace

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.track import Track
from routestream.dispatch.model.units import NEVER, millis
from routestream.dispatch.model.vehicle import A_NIGHTS_REST, Settings, Shift, Vehicle
from routestream.dispatch.progress.machine import ProgressMachine
from routestream.dispatch.progress.position import stand_at
from routestream.dispatch.progress.registry import depot_at, start_of


def with_standing_shifts(vehicle: Vehicle, new: Settings, now: int) -> Settings:
    """New settings, with the vehicle's earlier shifts and their breaks, if those still stand.

    A shift stands if it is not over, and has work or ends a night's rest before the new
    ones. Otherwise the new hours are a correction of it.
    """
    old, first = vehicle.settings, new.hours[0]
    if new.hours == old.hours and not vehicle.spec.shifts and not new.spec.shifts:
        return replace(new, later_shifts=old.later_shifts) if old.later_shifts else new
    (start, end), used = old.hours, vehicle.progress.shift.used
    if end == NEVER and (start or used) and first - max(start, now) >= A_NIGHTS_REST:
        end = first
    overtime = used and now - end < A_NIGHTS_REST and any(stop.request for stop in vehicle.stops)
    over = now >= first or (now >= end and not overtime)
    stands = used or vehicle.route or old.hours[1] == NEVER or first - end >= A_NIGHTS_REST
    if end > first or over or not stands:
        return new
    between = [hours for hours in old.later_shifts if hours[1] <= first]
    breaks = [
        each for each in old.breaks if start <= each.latest < first and each not in new.breaks
    ]
    later = (*between, new.hours, *new.later_shifts)
    return replace(new, hours=(start, end), later_shifts=later, breaks=breaks + new.breaks)


def is_new_shift(vehicle: Vehicle, new: Settings, now: int) -> bool:
    """Whether these settings begin a shift, rather than change the current one."""
    (old_start, old_end), start = vehicle.settings.hours, new.hours[0]
    progress = vehicle.progress
    if start > old_start:
        return start >= (old_end if old_end != NEVER else progress.since)
    idle = not vehicle.route and (progress.current_stop is None or vehicle.going_home)
    return start == 0 and idle and now - progress.since >= A_NIGHTS_REST


def shift_change_due(vehicle: Vehicle) -> int:
    """When the vehicle goes on to its next shift: as that starts, or once this one is done."""
    settings = vehicle.settings
    if not settings.later_shifts:
        return NEVER
    start = settings.later_shifts[0][0]
    if vehicle.timeline.stops or vehicle.stops:
        return start
    return min(settings.hours[1] + millis(vehicle.spec.max_overtime_s) + 1, start)


def change_shift(machine: ProgressMachine, vehicle: Vehicle, changes: Changes) -> None:
    """Go on to the vehicle's next shift. Work that it has not finished stays with it."""
    hours, *later = vehicle.settings.later_shifts
    done = not vehicle.route
    vehicle.settings = replace(vehicle.settings, hours=hours, later_shifts=tuple(later))
    start_afresh(machine, vehicle, changes, at_start=done)
    machine.requests.retry_unassigned(changes)
    changes.route_disrupted(vehicle)


def start_afresh(
    machine: ProgressMachine, vehicle: Vehicle, changes: Changes, *, at_start: bool
) -> None:
    """Begin a shift: `at_start`, unless the vehicle is at work, or else where it is."""
    progress = vehicle.progress
    if vehicle.going_home and at_start:
        machine.abandon(vehicle, changes)
    standing = progress.current_stop is None
    progress.shift = Shift() if standing else Shift(used=True, started=machine.context.now)
    vehicle.silent, progress.due_out, progress.passed_over = False, None, []
    machine.routes.start_shift(vehicle)
    to_deliver = any(request.stops for request in vehicle.cargo.aboard.values())
    if standing and at_start and (progress.parked or not to_deliver):
        machine.cargo.unload(vehicle, None, changes)
        go_to_start(machine, vehicle, changes)


def go_to_start(machine: ProgressMachine, vehicle: Vehicle, changes: Changes) -> None:
    """Park a standing vehicle at its start."""
    context, progress = machine.context, vehicle.progress
    stand_at(context, vehicle, start_of(context, vehicle.spec), changes)
    progress.set_up, progress.since, vehicle.track = False, context.now, Track()
    changes.record_changed("track", vehicle.id)
    machine.park(vehicle, depot_at(context, vehicle.settings.home, progress.place), changes)
