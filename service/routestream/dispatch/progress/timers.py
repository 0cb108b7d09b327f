"""What the mere passing of time does to a vehicle.

Under `assumed` progress it does all that its timeline says. Otherwise it only leaves a finished
stop, takes its breaks, and falls behind.
"""

import heapq
from collections.abc import Callable
from functools import partial

from routestream.dispatch.model.changes import ChangeLog, Changes
from routestream.dispatch.model.stop import LiveStop, TimedStop
from routestream.dispatch.model.units import NEVER, SECOND, millis
from routestream.dispatch.model.vehicle import Source, Vehicle
from routestream.dispatch.progress.machine import ProgressMachine
from routestream.dispatch.progress.registry import VehicleRegistry
from routestream.dispatch.progress.shifts import change_shift, shift_change_due
from routestream.dispatch.progress.silence import silence_due
from routestream_schemas import Stop

_Step = tuple[int, Callable[[Changes], None]]
"""When a step is due, and the step."""


class Timers:
    """One timer for each vehicle, set to when the passing of time next matters to it."""

    def __init__(self, machine: ProgressMachine, vehicles: VehicleRegistry) -> None:
        self._machine, self._vehicles, self._context = machine, vehicles, machine.context
        self._due: dict[Vehicle, int] = {}
        self._heap: list[tuple[int, int, str]] = []
        """Of (due, serial, vehicle id). An entry counts if `_due` agrees with it."""

    def any_due(self, time: int) -> bool:
        """Whether a timer may go off by this time."""
        return bool(self._heap) and self._heap[0][0] <= time

    def fire(self, log: ChangeLog) -> None:
        """Take every step that is due by now. The timelines must be up to date."""
        now, learner = self._context.now, self._machine.learner
        while self.any_due(now):
            due, _, vehicle_id = heapq.heappop(self._heap)
            vehicle = self._vehicles.active.get(vehicle_id)
            if vehicle is None or self._due.get(vehicle) != due:
                continue
            del self._due[vehicle]
            while (step := self._next_step(vehicle)) and step[0] <= now:
                step[1](Changes(log, "progress"))
            if shift_change_due(vehicle) <= now:
                change_shift(self._machine, vehicle, Changes(log, "progress"))
            if silence_due(self._context, vehicle) <= now and not vehicle.silent:
                vehicle.silent = True
                Changes(log, "silence").route_disrupted(vehicle)
            Changes(log, "delay").times_moved(vehicle)
        if learner.refresh_due:
            learner.refresh(self._vehicles.with_removed(), Changes(log, "learning"))

    def set(self, vehicle: Vehicle) -> None:
        """Set the vehicle's timer by its timeline, and by what was last published."""
        step = self._next_step(vehicle)
        due = step[0] if step else self._too_far_behind(vehicle)
        due = min(due, shift_change_due(vehicle))
        if not vehicle.silent:
            due = min(due, silence_due(self._context, vehicle))
        if due == NEVER:
            self._due.pop(vehicle, None)
        elif due != self._due.get(vehicle):
            self._due[vehicle] = due
            heapq.heappush(self._heap, (due, vehicle.serial, vehicle.id))
        if len(self._heap) > 4 * len(self._vehicles.active) + 64:
            self._heap = sorted((due, each.serial, each.id) for each, due in self._due.items())

    def is_behind(self, vehicle: Vehicle) -> bool:
        """Whether the next thing on the vehicle's timeline should have been reported by now."""
        rows = vehicle.timeline.stops
        return bool(rows) and _awaited(vehicle, rows[0].stop, *rows[0][1:5]) < self._context.now

    def drive_on(self, vehicle: Vehicle, changes: Changes) -> None:
        """Have a vehicle that has just finished a stop leave, unless its timeline has it wait."""
        self._machine.wait(vehicle)
        if vehicle.progress.current_stop is None:
            step = self._next_step(vehicle)
            if step and step[0] - 1 <= self._context.now:
                step[1](changes)

    def _next_step(self, vehicle: Vehicle) -> _Step | None:
        """The vehicle's next step by the clock.

        What commits a vehicle is due a millisecond after its time, so that all the events and the
        search of that instant still find it free.
        """
        if not vehicle.timeline.stops:
            return None
        machine, progress, row = self._machine, vehicle.progress, vehicle.timeline.stops[0]
        stop, assumed = row.stop, vehicle.assumed(self._context.policy)
        if progress.current_stop is None:
            if stop.kind == "break" or (stop is progress.depot and assumed):
                return row.start + 1, partial(machine.begin_here, vehicle, stop, row.start)
            if stop is progress.depot or (progress.parked and not assumed):
                return None
            if stop.name in progress.passed_over and not assumed:  # the driver may pass it again
                return None
            leave = _published_departure(vehicle, row)
            return leave + 1, partial(machine.set_off, vehicle, stop, leave)
        if progress.driving:
            arrive = partial(machine.arrive, vehicle, stop, row.arrival, Source.CLOCK)
            return (row.arrival, arrive) if assumed else None
        if stop.kind == "depot" and vehicle.cargo.loading is None:
            return row.start + 1, partial(machine.cargo.begin_loading, vehicle, row.start)
        if assumed or (stop.kind == "break" and not progress.arrival_reported):
            return row.end, partial(self._finish, vehicle, row)
        return None

    def _finish(self, vehicle: Vehicle, row: TimedStop, changes: Changes) -> None:
        self._machine.finish(vehicle, row.stop, row.end, Source.CLOCK, changes)
        self._machine.routes.drop_first_times(vehicle)

    def _too_far_behind(self, vehicle: Vehicle) -> int:
        """When, with no news, the published times will be out by more than the tolerance."""
        if vehicle.published is None or not vehicle.published.stops:
            return NEVER
        stop = vehicle.published.stops[0]
        if stop.kind == "end":  # no work waits on it
            return NEVER
        times = (millis(time) for time in (stop.leave_at, stop.arrival, stop.start, stop.end))
        limit = _awaited(vehicle, stop, *times) + millis(self._context.policy.eta_tolerance_s)
        return max(limit + 1, self._context.now + SECOND)


def _published_departure(vehicle: Vehicle, row: TimedStop) -> int:
    """The driver goes by the last message, which may say a little earlier than the plan does."""
    stop = vehicle.published.stops[0] if vehicle.published and vehicle.published.stops else None
    if stop and stop.stop_id == row.stop.name and millis(stop.leave_at) > vehicle.progress.since:
        return min(row.leave, millis(stop.leave_at))
    return row.leave


def _awaited(
    vehicle: Vehicle, stop: LiveStop | Stop, leave: int, arrival: int, start: int, end: int
) -> int:
    """Which of its first stop's times the vehicle should report next."""
    progress = vehicle.progress
    if progress.current_stop is None:
        here = stop.kind == "depot" and progress.depot and progress.depot.location == stop.location
        return end if here else leave
    return arrival if progress.driving else end
