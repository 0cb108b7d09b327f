"""A route's times can be driven, keep to windows, shifts and breaks, and tell any lateness."""

from itertools import pairwise

from routestream.simulation.checker.broken import SLACK_M, SLACK_S, require
from routestream.simulation.checker.logbook import break_of
from routestream.simulation.checker.step import Step
from routestream.simulation.checker.windows import (
    first_start,
    hard_end,
    lateness,
    shift_at,
    shift_end,
)
from routestream_schemas import Location, RouteUpdated, Stop, Task, VehicleRegistered


def times_can_be_driven(step: Step) -> None:
    """Require that nothing is planned in the past, and that each leg has the time it takes."""
    for vehicle, route in step.driven:
        slack_s, metres = step.slack_s(route), 0.0
        for stop in route.stops if step.is_revised(route) else ():
            _is_not_in_the_past(step, route, stop)
        for last, stop in pairwise(route.stops):
            name = f"{stop.stop_id} of {route.vehicle_id}"
            cause = f"{name} is set off for before {last.stop_id} ends"
            require(stop.leave_at >= last.end - slack_s, "times", cause)
            cause = f"{name} cannot be reached from {last.stop_id} in time"
            if shift_at(vehicle, last.leave_at) == shift_at(vehicle, stop.leave_at):
                require(_can_reach(step, route, last.location, stop), "times", cause)
                metres += step.driving.leg(route.vehicle_id, last.location, stop.location)[0]
            else:  # each shift begins at the vehicle's start
                origins = filter(None, (last.location, step.facts.start_of(route.vehicle_id)))
                require(any(_can_reach(step, route, at, stop) for at in origins), "times", cause)
        if step.is_revised(route):
            cause = (
                f"{route.vehicle_id} has {metres:.0f} m to drive, and says {route.distance_m:.0f}"
            )
            require(route.distance_m >= metres * 0.9999 - SLACK_M, "distance", cause)


def routes_start_where_vehicles_are(step: Step) -> None:
    """Require that a route's first stop can be reached from a place that the vehicle may be at."""
    for route in step.revised:
        seen = step.history.whereabouts[route.vehicle_id]
        if route.stops and seen.places and not seen.turned:
            first = route.stops[0]
            reachable = any(_can_reach(step, route, at, first) for at in reversed(seen.places))
            cause = f"{route.vehicle_id} cannot reach {first.stop_id} in time from where it is"
            require(reachable, "position", cause)


def times_are_current(step: Step) -> None:
    """Require that a route whose first stop is overdue has been sent again with later times."""
    for vehicle_id, route in step.after.routes.items():
        first = route.stops[0] if route.stops else None
        if first and first.kind != "end" and route.vehicle_state != "silent":
            overdue_s = step.now - first.end
            cause = f"{vehicle_id} was to finish {first.stop_id} {overdue_s:.0f} s ago"
            require(overdue_s <= step.unpublished_s + 2 * SLACK_S, "past", cause)


def stops_are_served_as_asked(step: Step) -> None:
    """Require each stop to be at its place, in a window or openly late, and given its time."""
    for vehicle, route in step.driven:
        for index, stop in enumerate(route.stops):
            if task := step.task(stop):
                name = f"{stop.stop_id} of {route.vehicle_id}"
                require(stop.location == task.location, "position", f"{name} is at the wrong place")
                if stop.start > step.now:  # a driver may really have begun at any time
                    _keeps_its_window(step, vehicle, route, stop, task)
                    _is_given_its_time(step, vehicle, route, index, task)
            elif stop.kind == "depot" and stop.start > step.now:
                _keeps_depot_hours(step, route, stop)


def shifts_are_kept(step: Step) -> None:
    """Require a route to begin in the shift, finish at the vehicle's end, and say if late."""
    for vehicle, route in step.driven:
        slack_s, last = step.slack_s(route), route.stops[-1]
        for stop in route.stops:
            if not stop.locked and stop.kind not in ("break", "end") and stop.start > step.now:
                opens = shift_at(vehicle, stop.leave_at).start or 0
                cause = f"{stop.stop_id} of {route.vehicle_id} is set off for before the shift"
                require(stop.leave_at >= opens - slack_s, "shift", cause)
        if vehicle.end == "open":
            require(
                last.kind != "end", "shift", f"{route.vehicle_id} has an open route, and an end"
            )
        elif any(stop.request_id for stop in route.stops):
            home = step.facts.depot(vehicle.depot_id) or step.facts.depot(None)
            end = vehicle.end if isinstance(vehicle.end, Location) else home and home.location
            cause = f"{route.vehicle_id} does not finish at its end"
            require((last.kind, last.location) == ("end", end), "shift", cause)
        between_shifts = len(vehicle.shifts) > 1 and len(route.stops) == 1
        if vehicle.finish_after_shift or between_shifts:
            continue
        if last.kind == "end" and last.start > step.now:
            over_s = last.start - shift_end(vehicle, last.leave_at) - vehicle.max_overtime_s
            cause = (
                f"{route.vehicle_id} ends {over_s:.0f} s after its shift, and says {last.late_s}"
            )
            require(last.late_s >= over_s - 2 * slack_s, "shift", cause)


