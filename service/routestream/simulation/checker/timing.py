"""A route's times can be driven from where the vehicle is, and lateness is told."""

from itertools import pairwise

from routestream.simulation.checker.broken import SLACK_S, require
from routestream.simulation.checker.step import Step
from routestream.simulation.facts import lateness
from routestream.simulation.geometry import arrival_time
from routestream_schemas import Location, RouteUpdated, Stop


def times_can_be_driven(step: Step) -> None:
    for route in step.revised:
        for index, stop in enumerate(route.stops):
            name = f"{stop.stop_id} of {route.vehicle_id}"
            times = (stop.leave_at, stop.arrival, stop.start, stop.end)
            in_order = all(a <= b + SLACK_S for a, b in pairwise(times))
            require(in_order, "times", f"{name} has its times out of order: {times}")
            begun = index == 0 and (stop.locked or stop.kind in ("depot", "break"))
            first = stop.end if begun else stop.start
            require(first >= step.now - SLACK_S, "past", f"{name} is planned before now")
            if stop.request_id in step.facts.known_at and not begun:
                known = step.facts.known_at[stop.request_id]
                cause = f"{name} is set off for before its request was known"
                require(stop.leave_at >= known - SLACK_S, "past", cause)
        for last, stop in pairwise(route.stops):
            name = f"{stop.stop_id} of {route.vehicle_id}"
            cause = f"{name} is set off for before {last.stop_id} ends"
            require(stop.leave_at >= last.end - SLACK_S, "times", cause)
            cause = f"{name} cannot be reached from {last.stop_id} in time"
            require(_can_reach(step, last.location, stop), "times", cause)
        _starts_where_it_is(step, route)


def _starts_where_it_is(step: Step, route: RouteUpdated) -> None:
    if route.stops:
        first = route.stops[0]
        places = step.seen_at.get(route.vehicle_id, [])
        cause = f"{route.vehicle_id} cannot reach {first.stop_id} in time from where it is"
        reachable = any(_can_reach(step, place, first) for place in reversed(places))
        require(reachable or not places, "position", cause)


def _can_reach(step: Step, origin: Location, stop: Stop) -> bool:
    if step.legs is None or origin.kind != stop.location.kind:
        return True
    _, seconds = step.legs(origin, stop.location)
    return stop.arrival >= arrival_time(stop.leave_at, seconds, step.facts.traffic) - SLACK_S


def windows_are_kept(step: Step) -> None:
    for route in step.revised:
        vehicle = step.facts.vehicles.get(route.vehicle_id)
        shift_start = vehicle.shift.start or 0 if vehicle and vehicle.shift else 0
        for stop in route.stops:
            name = f"{stop.stop_id} of {route.vehicle_id}"
            in_shift = stop.locked or stop.request_id is None or stop.start >= shift_start - SLACK_S
            require(in_shift, "windows", f"{name} starts before the shift")
            task = step.facts.task(stop.request_id, stop.kind)
            if task is None or task.location != stop.location or stop.start <= step.now:
                continue
            if stop.kind == "pickup" and stop.request_id in step.transferred:
                continue  # its vehicle may have broken down at the very place of the pickup
            opens = min((window.start or 0 for window in task.windows), default=0)
            require(stop.start >= opens - SLACK_S, "windows", f"{name} starts before its window")
            late = lateness(task, stop.start)
            cause = f"{name} is {late:.0f} s late, and says {stop.late_s:.0f} s"
            require(abs(stop.late_s - late) <= SLACK_S, "windows", cause)
            cause = f"{name} is given less than its {task.service_s:g} s of service"
            require(stop.end - stop.start >= task.service_s - SLACK_S, "times", cause)
