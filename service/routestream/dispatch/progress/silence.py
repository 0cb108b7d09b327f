"""Silence: when a vehicle should have been heard from, and what hearing it again does."""

from collections.abc import Iterable
from typing import Final

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.stop import LiveStop
from routestream.dispatch.model.units import DAY, NEVER, millis
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.requests.book import RequestBook

_OVERRUN: Final = 3
"""A driver who said that they are at a stop may work on for this many times `silent_after_s`."""


def silence_due(context: Context, vehicle: Vehicle) -> int:
    """When the vehicle turns silent, unless it is heard first."""
    if context.heard_at is None or not vehicle.available or vehicle.assumed(context.policy):
        return NEVER
    progress, fix = vehicle.progress, vehicle.track.fix
    heard = max(progress.heard_at, fix.time if fix else 0)
    limit = millis(context.policy.silent_after_s)
    due = max(_moving_from(context, vehicle, heard, limit), heard) + limit
    # A fleet that has sent nothing for a day is one that sends no signals.
    return due if due <= context.heard_at + DAY + limit else NEVER


def note_signal(context: Context, vehicles: Iterable[Vehicle], changes: Changes) -> None:
    """The fleet has sent a fix or a report. From its first, all its vehicles are listened for."""
    if context.heard_at is None or context.now - context.heard_at > DAY:
        for vehicle in vehicles:
            vehicle.progress.heard_at = context.now
            changes.vehicle_changed(vehicle)
    context.heard_at = context.now


def recover(context: Context, requests: RequestBook, vehicle: Vehicle, changes: Changes) -> None:
    """Give a silent vehicle work again, if what has been heard of it is recent enough."""
    if vehicle.silent and silence_due(context, vehicle) > context.now:
        vehicle.silent = False
        requests.retry_unassigned(changes)
        changes.route_disrupted(vehicle)


def expect_departure(context: Context, vehicle: Vehicle, changes: Changes) -> None:
    """Note when a standing vehicle is to leave. That time does not slide while it stays put."""
    progress, rows, due = vehicle.progress, vehicle.timeline.stops, None
    if rows and any(row.stop.request for row in rows):
        row = next(row for row in rows if row.stop.kind != "break")
        begins, due = (row.start, row.end) if row.stop is progress.depot else (row.leave, row.leave)
        if progress.due_out is not None and (begins <= context.now or row is not rows[0]):
            due = progress.due_out
    if due != progress.due_out:
        progress.due_out = due
        changes.record_changed("vehicle", vehicle.id)


def _moving_from(context: Context, vehicle: Vehicle, heard: int, limit: int) -> int:
    """From when a lack of signals counts. Time that it is to spend at a stop does not."""
    progress, track, stop = vehicle.progress, vehicle.track, vehicle.progress.current_stop
    if stop is None:
        return NEVER if progress.due_out is None else progress.due_out
    if not progress.driving:
        has_more = vehicle.route or (vehicle.settings.end and not progress.parked)
        overrun = _OVERRUN * limit if progress.arrival_reported and stop.request else 0
        done_at = _done_at(vehicle, stop, progress.arrived or progress.since) + overrun
        return done_at if has_more else NEVER
    if track.place is not None and track.fix:
        arrival = context.arrival(vehicle, track.place, stop.place, track.fix.time)
    else:
        arrival = context.arrival(vehicle, progress.place, stop.place, progress.since)
    # Without a tracker, nothing is to be heard on the road.
    driving = max(arrival - max(heard, progress.since), 0) if track.fix else 0
    if driving >= limit:
        return progress.since
    return NEVER if stop.kind == "end" else _done_at(vehicle, stop, arrival) - driving


def _done_at(vehicle: Vehicle, stop: LiveStop, arrival: int) -> int:
    start = stop.start_after(arrival)
    if stop.kind == "depot" and (rows := vehicle.timeline.stops) and vehicle.cargo.loading is None:
        waits = rows[0].start > rows[0].arrival  # as for the night
        if waits or not vehicle.progress.driving:
            start = max(start, rows[0].start)
    return max(start, vehicle.cargo.loading_from or 0) + vehicle.service_time(stop)
