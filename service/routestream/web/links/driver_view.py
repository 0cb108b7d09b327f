"""All that a driver's link shows: one vehicle's stops, with what is needed to serve them."""

from typing import Literal

from routestream.dispatch import Fleet
from routestream.web.links.opening import Opened, link_ended
from routestream.web.links.tokens import ticket_for
from routestream_schemas import Contact, Location, Stop, TimeRange, Window
from routestream_schemas.outputs import Moment, OutputModel, StopKind, VehicleState


class Goods(OutputModel):
    """One request's goods, on a depot's loading list."""

    request_id: str
    name: str | None = None
    demand: dict[str, float] = {}


class DriverStop(OutputModel):
    """One stop, as its driver sees it."""

    stop_id: str
    ticket: str
    """Send it back with a tap about this stop."""
    kind: StopKind
    request_id: str | None = None
    location: Location
    leave_at: Moment
    start: Moment
    end: Moment
    late_s: float
    arrived: bool
    loading: list[Goods]
    contact: Contact | None = None
    windows: list[Window] = []
    promised: TimeRange | None = None
    demand: dict[str, float] = {}


class Passed(OutputModel):
    """A stop that has left the route because this vehicle has been there."""

    stop_id: str
    action: Literal["completed", "failed"]


class RefusedTap(OutputModel):
    """A tap that was not taken. Sending it again does not help."""

    tap_id: str
    detail: str


class DriverView(OutputModel):
    """A vehicle's remaining route, for its driver."""

    fleet_id: str
    vehicle_id: str
    name: str | None = None
    time: Moment
    vehicle_state: VehicleState | None = None
    waiting: bool
    """It has work, and has not set off."""
    takes_positions: bool
    """The fleet's places are latitudes and longitudes."""
    stops: list[DriverStop]
    passed: list[Passed] = []
    """Those of the report's `shown` stops that are behind the vehicle."""
    refused: list[RefusedTap] = []


def driver_view(link: Opened) -> DriverView:
    """Return the route of the link's vehicle."""
    fleet = link.fleet
    vehicle, route = fleet.vehicle(link.subject_id), fleet.route(link.subject_id)
    if vehicle is None or route is None:
        raise link_ended()
    at_stop = vehicle.state == "working"
    return DriverView(
        fleet_id=fleet.fleet_id,
        vehicle_id=vehicle.vehicle_id,
        name=vehicle.name,
        time=link.now,
        vehicle_state=route.vehicle_state,
        waiting=vehicle.state == "waiting",
        takes_positions=vehicle.location.lat is not None,
        stops=[_stop(link, stop, at_stop and not place) for place, stop in enumerate(route.stops)],
    )


def passed_among(link: Opened, stop_ids: list[str]) -> list[Passed]:
    """Return those of these stops that the link's own vehicle has served or failed."""
    passed = []
    for stop_id in stop_ids:
        request_id, _, kind = stop_id.rpartition("/")
        status = link.fleet.status(request_id)
        if status is None or status.vehicle_id != link.subject_id:
            continue
        if status.state == "failed":
            passed.append(Passed(stop_id=stop_id, action="failed"))
        elif status.state == "completed" or (status.state, kind) == ("aboard", "pickup"):
            passed.append(Passed(stop_id=stop_id, action="completed"))
    return passed


def _stop(link: Opened, stop: Stop, arrived: bool) -> DriverStop:
    request = link.fleet.request(stop.request_id) if stop.request_id else None
    # A pickup that takes over another vehicle's goods is not among the request's own tasks.
    task = getattr(request, stop.kind, None)
    loading = stop.loading or []
    return DriverStop(
        stop_id=stop.stop_id,
        ticket=ticket_for(link.salt, stop.stop_id, loading),
        kind=stop.kind,
        request_id=stop.request_id,
        location=stop.location,
        leave_at=stop.leave_at,
        start=stop.start,
        end=stop.end,
        late_s=stop.late_s,
        arrived=arrived,
        loading=[_goods(link.fleet, request_id) for request_id in loading],
        contact=request.contact if request else None,
        windows=task.windows if task else [],
        promised=request.promised if request else None,
        demand=request.demand if request else {},
    )


def _goods(fleet: Fleet, request_id: str) -> Goods:
    request = fleet.request(request_id)
    if request is None:
        return Goods(request_id=request_id)
    name = request.contact.name if request.contact else None
    return Goods(request_id=request_id, name=name, demand=request.demand)
