"""When a simulated driver's work at a stop starts and ends."""

from collections.abc import Callable
from dataclasses import dataclass

from routestream.simulation.facts import Facts, first_start, next_opening
from routestream_schemas import Stop


@dataclass(frozen=True)
class Work:
    """The real times of one stop."""

    arrival: float
    start: float
    end: float


def work_at(
    stop: Stop, now: float, facts: Facts, *, set_up: bool, slowness: Callable[[], float]
) -> Work:
    """The work that follows an arrival. `slowness` draws the multiple of a task's declared time."""
    task = facts.task(stop.request_id, stop.kind)
    seconds = stop.end - stop.start
    if task is not None and task.location == stop.location:
        start = first_start(task, now, facts.policy.late_allowance_s)
        if stop.start > stop.arrival:  # the route asks for a wait, as a ride limit may
            start = max(start, stop.start)
        seconds = (task.service_s + (0 if set_up else task.setup_s)) * slowness()
    elif stop.kind == "depot":
        goods = [facts.requests.get(request_id) for request_id in stop.loading or ()]
        start = max([now, *(request.ready_at or 0 for request in goods if request)])
        if depot := facts.depot(stop.stop_id.rpartition("/depot/")[0]):
            start = next_opening(depot.windows, start)
    else:
        start = max(now, stop.start) if stop.kind == "break" else now
    return Work(now, start, max(start, round(start + seconds, 3)))
