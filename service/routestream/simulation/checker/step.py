"""One step of a fleet's life, as its messages show it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from routestream.simulation.facts import Facts
from routestream.simulation.geometry import Legs
from routestream_schemas import (
    Event,
    FleetConfigured,
    Location,
    PlanMetrics,
    RequestStatus,
    RouteUpdated,
    Stop,
    VehicleRegistered,
)

FINAL_STATES = ("completed", "failed", "cancelled", "expired")
PLANNED_STATES = ("assigned", "aboard")


@dataclass(frozen=True)
class Published:
    """The last message for each vehicle and each request."""

    routes: dict[str, RouteUpdated]
    statuses: dict[str, RequestStatus]

    def stops(self, vehicle_id: str) -> list[Stop]:
        route = self.routes.get(vehicle_id)
        return route.stops if route else []

    def state(self, request_id: str | None) -> str | None:
        status = self.statuses.get(request_id or "")
        return status.state if status else None


@dataclass(frozen=True)
class Step:
    """An event, or a search if there is none, with the plan before and after it."""

    event: Event | None
    now: float
    time_passed: bool
    facts: Facts
    legs: Legs | None
    before: Published
    after: Published
    revised: list[RouteUpdated]
    """The routes that this step published."""
    metrics: PlanMetrics | None
    finished: set[tuple[str, str]]
    """The vehicle and stop of each stop that was reported finished while it was on the route."""
    transferred: set[str]
    """The requests whose goods may wait on a vehicle that broke down."""
    seen_at: dict[str, list[Location]]
    """For each vehicle, the places that it may be planned from."""

    @property
    def earlier_statuses(self) -> list[tuple[str, RequestStatus]]:
        was = self.before.statuses
        return [(key, was[key]) for key in sorted(self.requests) if key in was]

    @cached_property
    def routes(self) -> list[RouteUpdated]:
        """The routes that this step could have made wrong. The others were checked before."""
        if self._is_sweeping:
            return list(self.after.routes.values())
        changed = {route.vehicle_id for route in self.revised}
        return [
            route
            for vehicle_id, route in self.after.routes.items()
            if vehicle_id in changed
            or self.is_about(vehicle_id=vehicle_id)
            or any(stop.request_id in self.requests for stop in route.stops)
        ]

    @cached_property
    def requests(self) -> set[str]:
        """Likewise the requests."""
        if self._is_sweeping:
            return {*self.facts.requests, *self.after.statuses, *self._on(self.after.routes)}
        was = self.before.statuses
        told = {key for key, status in self.after.statuses.items() if status is not was.get(key)}
        named = {self.event.request_id} if self.event and hasattr(self.event, "request_id") else ()
        return told.union(named, self._on([route.vehicle_id for route in self.revised]))

    @property
    def _is_sweeping(self) -> bool:
        return isinstance(self.event, FleetConfigured | VehicleRegistered)

    def _on(self, vehicle_ids: Iterable[str]) -> set[str]:
        stops = (s for key in vehicle_ids for s in self.before.stops(key) + self.after.stops(key))
        return {stop.request_id for stop in stops if stop.request_id is not None}

    def is_about(self, *, request_id: str | None = None, vehicle_id: str | None = None) -> bool:
        fields = vars(self.event) if self.event else {}
        return (request_id is not None and fields.get("request_id") == request_id) or (
            vehicle_id is not None and fields.get("vehicle_id") == vehicle_id
        )
