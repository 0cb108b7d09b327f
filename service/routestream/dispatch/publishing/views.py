"""The live plan as the HTTP routes, the map and the metrics read it."""

from collections.abc import Collection
from heapq import nsmallest
from typing import Any, Final, Literal

from routestream.dispatch.inbox import Inbox
from routestream.dispatch.learning.learner import mean_pace
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.units import MINUTE, seconds
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.progress.position import whereabouts
from routestream.dispatch.progress.registry import VehicleRegistry
from routestream.dispatch.requests.book import RequestBook
from routestream.dispatch.requests.history import HistoryRow, finished_row, finished_time, open_row
from routestream_schemas import (
    Contact,
    Depot,
    Group,
    Location,
    PlanMetrics,
    Request,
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
    name: str | None = None
    settings: VehicleRegistered | None = None
    """The event that last registered it."""
    pinned: list[str] = []
    """The ids of its pinned stops, in order."""
    closed: bool = False
    """It takes no stops but the pinned ones."""
    silent: bool = False
    """It should have been heard from by now, and takes no new work until it is."""
    driving_factor: float = 1
    """Learned: its driving is planned to take this many times as long as declared."""
    service_factor: float = 1
    """The same for its service, on top of the `service_factor` of its settings."""


class RequestView(RequestStatus):
    """A request's status, and what it asks for."""

    pickup: Task | None = None
    delivery: Task | None = None
    visit: Task | None = None
    demand: dict[str, float] = {}
    priority: int = 0
    skills: list[str] = []
    locked_to: str | None = None
    depot_id: str | None = None
    ready_at: Moment | None = None
    contact: Contact | None = None
    group: Group | None = None
    max_ride_s: float | None = None
    decline_cost: float | None = None
    wait_cost_per_hour: float | None = None
    late_cost_per_hour: float | None = None


_ASKED_FOR: Final = tuple(
    (RequestView.model_fields.keys() - RequestStatus.model_fields.keys()) - {"locked_to"}
)


class LearnedView(OutputModel):
    """What the fleet has learned of its real times."""

    driving_factor: float
    """The mean of the vehicles that have been observed."""
    service_factor: float
    hour_factors: list[float]
    """Driving in each hour of the day, in UTC, beside the whole day."""
    slack_s: float
    """The time that plans try to keep in hand before a hard end."""
    places: int
    """How many places have a service of their own."""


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
    learned: LearnedView | None = None
    """None with the policy's `learning` off."""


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
        learned=_learned_view(context, vehicles),
    )


def _learned_view(context: Context, vehicles: VehicleRegistry) -> LearnedView | None:
    if (pace := mean_pace(context, vehicles)) is None:
        return None
    return LearnedView(
        driving_factor=pace.driving,
        service_factor=pace.service,
        hour_factors=context.learned.hour_factors,
        slack_s=seconds(context.slack),
        places=sum(place.extra != 0 for place in context.learned.places.values()),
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
        vehicle_state=vehicle.state(context.now),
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
        name=vehicle.spec.name,
        settings=vehicle.spec,
        closed=vehicle.closed,
        silent=vehicle.silent,
        driving_factor=vehicle.pace.driving,
        service_factor=vehicle.pace.service,
        pinned=vehicle.pinned_ids,
    )


def request_view(requests: RequestBook, request_id: str) -> RequestView | None:
    """The request's last status and what it asks for, if the fleet knows it."""
    if finished := requests.finished.get(request_id):
        return RequestView(**dict(finished.status), **_asked_for(finished.spec))
    request = requests.open.get(request_id)
    if request is None or request.published is None:
        return None
    asked = _asked_for(request.spec)
    return RequestView(**dict(request.published), **asked, locked_to=request.locked_to)


def request_page(
    requests: RequestBook, states: Collection[str] | None, after: str | None, limit: int
) -> list[RequestView]:
    """The first requests in these states whose ids come after `after`."""
    statuses = [each.published for each in requests.open.values() if each.published]
    statuses += [each.status for each in requests.finished]
    ids = (
        status.request_id
        for status in statuses
        if (states is None or status.state in states)
        and (after is None or status.request_id > after)
    )
    return [view for name in nsmallest(limit, ids) if (view := request_view(requests, name))]


def history_rows(
    context: Context, requests: RequestBook, start: float, end: float
) -> list[HistoryRow]:
    """The rows dated from `start` up to `end`, in order of time."""
    rows = list(requests.finished.archive.between(start, end))
    rows += [finished_row(each) for each in requests.finished if start <= finished_time(each) < end]
    for request in requests.open.values():
        opens = (stop.start_after(context.now) for stop in request.stops)
        if status := request.published:
            due = max(status.eta or 0, seconds(max(opens, default=context.now)))
            if start <= due < end:
                rows.append(open_row(request, status, due))
    return sorted(rows, key=lambda row: row.time)


def _asked_for(spec: Request | None) -> dict[str, Any]:
    return {name: getattr(spec, name) for name in _ASKED_FOR} if spec else {}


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
