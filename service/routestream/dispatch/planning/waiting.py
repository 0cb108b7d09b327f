"""Waiting for work that the forecast expects: at the depot before a trip, and out after one."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.stop import Route, TimedStop
from routestream.dispatch.model.units import NEVER, SECOND
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.look_ahead import held_until, may_be_held
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.problem_builder import ProblemBuilder
from routestream.dispatch.planning.start_state import trips_left
from routestream_solver import Schedule, schedule


def schedule_with_holds(
    planner: Planner, builder: ProblemBuilder, routes: Mapping[Vehicle, Route]
) -> list[Schedule]:
    """The solver's schedules, in which trips that can wait for expected orders start later."""
    problem = builder.problem
    schedules = schedule(problem, builder.routes)
    if not planner.periods.expected:
        return schedules
    starts = np.array(problem.vehicles.start_time)
    for number, (vehicle, route) in enumerate(routes.items()):
        times = schedules[number]
        if may_be_held(vehicle, route) and not times.late.any() and not times.breaks:
            until = held_until(planner, builder.origin + int(times.start[0] + times.slack[0]))
            starts[number] = max(starts[number], until - builder.origin)
    if np.array_equal(starts, problem.vehicles.start_time):
        return schedules
    vehicles = replace(problem.vehicles, start_time=starts)
    return schedule(replace(problem, vehicles=vehicles), builder.routes)


def linger(planner: Planner, vehicle: Vehicle, timed: list[TimedStop], slack: int) -> None:
    """A vehicle that could not come out again stays at its last stop while work is expected."""
    if not (planner.context.policy.forecast and timed and timed[-1].stop.kind == "end"):
        return
    departures = sum(row.stop.kind == "depot" for row in timed[1:]) + (
        vehicle.progress.depot is not None
    )
    if (
        (trips := trips_left(vehicle)) is None
        or trips > departures
        or vehicle.settings.hours[1] == NEVER
    ):
        return
    last = timed[-1]
    wait = min(slack - SECOND, planner.forecast.field_work_until() - last.leave)
    if wait > 0 and not planner.context.traffic.after(last.leave):
        timed[-1] = TimedStop(last.stop, *(time + wait for time in last[1:5]))


def renew_lingering(planner: Planner, changes: Changes) -> None:
    """Work that has come since a vehicle began to linger is a reason to stay longer."""
    if planner.forecast.field_work_until() > planner.context.now:
        for vehicle in planner.vehicles:
            if not (vehicle.stops or vehicle.progress.parked):
                changes.times_moved(vehicle)
