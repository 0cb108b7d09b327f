"""All that a customer's link shows: one request's state and time, and the van on its way."""

from typing import Literal

from routestream.dispatch import RequestView
from routestream.web.links.opening import Opened, link_ended
from routestream.web.settings import MapSettings
from routestream_schemas import Location, TimeRange
from routestream_schemas.outputs import Moment, OutputModel, RequestState

_RECENT_S = 600
_GRID = {"lat": 0.005, "lon": 0.005, "x": 500, "y": 500}


class CustomerView(OutputModel):
    """One request, for the person who waits for it."""

    request_id: str
    time: Moment
    state: RequestState
    kind: Literal["pickup", "delivery", "visit"]
    """Of its last stop."""
    eta: Moment | None = None
    eta_range: TimeRange | None = None
    promised: TimeRange | None = None
    driver: Literal["approaching", "arrived"] | None = None
    """Given while its last stop is the vehicle's next."""
    van: Location | None = None
    """Given only while the vehicle is driving there."""
    van_estimated: bool | None = None
    """The vehicle has sent no recent fix, so `van` is only roughly where the plan has it."""
    destination: Location | None = None
    tiles: str | None = None
    attribution: str | None = None


def customer_view(link: Opened, map_settings: MapSettings) -> CustomerView:
    """Return the state of the link's request."""
    fleet = link.fleet
    request = fleet.request(link.subject_id)
    if request is None:
        raise link_ended()
    view = CustomerView(
        request_id=request.request_id,
        time=link.now,
        state=request.state,
        kind=_last_kind(request),
        eta=request.eta,
        eta_range=request.eta_range,
        promised=request.promised,
    )
    vehicle = fleet.vehicle(request.vehicle_id) if request.vehicle_id else None
    route = fleet.route(vehicle.vehicle_id) if vehicle else None
    if vehicle is None or route is None or not route.stops:
        return view
    stop = route.stops[0]
    if stop.stop_id != f"{view.request_id}/{view.kind}":
        return view
    if vehicle.state == "working":
        return view.model_copy(update={"driver": "arrived"})
    if vehicle.state != "driving" or route.vehicle_state == "silent":
        return view
    on_its_way: dict[str, object] = {
        "driver": "approaching",
        "van": vehicle.location,
        "destination": stop.location,
    }
    if vehicle.seen_at is None or link.now - vehicle.seen_at > _RECENT_S:
        on_its_way |= {"van": _roughly(vehicle.location), "van_estimated": True}
    if map_settings.tiles_for_customers:
        on_its_way |= {"tiles": map_settings.tiles, "attribution": map_settings.attribution}
    return view.model_copy(update=on_its_way)


def _roughly(location: Location) -> Location | None:
    """Return the nearest corner of a grid. The plan has a van at its last customer's very door."""
    corner = {
        axis: round(round(value / step) * step, 3)
        for axis, step in _GRID.items()
        if (value := getattr(location, axis)) is not None
    }
    return Location.model_validate(corner) if corner else None


def _last_kind(request: RequestView) -> Literal["pickup", "delivery", "visit"]:
    if request.visit:
        return "visit"
    return "pickup" if request.pickup and not request.delivery else "delivery"
