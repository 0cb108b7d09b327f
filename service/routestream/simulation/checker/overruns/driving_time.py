"""`driving_limit`: the driving that may add up between two rests."""

from collections.abc import Iterator
from itertools import pairwise

from routestream.simulation.checker.broken import SLACK_S
from routestream.simulation.checker.overruns.overrun import Overrun
from routestream.simulation.checker.step import Step
from routestream_schemas import Stop, VehicleRegistered


def driving_time(step: Step, vehicle: VehicleRegistered, stops: list[Stop]) -> Iterator[Overrun]:
    """Yield how far the longest spell of driving passes the limit. A long wait is a rest too."""
    if (limit := vehicle.driving_limit) is None:
        return
    driven_s = longest_s = stops[0].arrival - max(stops[0].leave_at, step.now)
    for last, stop in pairwise(stops):
        if last.kind == "break":
            rest_s = stop.leave_at - last.arrival
        else:
            rest_s = max(last.start - last.arrival, stop.leave_at - last.end)
        driven_s = 0 if rest_s >= limit.break_s - SLACK_S else driven_s
        driven_s += stop.arrival - stop.leave_at
        longest_s = max(longest_s, driven_s)
    yield Overrun("driving_limit", vehicle.vehicle_id, longest_s - limit.drive_s)
