"""`max_ride_s`: from the end of a pickup or loading to the start of the delivery or unloading."""

from collections.abc import Iterable, Iterator

from routestream.simulation.checker.overruns.overrun import Overrun
from routestream.simulation.checker.step import Step
from routestream_schemas import Stop, VehicleRegistered


def ride_time(step: Step, vehicle: VehicleRegistered, stops: list[Stop]) -> Iterator[Overrun]:
    """Yield how far each ride on the route lasts past its request's `max_ride_s`."""
    boarded = step.history.aboard_by[vehicle.vehicle_id].copy()
    for stop in stops:
        for request_id in _alighting(step, stop, boarded):
            since, limit_s = boarded.pop(request_id), step.facts.requests[request_id].max_ride_s
            if limit_s is not None:
                over_s = stop.start - since - limit_s
                yield Overrun("max_ride_s", request_id, over_s, "s", request_id)
        boarding = [stop.request_id or ""] if stop.kind == "pickup" else stop.loading or []
        boarded |= dict.fromkeys(boarding, stop.end)


def _alighting(step: Step, stop: Stop, aboard: Iterable[str]) -> list[str]:
    if stop.kind == "delivery":
        return [request_id for request_id in aboard if request_id == stop.request_id]
    if (depot := step.depot(stop)) is None:
        return []
    requests = (step.facts.requests[request_id] for request_id in aboard)
    return [
        r.request_id for r in requests if not r.delivery and r.depot_id in (None, depot.depot_id)
    ]