def breaks_are_taken(step: Step) -> None:
    """Require each break that falls due during a route to be on it once, whole and on time."""
    for vehicle, route in step.driven:
        slack_s, logbook = step.slack_s(route), step.history.logbooks[route.vehicle_id]
        planned = []
        for stop in route.stops:
            if stop.kind != "break" or (rest := break_of(vehicle, stop)) is None:
                continue
            name = f"{stop.stop_id} of {route.vehicle_id}"
            planned.append(rest)
            if stop.locked or stop.start <= step.now:
                continue
            times = planned.count(rest) + logbook.breaks_taken.count(rest)
            require(times <= vehicle.breaks.count(rest), "breaks", f"{name} is taken twice")
            opens, length_s = rest.window.start or 0, stop.end - stop.start
            require(stop.start >= opens - slack_s, "breaks", f"{name} starts before its window")
            require(length_s >= rest.duration_s - 2 * slack_s, "breaks", f"{name} is cut short")
            late_s = lateness([rest.window], stop.start)
            cause = f"{name} is {late_s:.0f} s late, and says {stop.late_s:.0f} s"
            require(abs(stop.late_s - late_s) <= 2 * slack_s, "breaks", cause)
        for number, rest in enumerate(vehicle.breaks, 1):
            closes = hard_end([rest.window])
            shift = shift_at(vehicle, closes)
            stops = [stop for stop in route.stops if shift_at(vehicle, stop.leave_at) == shift]
            work = [stop for stop in stops if stop.request_id and not stop.locked]
            if not work or rest in logbook.breaks_due:
                continue
            if max(step.now, stops[0].leave_at) < closes < work[-1].end - slack_s:
                cause = f"{route.vehicle_id} works through the window of break/{number}"
                require(rest in planned, "breaks", cause)


def _is_not_in_the_past(step: Step, route: RouteUpdated, stop: Stop) -> None:
    name = f"{stop.stop_id} of {route.vehicle_id}"
    times = (stop.leave_at, stop.arrival, stop.start, stop.end)
    in_order = all(a <= b + SLACK_S for a, b in pairwise(times))
    require(in_order, "times", f"{name} has its times out of order: {times}")
    begun = stop is route.stops[0] and (stop.locked or stop.kind in ("depot", "break"))
    first = stop.end if begun else stop.start
    require(first >= step.now - SLACK_S, "past", f"{name} is planned before now")
    if stop.request_id in step.facts.known_at and not begun:
        known = step.facts.known_at[stop.request_id]
        cause = f"{name} is set off for before its request was known"
        require(stop.leave_at >= known - SLACK_S, "past", cause)


def _can_reach(step: Step, route: RouteUpdated, origin: Location, stop: Stop) -> bool:
    _, seconds = step.driving.leg(route.vehicle_id, origin, stop.location)
    slack_s = step.slack_s(route) - SLACK_S
    arrival = step.driving.arrival(stop.leave_at - slack_s, seconds * step.least_factor)
    return stop.arrival >= arrival - slack_s - SLACK_S


def _keeps_its_window(
    step: Step, vehicle: VehicleRegistered, route: RouteUpdated, stop: Stop, task: Task
) -> None:
    name, slack_s = f"{stop.stop_id} of {route.vehicle_id}", step.slack_s(route)
    opens = first_start(task.windows, stop.start - slack_s, step.facts.policy.late_allowance_s)
    require(stop.start >= opens - slack_s, "windows", f"{name} starts before its window")
    if stop.kind == "pickup":
        ready_at = step.facts.requests[stop.request_id or ""].ready_at or 0
        require(stop.start >= ready_at - slack_s, "goods", f"{name} starts before it is ready")
    if step.is_revised(route):
        late_s = lateness(task.windows, stop.start)
        over_s = stop.end - shift_end(vehicle, stop.leave_at) - vehicle.max_overtime_s
        ends_late = (
            vehicle.end == "open" and late_s < over_s and abs(stop.late_s - over_s) <= SLACK_S
        )
        cause = f"{name} is {late_s:.0f} s late, and says {stop.late_s:.0f} s"
        require(abs(stop.late_s - late_s) <= SLACK_S or ends_late, "windows", cause)
        if stop is route.stops[-1] and not vehicle.finish_after_shift:
            cause = f"{name} ends {over_s:.0f} s after the shift, and says {stop.late_s:.0f} s"
            require(stop.late_s >= over_s - SLACK_S, "shift", cause)


def _is_given_its_time(
    step: Step, vehicle: VehicleRegistered, route: RouteUpdated, index: int, task: Task
) -> None:
    stop = route.stops[index]
    between = (each for each in route.stops[:index] if each.kind != "break")
    earlier = [each for each in between if each.request_id or each.location != stop.location]
    if earlier:
        set_up = earlier[-1].location == stop.location
    else:
        set_up = not step.history.logbooks[route.vehicle_id].untouched
    needed_s = task.service_s * vehicle.service_factor
    needed_s += 0 if set_up else task.setup_s * min(vehicle.service_factor, 1)
    needed_s *= step.least_factor
    cause = f"{stop.stop_id} of {route.vehicle_id} is given less than its {needed_s:g} s"
    require(stop.end - stop.start >= needed_s - 2 * step.slack_s(route), "service", cause)


def _keeps_depot_hours(step: Step, route: RouteUpdated, stop: Stop) -> None:
    name, slack_s = f"{stop.stop_id} of {route.vehicle_id}", step.slack_s(route)
    depot = step.depot(stop)
    require(depot and depot.location == stop.location, "position", f"{name} is at no such depot")
    assert depot is not None
    opens = first_start(depot.windows, stop.start - slack_s)
    require(stop.start >= opens - slack_s, "windows", f"{name} starts while the depot is closed")
    if stop.loading:
        factor = min(step.facts.vehicles[route.vehicle_id].service_factor, 1) * step.least_factor
        cause = f"{name} is given less than its {depot.load_s:g} s"
        require(stop.end - stop.start >= depot.load_s * factor - 2 * slack_s, "service", cause)
