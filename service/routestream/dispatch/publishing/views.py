"""The live plan as the HTTP routes, the map and the metrics read it."""

from typing import Final, Literal

from routestream.dispatch.inbox import Inbox
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.units import MINUTE, seconds
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.progress.position import whereabouts
from routestream.dispatch.progress.registry import VehicleRegistry
from routestream.dispatch.requests.book import RequestBook
from routestream_schemas import (
    Depot,
    Location,
    PlanMetrics,
    RequestStatus,
    RouteUpdated,
    Task,
    VehicleRegistered,
    Window,
)
from routestream_schemas.outputs import Moment, OutputModel

_STALE_AFTER: Final = 10 * MINUTE  # some trackers report only every five minutes when idle
_DEVICES_LISTED: Final = 100

VehicleState = Literal["idle", "waiting", "driving", "working", "unavailable"]


class VehicleView(OutputModel):
    """Where a vehicle is, and what it is doing."""

    vehicle_id: str
    state: VehicleState
    location: Location
    """Its last fix, or where the plan has it if that is newer."""
    heading_deg: float | None = None
    speed_mps: float | None = None
    seen_at: Moment | None = None
    stale: bool = False
    """It is under way and has a tracker, which has been silent for ten minutes."""
    capacity: dict[str, float] = {}
    shift: Window | None = None
    registration: VehicleRegistered | None = None
    """While it is unavailable: the event that would bring it back."""


class RequestView(RequestStatus):
    """A request's status, and while it is open, what it asks for."""

    pickup: Task | None = None
    delivery: Task | None = None
    visit: Task | None = None
    demand: dict[str, float] = {}
    priority: int = 0
    skills: list[str] = []
    locked_to: str | None = None


class Plan(OutputModel):
    """A fleet's whole plan, as last published."""

    fleet_id: str
    time: Moment
    period_s: float | None = None
    depots: list[Depot]
    metrics: PlanMetrics | None = None
    routes: list[RouteUpdated]
    vehicles: list[VehicleView]
    requests: list[RequestView]
    """The open ones."""
    unknown_devices: list[str]
    """Up to 100 trackers that have sent fixes but belong to no vehicle."""


def plan_view(
    context: Context,
    requests: RequestBook,
    vehicles: VehicleRegistry,
    inbox: Inbox,
    metrics: PlanMetrics | None,
) -> Plan:
    """The fleet's whole plan."""
    return Plan(
        fleet_id=context.fleet_id,
        time=seconds(context.now),
        period_s=context.config.period_s if context.config else None,
        depots=context.config.depots if context.config else [],
        metrics=metrics,
        routes=[vehicle.published for vehicle in vehicles if vehicle.published],
        vehicles=[vehicle_view(context, vehicle) for vehicle in vehicles],
        requests=[view for name in requests.open if (view := request_view(requests, name))],
        unknown_devices=inbox.early_fixes.devices()[:_DEVICES_LISTED],
    )


def empty_route(context: Context, vehicle: Vehicle) -> RouteUpdated:
    """The route of a vehicle that has never had one."""
    return RouteUpdated(
        fleet_id=context.fleet_id,
        time=vehicle.spec.received_at,
        vehicle_id=vehicle.id,
        version=0,
        cause=vehicle.spec.type,
        distance_m=0,
        stops=[],
    )


def vehicle_view(context: Context, vehicle: Vehicle) -> VehicleView:
    """Where the vehicle is, and what it is doing."""
    fix, progress = vehicle.track.fix, vehicle.progress
    current = fix if fix and fix.time >= (progress.arrived or progress.since) else None
    return VehicleView(
        vehicle_id=vehicle.id,
        state=_state(vehicle),
        location=current.location if current else whereabouts(context, vehicle),
        heading_deg=current.heading_deg if current else None,
        speed_mps=current.speed_mps if current else None,
        seen_at=seconds(fix.time) if fix else None,
        stale=is_stale(context, vehicle),
        capacity=vehicle.spec.capacity,
        shift=vehicle.spec.shift,
        registration=None if vehicle.available else vehicle.spec,
    )


def request_view(requests: RequestBook, request_id: str) -> RequestView | None:
    """The request's last status and what it asks for, if the fleet knows it."""
    if finished := requests.finished.get(request_id):
        return RequestView(**dict(finished.status))
    request = requests.open.get(request_id)
    if request is None or request.published is None:
        return None
    names = ("pickup", "delivery", "visit", "demand", "priority", "skills")
    asked = {name: getattr(request.spec, name) for name in names}
    return RequestView(**dict(request.published), **asked, locked_to=request.locked_to)


def is_stale(context: Context, vehicle: Vehicle) -> bool:
    """Whether the vehicle is under way and has a tracker, which has not been heard for long."""
    fix = vehicle.track.fix
    under_way = bool(vehicle.timeline.stops) and not vehicle.progress.parked
    return under_way and fix is not None and context.now - fix.time > _STALE_AFTER


def _state(vehicle: Vehicle) -> VehicleState:
    if not vehicle.available:
        return "unavailable"
    if vehicle.progress.current_stop is None:
        return "waiting" if vehicle.timeline.stops else "idle"
    return "driving" if vehicle.progress.driving else "working"
