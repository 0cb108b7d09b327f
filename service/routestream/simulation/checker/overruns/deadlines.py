"""The latest start of a stop: by its windows, by a promise, and by its depot's hours."""

from collections.abc import Iterator

from routestream.simulation.checker.logbook import break_of
from routestream.simulation.checker.overruns.overrun import Overrun
from routestream.simulation.checker.step import Step
from routestream.simulation.checker.windows import hard_end, shift_at
from routestream_schemas import Break, Stop, VehicleRegistered


def windows(step: Step, vehicle: VehicleRegistered, stops: list[Stop]) -> Iterator[Overrun]:
    """Yield how far each request's stop and each break starts past its last window's hard end."""
    for stop in stops:
        if task := step.task(stop):
            closes = hard_end(task.windows, step.facts.policy.late_allowance_s)
            yield Overrun("window", stop.stop_id, stop.start - closes, "s", stop.request_id)
        elif stop.kind == "break" and (rest := break_of(vehicle, stop)):
            # A break may wait for another that it cannot be kept beside.
            opens = max(step.now, shift_at(vehicle, stop.start).start or 0)
            others = (other for other in vehicle.breaks if other is not rest)
            if not any(_clash(rest, other, opens) for other in others):
                yield Overrun("window", stop.stop_id, stop.start - hard_end([rest.window]))


def _clash(first: Break, second: Break, opens: float) -> bool:
    return all(
        max(a.window.start or 0, opens) + a.duration_s > hard_end([b.window])
        for a, b in ((first, second), (second, first))
    )


def promises(step: Step, vehicle: VehicleRegistered, stops: list[Stop]) -> Iterator[Overrun]:
    """Yield how far each request's last stop starts past the end of its promise."""
    for stop in stops:
        if promised := step.promise(stop):
            yield Overrun("promise", stop.stop_id, stop.start - promised.end, "s", stop.request_id)


def depot_hours(step: Step, vehicle: VehicleRegistered, stops: list[Stop]) -> Iterator[Overrun]:
    """Yield how far the latest call at a depot starts past that depot's closing."""
    calls = ((stop, step.depot(stop)) for stop in stops if stop.kind == "depot")
    late = [stop.start - hard_end(depot.windows) for stop, depot in calls if depot]
    if late:
        yield Overrun("depot hours", vehicle.vehicle_id, max(late))
