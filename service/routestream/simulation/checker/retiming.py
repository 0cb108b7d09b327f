"""Times a published route again: without some of its requests, or after a delay."""

from collections.abc import Collection
from itertools import pairwise

from routestream.simulation.checker.logbook import break_of
from routestream.simulation.checker.step import Step
from routestream.simulation.checker.windows import first_start, shift_at
from routestream_schemas import Location, Stop, VehicleRegistered


def retimed(
    step: Step,
    vehicle: VehicleRegistered,
    stops: list[Stop],
    *,
    without: Collection[str] = (),
    delay_s: float = 0,
) -> list[Stop]:
    """Return the stops of the other requests, each as early as it could then be.

    Stops ahead of the first change keep their times. Legs and service take as long as the
    planner allowed, where that is longer than declared.
    """
    pace = _pace(step, vehicle.vehicle_id, stops)
    kept: list[Stop] = []
    place: Location | None = None
    free, changed = stops[0].leave_at, False
    for index, stop in enumerate(stops):
        if index == 0 and stop.request_id in without:
            logbook = step.history.logbooks[vehicle.vehicle_id]
            # Where it sets off from is known only for a vehicle that has never moved.
            place, free = (
                (logbook.place, free) if logbook.untouched else (stop.location, stop.start)
            )
        if stop.request_id in without:
            changed = True
            continue
        if index == 0 and delay_s:
            stop, changed = _moved(step, vehicle, stop, free, stop.arrival + delay_s, 0), True
        elif changed:
            if stop.kind == "break" and place is not None:
                stop = stop.model_copy(update={"location": place})
            if shift_at(vehicle, stops[index - 1].leave_at) != shift_at(vehicle, stop.leave_at):
                place = step.facts.start_of(vehicle.vehicle_id)
            _, seconds = step.driving.leg(vehicle.vehicle_id, place, stop.location)
            task = step.task(stop)
            shared_setup = stops[index - 1].location == stop.location or stop.kind == "break"
            setup_s = task.setup_s if task and shared_setup and place != stop.location else 0
            free = max(free, shift_at(vehicle, stop.leave_at).start or 0)
            arrival = step.driving.arrival(free, seconds * pace)
            stop = _moved(step, vehicle, stop, free, arrival, setup_s)
        kept.append(stop)
        place, free = stop.location, stop.end
    return kept


def _moved(
    step: Step, vehicle: VehicleRegistered, stop: Stop, leave: float, arrival: float, more_s: float
) -> Stop:
    start = arrival
    if task := step.task(stop):
        if stop.kind == "pickup":
            start = max(start, step.facts.requests[stop.request_id or ""].ready_at or 0)
        if promised := step.promise(stop):
            start = max(start, promised.start)
        start = first_start(task.windows, start, step.facts.policy.late_allowance_s)
    elif stop.kind == "break" and (rest := break_of(vehicle, stop)):
        start = max(start, rest.window.start or 0)
    elif stop.kind == "depot":
        requests = step.facts.requests
        start = max([start, *(requests[key].ready_at or 0 for key in stop.loading or ())])
        depot = step.depot(stop)
        start = first_start(depot.windows if depot else [], start)
    end = start + stop.end - stop.start + more_s
    times = {"leave_at": leave, "arrival": arrival, "start": start, "end": end}
    return stop.model_copy(update=times)


def _pace(step: Step, vehicle_id: str, stops: list[Stop]) -> float:
    """Return the most that the planner has stretched one of the route's legs by."""
    pace = 1.0
    for last, stop in pairwise(stops):
        _, seconds = step.driving.leg(vehicle_id, last.location, stop.location)
        declared_s = step.driving.arrival(stop.leave_at, seconds) - stop.leave_at
        if declared_s > 1:
            pace = max(pace, (stop.arrival - stop.leave_at) / declared_s)
    return pace
