"""One trace as a day: a van, a visit at each given place, and nothing but fixes after that."""

from benchmarks.goal.traces import Point, Trace
from routestream.dispatch import Fleet
from routestream_schemas import decode_stored

_START = 1_800_000_000
_SERVICE_S = 60


def completed(fixes: Trace, visits: list[Point]) -> list[bool]:
    """Whether each visit ends up completed, on a fleet with default settings."""
    fleet = Fleet("default")

    def send(kind: str, time_s: float = 0, **fields: object) -> None:
        fleet.apply(decode_stored({"type": kind, "time": _START + time_s, **fields}))
        fleet.flush()
        fleet.discard_changes()

    send("fleet.configured", depots=[{"depot_id": "start", "location": _location(fixes[0])}])
    send("vehicle.registered", vehicle_id="van", end="open")
    for number, place in enumerate(visits):
        visit = {"location": _location(place), "service_s": _SERVICE_S}
        send("request.created", request_id=number, visit=visit)
    for fix in fixes:
        send("vehicle.position", fix.time_s, vehicle_id="van", location=_location(fix))
    statuses = [fleet.status(str(number)) for number in range(len(visits))]
    return [status is not None and status.state == "completed" for status in statuses]


def _location(point: Point) -> dict[str, float]:
    return {"x": point.x, "y": point.y}
