"""The one rule for drivers' reports: a report counts unless a later word on its subject is known.

The subject of `stop.completed` and `stop.failed` at a request's stop is how that stop ended. A
report outranks what was inferred, and of two reports the later `time` wins. The subject of every
other report is where the vehicle is, on which any later report, or a stop that fixes showed it to
have reached since, is a later word.
"""

from zlib import crc32

from routestream.dispatch.model.execution import Evidence
from routestream.dispatch.model.units import millis
from routestream.dispatch.model.vehicle import Vehicle
from routestream_schemas import StopEvent, VehicleDeparted

DriverReport = StopEvent | VehicleDeparted


def outranks(time: int, known: Evidence | None) -> bool:
    """Whether a report of how a stop ended is the last word on it."""
    return known is None or known.inferred or time > known.time


def is_repeat(vehicle: Vehicle, event: DriverReport) -> bool:
    """Whether the driver's latest reports include this very one."""
    progress = vehicle.progress
    return millis(event.time) == progress.reported_at and _said(event) in progress.last_reports


def is_overtaken(vehicle: Vehicle, event: DriverReport, *, of_present_step: bool) -> bool:
    """Whether the vehicle is known to have moved on since the report, which then cannot move it.

    Fixes only estimate when the present step began, so they do not overtake a report of that step.
    """
    progress, time = vehicle.progress, millis(event.time)
    seen_at = 0 if of_present_step else progress.known_at
    if progress.arrival_reported and not of_present_step and event.time < event.received_at:
        seen_at = max(seen_at, progress.reported_at + 1)  # one stop ends as the next begins
    return not vehicle.available or time < max(progress.reported_at, seen_at)


def note_report(vehicle: Vehicle, event: DriverReport) -> None:
    """Remember a report, if none is later."""
    progress, time = vehicle.progress, millis(event.time)
    if time > progress.reported_at:
        progress.reported_at, progress.last_reports = time, []
    if time == progress.reported_at:
        progress.last_reports = [*progress.last_reports[-15:], _said(event)]


def _said(event: DriverReport) -> str:
    if isinstance(event, StopEvent):
        return f"{event.type} {event.stop_id}"
    return f"{event.type} {crc32(repr(event.loaded).encode())}"
