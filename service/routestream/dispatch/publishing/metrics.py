"""Figures about the whole plan: `plan.metrics`, and the gauges that Prometheus reads."""

from collections import Counter
from dataclasses import dataclass, field

from routestream.dispatch.inbox import Inbox
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.units import metres, seconds
from routestream.dispatch.progress.registry import VehicleRegistry
from routestream.dispatch.publishing.views import is_stale
from routestream.dispatch.requests.book import RequestBook
from routestream_schemas import PlanMetrics


@dataclass(frozen=True)
class Gauges:
    """The state of a fleet, in numbers."""

    cost: float
    distance_m: float
    vehicles: int
    vehicles_used: int
    stale_vehicles: int
    late_stops: int
    requests: dict[str, int]
    unassigned: dict[str, int]
    early_events: int
    unknown_devices: int
    vehicle_states: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class SearchReport:
    """What one period's search did."""

    period: int
    cost_before: float
    routes_changed: int
    requests_moved: int
    iterations: int
    solve_s: float | None


def plan_metrics(
    context: Context, requests: RequestBook, vehicles: VehicleRegistry, search: SearchReport
) -> PlanMetrics:
    """The message that ends a period."""
    return PlanMetrics(
        fleet_id=context.fleet_id,
        time=seconds(context.now),
        cost=cost_of(vehicles),
        distance_m=_distance_m(vehicles),
        vehicles_used=_vehicles_used(vehicles),
        requests=requests.count_states(),
        late_stops=_late_stops(vehicles),
        **vars(search),
    )


def gauges(
    context: Context, requests: RequestBook, vehicles: VehicleRegistry, inbox: Inbox
) -> Gauges:
    """The fleet's gauges as of now."""
    reasons = (each.published.reason for each in requests.unassigned if each.published)
    return Gauges(
        cost=cost_of(vehicles),
        distance_m=_distance_m(vehicles),
        vehicles=len(vehicles.active),
        vehicles_used=_vehicles_used(vehicles),
        stale_vehicles=sum(is_stale(context, vehicle) for vehicle in vehicles),
        vehicle_states=dict(Counter(vehicle.state(context.now) for vehicle in vehicles)),
        late_stops=_late_stops(vehicles),
        requests=requests.count_states(),
        unassigned=dict(Counter(reason for reason in reasons if reason)),
        early_events=len(inbox.early),
        unknown_devices=len(inbox.early_fixes.devices()),
    )


def cost_of(vehicles: VehicleRegistry) -> float:
    """The cost of what is still to drive, in the fleet's money."""
    return round(sum(vehicle.timeline.money for vehicle in vehicles), 6)


def _distance_m(vehicles: VehicleRegistry) -> float:
    return metres(sum(vehicle.timeline.distance for vehicle in vehicles))


def _vehicles_used(vehicles: VehicleRegistry) -> int:
    return sum(bool(vehicle.timeline.stops) for vehicle in vehicles)


def _late_stops(vehicles: VehicleRegistry) -> int:
    return sum(vehicle.timeline.late_stops for vehicle in vehicles)
