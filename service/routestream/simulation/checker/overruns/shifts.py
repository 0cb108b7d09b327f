"""The limits of one shift: its end, and its distance, trips, stops and duration."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from math import inf

from routestream.simulation.checker.logbook import Logbook
from routestream.simulation.checker.overruns.overrun import Overrun
from routestream.simulation.checker.step import Step
from routestream.simulation.checker.windows import hard_end, shift_at
from routestream_schemas import Stop, VehicleRegistered, Window


def shift_limits(step: Step, vehicle: VehicleRegistered, stops: list[Stop]) -> Iterator[Overrun]:
    """Yield how far the route passes each limit, in the shift that passes it most."""
    worst: dict[str, Overrun] = {}
    driven = (stop for stop in stops if stop.kind != "break")
    for shift, part in groupby(driven, lambda stop: shift_at(vehicle, stop.leave_at)):
        logbook = step.history.logbooks[vehicle.vehicle_id]
        if len(vehicle.shifts) > 1 and shift != (logbook.shift or shift_at(vehicle, step.now)):
            logbook = Logbook()
        for limit, amount, unit in _measure(step, vehicle, shift, logbook, list(part)):
            if limit not in worst or amount > worst[limit].amount:
                worst[limit] = Overrun(limit, vehicle.vehicle_id, amount, unit)
    yield from worst.values()


def _measure(
    step: Step, vehicle: VehicleRegistered, shift: Window, logbook: Logbook, stops: list[Stop]
) -> Iterator[tuple[str, float, str]]:
    finish = _last_begun(step, stops) if vehicle.finish_after_shift else stops[-1].end
    yield "shift", finish - hard_end([shift], vehicle.max_overtime_s), "s"
    if vehicle.max_distance_m is not None:
        places = [place for place in (logbook.place, *(stop.location for stop in stops)) if place]
        metres = logbook.metres + step.driving.metres(vehicle.vehicle_id, places)
        yield "max_distance_m", metres - max(vehicle.max_distance_m, logbook.metres), "m"
    if vehicle.max_trips is not None:
        at_depot = [logbook.at_depot, *(stop.request_id is None for stop in stops)]
        departures = sum(a and not b for a, b in pairwise(at_depot))
        yield "max_trips", departures - max(vehicle.max_trips - logbook.trips, 0), "trips"
    if vehicle.max_stops is not None:
        count = logbook.stops + sum(stop.request_id is not None for stop in stops)
        yield "max_stops", count - vehicle.max_stops, "stops"
    if vehicle.max_duration_s is not None:
        # Loading before it sets off is not duty.
        first = next((s for s in stops if s.request_id or s.arrival > s.leave_at), stops[-1])
        sets_off = first.leave_at if first.arrival > first.leave_at else first.start
        duty_s = stops[-1].end - min(logbook.on_duty_by, sets_off)
        yield "max_duration_s", duty_s - vehicle.max_duration_s, "s"


def _last_begun(step: Step, stops: list[Stop]) -> float:
    """Return the latest time at which a request's loading or first stop starts."""
    begun: dict[str, float] = {}
    for stop in stops:
        for request_id in [stop.request_id] if stop.request_id else stop.loading or ():
            if step.after.state(request_id) != "aboard":
                begun.setdefault(request_id, stop.start)
    return max(begun.values(), default=-inf)
