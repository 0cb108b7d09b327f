"""What the mere passing of time does to a vehicle.

Under `assumed` progress it does all that its timeline says. Otherwise it only leaves a finished
stop, takes its breaks, and falls behind.
"""

import heapq
from collections.abc import Callable
from functools import partial

from routestream.dispatch.driving.progress import arrive, begin_here, begin_loading, finish, set_off
from routestream.dispatch.state.live import LivePlan
from routestream.dispatch.state.stop import LiveStop, TimedStop
from routestream.dispatch.state.vehicle import Vehicle
from routestream.dispatch.units import NEVER, SECOND, millis
from routestream_schemas import Stop


def pass_time(plan: LivePlan) -> None:
    """Take every step that is due by now. The timelines must be up to date."""
    while plan.alarms and plan.alarms[0][0] <= plan.now:
        due, _, vehicle_id = heapq.heappop(plan.alarms)
        vehicle = plan.vehicles.get(vehicle_id)
        if vehicle is None or vehicle.due != due:
            continue
        vehicle.due, plan.cause = NEVER, "progress"
        while (step := _next_step(plan, vehicle)) and step[0] <= plan.now:
            step[1]()
        plan.untimed.setdefault(vehicle, "delay")


def set_alarm(plan: LivePlan, vehicle: Vehicle) -> None:
    step = _next_step(plan, vehicle)
    due = step[0] if step else _too_far_behind(plan, vehicle)
    if due != vehicle.due and due != NEVER:
        heapq.heappush(plan.alarms, (due, vehicle.serial, vehicle.id))
    vehicle.due = due
    if len(plan.alarms) > 4 * len(plan.vehicles) + 64:
        waiting = (each for each in plan.vehicles.values() if each.due != NEVER)
        plan.alarms = sorted((each.due, each.serial, each.id) for each in waiting)


def behind(plan: LivePlan, vehicle: Vehicle) -> bool:
    """Whether the next thing on its timeline should have been reported by now."""
    stops = vehicle.timeline.stops
    return bool(stops) and _awaited(vehicle, stops[0].stop, *stops[0][1:5]) < plan.now


def drive_on(plan: LivePlan, vehicle: Vehicle) -> None:
    """A vehicle that has just finished a stop leaves at once, unless its timeline has it wait."""
    if vehicle.head is None and (step := _next_step(plan, vehicle)) and step[0] - 1 <= plan.now:
        step[1]()


def _next_step(plan: LivePlan, vehicle: Vehicle) -> tuple[int, Callable[[], None]] | None:
    """When the next step is due, and the step.

    What commits a vehicle is due a millisecond after its time, so that all the events and the
    search of that instant still find it free.
    """
    if not vehicle.timeline.stops:
        return None
    row, assumed = vehicle.timeline.stops[0], plan.policy.progress == "assumed"
    stop = row.stop
    if vehicle.head is None:
        if stop.kind == "break" or (stop is vehicle.depot and assumed):
            return row.start + 1, partial(begin_here, plan, vehicle, stop, row.start)
        if stop is vehicle.depot or (vehicle.parked and not assumed):
            return None
        leave = _told_to_leave(vehicle, row)
        return leave + 1, partial(set_off, plan, vehicle, stop, leave)
    if vehicle.arrived is None:
        return (row.arrival, partial(arrive, plan, vehicle, stop, row.arrival)) if assumed else None
    if stop.kind == "depot" and vehicle.loading is None:
        return row.start + 1, partial(begin_loading, plan, vehicle, row.start)
    if assumed or (stop.kind == "break" and not vehicle.reported):
        return row.end, partial(_finish, plan, vehicle, row)
    return None


def _finish(plan: LivePlan, vehicle: Vehicle, row: TimedStop) -> None:
    finish(plan, vehicle, row.stop, row.end)
    vehicle.timeline = vehicle.timeline._replace(stops=vehicle.timeline.stops[1:])


def _told_to_leave(vehicle: Vehicle, row: TimedStop) -> int:
    """The driver goes by the last message, which may say a little earlier than the plan does."""
    told = vehicle.told.stops[0] if vehicle.told and vehicle.told.stops else None
    if told and told.stop_id == row.stop.name and millis(told.leave_at) > vehicle.since:
        return min(row.leave, millis(told.leave_at))
    return row.leave


def _too_far_behind(plan: LivePlan, vehicle: Vehicle) -> int:
    """When, with no news, the published times will be out by more than the tolerance."""
    if vehicle.told is None or not vehicle.told.stops:
        return NEVER
    told = vehicle.told.stops[0]
    if told.kind == "end":  # no work waits on it
        return NEVER
    times = (millis(time) for time in (told.leave_at, told.arrival, told.start, told.end))
    limit = _awaited(vehicle, told, *times) + millis(plan.policy.eta_tolerance_s)
    return max(limit + 1, plan.now + SECOND)


def _awaited(
    vehicle: Vehicle, stop: LiveStop | Stop, leave: int, arrival: int, start: int, end: int
) -> int:
    if vehicle.head is None:
        here = stop.kind == "depot" and vehicle.depot and vehicle.depot.location == stop.location
        return end if here else leave
    return arrival if vehicle.arrived is None else end
