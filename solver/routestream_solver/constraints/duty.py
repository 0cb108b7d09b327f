"""A vehicle's duty, from setting off to its end: its limit and its cost."""

from routestream_solver.constraints.soft_windows import soft_end
from routestream_solver.jit.compiler import inline, kernel
from routestream_solver.plan.lags import add_lag
from routestream_solver.plan.nodes import start_of
from routestream_solver.plan.records import DEPARTURE
from routestream_solver.plan.segments import Segment, least_duration
from routestream_solver.plan.violations import TOO_LONG
from routestream_solver.plan.workspace import Workspace
from routestream_solver.problem import NO_LIMIT, NONE


@inline
def duty_of(w: Workspace, route: int, size: int) -> int:
    """The length of the timed candidate's duty."""
    began = min(w.vehicles[route].on_duty_since, w.candidate[1].free)
    return w.candidate[size - 1].start - began


@kernel
def limit_duty(w: Workspace, route: int, size: int) -> None:
    """Makes the timing keep to `max_duration`: by leaving later, unless the duty has begun."""
    vehicle, last = w.vehicles[route], w.candidate[size - 1]
    if vehicle.max_duration >= NO_LIMIT:
        return
    if vehicle.on_duty_since < NO_LIMIT:
        last.limit = min(last.limit, vehicle.on_duty_since + vehicle.max_duration)
    else:
        add_lag(w, DEPARTURE, size - 1, vehicle.max_duration, NONE, TOO_LONG)


@inline
def gains_by_delay(w: Workspace, route: int) -> bool:
    """Whether the vehicle's duty is paid and has yet to begin."""
    vehicle = w.vehicles[route]
    return w.tracks_duty and vehicle.duty_cost > 0 and vehicle.on_duty_since >= NO_LIMIT


@kernel
def best_delay(w: Workspace, route: int, size: int, longest: int) -> int:
    """The delay of the departure, up to `longest`, that saves most on duty and waiting together.

    Each unit of delay saves a unit of duty, and costs the rates of the stops that it reaches: those
    with less waiting before them than the delay. The delay grows until these outweigh the saving.
    """
    delay = 0 if w.priced else longest
    while delay < longest:
        rates, next_kink = 0.0, longest
        for row in range(1, size - 1):
            visit = w.candidate[row]
            stop, due = w.stops[visit.node], soft_end(w, visit.node, visit.start)
            for rate, since in ((stop.wait_cost, stop.wait_from), (stop.late_cost, due)):
                kink = visit.idle - w.outcome.idle_at_departure + max(since - visit.start, 0)
                if kink <= delay:
                    rates += rate
                elif rate:
                    next_kink = min(next_kink, kink)
        if rates >= w.vehicles[route].duty_cost:
            break
        delay = next_kink
    return delay


@inline
def least_duty(w: Workspace, route: int, whole: Segment) -> int:
    """The shortest duty of a route that is given as one segment."""
    since = w.vehicles[route].on_duty_since
    if since < NO_LIMIT:
        return whole.earliest_end - since
    # With traffic a segment's latest start is no bound, as legs change with the departure.
    length = whole.duration if w.traffic_count else least_duration(whole)
    return length - w.nodes[start_of(w, route)].elapsed
