"""Reads a schedule's rows as the stops that a driver is shown, breaks and loading included."""

from functools import partial
from itertools import count
from typing import Final

import numpy as np

from routestream.dispatch.model.stop import LiveStop, Route, TimedStop, needs_loading
from routestream.dispatch.model.units import millis
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.model_tours import TourRow
from routestream.dispatch.planning.nights import NIGHT
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.start_state import StartState
from routestream.dispatch.planning.tours import hard_end, vehicle_of
from routestream.dispatch.planning.waiting import linger, load_late
from routestream.dispatch.progress.registry import start_of
from routestream_solver import NONE, Schedule

_timed_stop: Final = partial(tuple.__new__, TimedStop)
"""Makes a row from a tuple of its fields, several times as fast as its constructor."""


def timed_stops(planner: Planner, row: TourRow, times: Schedule, route: Route) -> list[TimedStop]:
    """The tour's stops with their times, from its current stop to its end."""
    context, origin, state = planner.context, planner.model.origin, row.state
    vehicle, current = vehicle_of(row.tour), state.current
    if not route and current is None and vehicle.settings.end is None:
        return []
    if not route and current:
        kind = current.stop.kind
        if kind == "end" or (kind == "break" and vehicle.progress.parked):
            return [current]
    rows = _rows(planner, row, times, route)
    rests: list[TimedStop] = []
    if times.breaks:
        rests, rows = _with_breaks(planner, row, times, rows)
    start, end = int(times.start[0]) + origin, int(times.end[0]) + origin
    timed = _opening(row, route, rests, start, end) + rows
    load_late(timed, row.tour)
    if context.policy.waiting == "leave_late" and row.tour is vehicle:
        linger(planner, vehicle, timed, int(times.slack[-1]))
    if timed and vehicle.settings.end is None:  # its last stop stands for its end
        last = timed[-1]
        timed[-1] = last._replace(late=max(last.late, last.end - hard_end(row.tour)))
    return timed


def _rows(planner: Planner, row: TourRow, times: Schedule, route: Route) -> list[TimedStop]:
    """The route's stops and its end. Lateness is by their own windows, and not by a promise."""
    origin, end = planner.model.origin, vehicle_of(row.tour).settings.end
    stops, own = [*route, end] if end else route, slice(1 + (row.collection is not None), None)
    columns = np.array((times.leave, times.start, times.end))[:, own] + origin
    leaves, starts, ends = columns.tolist()
    arrivals, lateness = starts, [0] * len(stops)
    if times.violation or planner.model.stops.has_soft_ends:
        lateness = [stop.lateness(start) for stop, start in zip(stops, starts, strict=False)]
        if end:
            lateness[-1] = max(starts[-1] - hard_end(row.tour), 0)
    if planner.context.policy.waiting == "leave_now":
        free, arrivals = (np.array((times.free, times.arrival))[:, own] + origin).tolist()
        for index, stop in enumerate(stops):
            if _is_delayed(stop, arrivals[index], starts[index]):
                arrivals[index] = starts[index]
            else:
                leaves[index] = free[index]
    return list(
        map(_timed_stop, zip(stops, leaves, arrivals, starts, ends, lateness, strict=False))
    )


def _is_delayed(stop: LiveStop, arrival: int, start: int) -> bool:
    """Whether a driver who left at once would start too early, or wait there for a night."""
    if stop.request is None:
        return False
    return start > stop.start_after(arrival) or start - arrival >= NIGHT


def _with_breaks(
    planner: Planner, row: TourRow, times: Schedule, rows: list[TimedStop]
) -> tuple[list[TimedStop], list[TimedStop]]:
    """The breaks that come before the tour's start, and the rows with the others among them."""
    vehicle, state, origin = vehicle_of(row.tour), row.state, planner.model.origin
    current, is_present = state.current, row.tour is vehicle
    location = vehicle.progress.location if is_present else start_of(planner.context, vehicle.spec)
    here = LiveStop("end", "", location, vehicle.progress.place if is_present else state.place)
    if current and current.stop.place == state.place:
        here = current.stop
    resting = current is not None and current.stop.kind == "break" and current.stop.slot == NONE
    numbers = count(1 + resting + (vehicle.progress.shift.driving_breaks if is_present else 0))
    first: list[TimedStop] = []
    merged: list[TimedStop] = []
    skipped = row.collection is not None
    for index, each in enumerate([None, *[None] * skipped, *rows, None], -1):
        for taken in times.breaks:
            if taken.before == index:
                start = taken.start + origin
                number = taken.row if taken.row != NONE else next(numbers)
                stop = _break(vehicle, state, here, number, start if taken.row == NONE else None)
                rest = TimedStop(
                    stop, start, start, start, start + stop.service, stop.lateness(start)
                )
                (first.append if index < 0 else merged.append)(rest)
        if each:
            merged.append(each)
            here = each.stop
    return first, merged


def _break(
    vehicle: Vehicle, state: StartState, here: LiveStop, number: int, driving_from: int | None
) -> LiveStop:
    """The state's break of this number, or the shift's break of this number for driving."""
    stop, limit = LiveStop("break", "", here.location, here.place), vehicle.spec.driving_limit
    if driving_from is not None and limit:
        stop.name, stop.slot, stop.service = f"break/driving/{number}", NONE, millis(limit.break_s)
    else:
        stop.slot, (earliest, latest, stop.service) = state.breaks[number]
        stop.name, stop.windows = f"break/{stop.slot + 1}", ((earliest, latest),)
    return stop


def _opening(
    row: TourRow, route: Route, rests: list[TimedStop], start: int, end: int
) -> list[TimedStop]:
    """The current stop, and the breaks and loading that the solver counts as the tour's start."""
    current, depot = row.state.current, row.state.depot
    timed = [current] if current else []
    if current and current.stop.kind in ("depot", "end"):
        if depot is None:  # unless it is bound home for the night, it is given work before its end
            for_the_night = row.tour.route and row.state.place == current.stop.place
            return timed + rests if for_the_night else rests
        timed = [current._replace(stop=depot, late=0)]
        if not (row.state.may_load and needs_loading(route)):
            return timed + rests
        if not rests:
            return [timed[0]._replace(start=start, end=end)]
        timed = [timed[0]._replace(end=current.start)]  # it only unloads, and loads after the break
    tour = row.tour
    if depot is None or not (
        tour.has_depot_work(route) if isinstance(tour, Vehicle) else needs_loading(route)
    ):
        return timed + rests
    return [*timed, *rests, TimedStop(depot, start, start, start, end, depot.lateness(start))]
