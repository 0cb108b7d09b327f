"""Figures about the whole plan: `plan.metrics`, and the gauges that Prometheus reads."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from routestream.dispatch.inbox import Inbox
from routestream.dispatch.learning.learner import mean_pace
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.units import metres, seconds
from routestream.dispatch.progress.registry import VehicleRegistry
from routestream.dispatch.publishing.views import is_stale
from routestream.dispatch.requests.book import RequestBook
from routestream_schemas import CostParts, PlanMetrics, SearchStage
from routestream_solver import StageReport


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
    stages: dict[str, SearchStage] | None


def search_stages(stages: Mapping[str, StageReport]) -> dict[str, SearchStage]:
    """The solver's report of its stages, as `plan.metrics` gives it."""
    return {
        name: SearchStage(tries=stage.tries, gains=stage.gains, share=round(stage.share, 4))
        for name, stage in stages.items()
    }


def plan_metrics(
    context: Context, requests: RequestBook, vehicles: VehicleRegistry, search: SearchReport
) -> PlanMetrics:
    """The message that ends a period."""
    pace = mean_pace(context, vehicles)
    return PlanMetrics(
        fleet_id=context.fleet_id,
        time=seconds(context.now),
        cost=cost_of(requests, vehicles),
        distance_m=_distance_m(vehicles),
        vehicles_used=_vehicles_used(vehicles),
        requests=requests.count_states(),
        late_stops=_late_stops(vehicles),
        cost_parts=CostParts(**_cost_parts(requests, vehicles)),
        **_times_to_serve(requests),
        driving_factor=pace.driving if pace else None,
        service_factor=pace.service if pace else None,
        slack_s=seconds(context.slack) if pace else None,
        **vars(search),
    )


def gauges(
    context: Context, requests: RequestBook, vehicles: VehicleRegistry, inbox: Inbox
) -> Gauges:
    """The fleet's gauges as of now."""
    reasons = (each.published.reason for each in requests.unassigned if each.published)
    return Gauges(
        cost=cost_of(requests, vehicles),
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


def cost_of(requests: RequestBook, vehicles: VehicleRegistry) -> float:
    """The cost of what is still to do, and of what is declined, in the fleet's money."""
    return round(sum(vehicle.timeline.money for vehicle in vehicles) + _declined(requests), 6)


def _cost_parts(requests: RequestBook, vehicles: VehicleRegistry) -> dict[str, float]:
    parts = dict.fromkeys(CostParts.model_fields, 0.0) | {"declined": _declined(requests)}
    for vehicle in vehicles:
        for name, money in vehicle.timeline.costs.items():
            parts[name] += money
    return {name: round(money, 6) for name, money in parts.items()}


def _declined(requests: RequestBook) -> float:
    declined = (
        each for each in requests.unassigned if each.reason and each.reason[0] == "declined"
    )
    return sum(each.spec.decline_cost or 0.0 for each in declined)


def _times_to_serve(requests: RequestBook) -> dict[str, Any]:
    times = [
        max(each.eta - each.known, 0)
        for each in requests.open.values()
        if each.eta is not None and each.state in ("assigned", "aboard")
    ]
    if not times:
        return {}
    mean = round(sum(times) / len(times))
    return {"time_to_serve_s": seconds(mean), "max_time_to_serve_s": seconds(max(times))}


def _distance_m(vehicles: VehicleRegistry) -> float:
    return metres(sum(vehicle.timeline.distance for vehicle in vehicles))


def _vehicles_used(vehicles: VehicleRegistry) -> int:
    return sum(bool(vehicle.timeline.all_stops) for vehicle in vehicles)


def _late_stops(vehicles: VehicleRegistry) -> int:
    return sum(vehicle.timeline.late_stops for vehicle in vehicles)
