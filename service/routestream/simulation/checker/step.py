"""One step of a fleet's life, as its messages show it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from routestream.simulation.checker.broken import SLACK_S
from routestream.simulation.checker.driving import Driving
from routestream.simulation.checker.history import History
from routestream.simulation.checker.overrides import request_of
from routestream.simulation.checker.published import Published
from routestream.simulation.facts import Facts
from routestream_schemas import (
    Depot,
    Event,
    PlanMetrics,
    RequestStatus,
    RouteUpdated,
    Stop,
    StopEvent,
    Task,
    TimeRange,
    VehicleRegistered,
)

FLEET_WIDE = ("fleet.configured", "fleet.updated", "traffic.updated")
_LEAST_LEARNED_FACTOR = 0.5


@dataclass(frozen=True)
class Step:
    """An event, or a period if there is none, with the plan before and after it."""

    event: Event | None
    now: float
    elapsed_s: float
    """Since the step before."""
    facts: Facts
    driving: Driving
    history: History
    before: Published
    after: Published
    revised: list[RouteUpdated]
    """The routes that this step published."""
    told: list[RequestStatus]
    """The statuses that this step published."""
    metrics: PlanMetrics | None

    @property
    def type(self) -> str | None:
        """The type of the event."""
        return self.event.type if self.event else None

    @property
    def unpublished_s(self) -> float:
        """How far a time may have moved without a message."""
        return self.facts.policy.eta_tolerance_s

    @property
    def earlier_statuses(self) -> list[tuple[str, RequestStatus]]:
        """Each of `requests` that had a status before this step, with that status."""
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
            or (self.requests and any(stop.request_id in self.requests for stop in route.stops))
        ]

    @cached_property
    def driven(self) -> list[tuple[VehicleRegistered, RouteUpdated]]:
        """Those of `routes` that have stops, each with its vehicle."""
        vehicles = self.facts.vehicles
        routes = (route for route in self.routes if route.stops and route.vehicle_id in vehicles)
        return [(vehicles[route.vehicle_id], route) for route in routes]

    @cached_property
    def requests(self) -> set[str]:
        """The requests that this step could have made wrong."""
        if self._is_sweeping:
            return {*self.facts.requests, *self.after.statuses, *self._on(self.after.routes)}
        named = {getattr(self.event, "request_id", None) or ""} - {""}
        told = (status.request_id for status in self.told)
        return named.union(told, self._on([route.vehicle_id for route in self.revised]))

    def is_revised(self, route: RouteUpdated) -> bool:
        """Return whether this step published the route, so that its times are exact."""
        return route is not self.before.routes.get(route.vehicle_id)

    def slack_s(self, route: RouteUpdated) -> float:
        """Return how far one of the route's times may be from the truth."""
        return SLACK_S + (0 if self.is_revised(route) else self.unpublished_s)

    def task(self, stop: Stop) -> Task | None:
        """Return what the request asks for at a stop. A handover of goods asks for nothing."""
        if stop.kind == "pickup" and stop.request_id in self.history.transferred:
            return None
        return self.facts.task(stop.request_id, stop.kind)

    def promise(self, stop: Stop) -> TimeRange | None:
        """Return the window that was promised for a stop, if it is its request's last."""
        status = self.after.statuses.get(stop.request_id or "")
        if status is None or status.promised is None:
            return None
        is_last = stop.kind != "pickup" or not self.facts.task(stop.request_id, "delivery")
        return status.promised if is_last else None

    def depot(self, stop: Stop) -> Depot | None:
        """Return the depot that a `depot` stop names, or at which an `end` lies."""
        if stop.kind == "depot":
            return self.facts.depot(stop.stop_id.rsplit("/", 2)[0])
        depots = self.facts.fleet.depots if self.facts.fleet and stop.kind == "end" else []
        return next((depot for depot in depots if depot.location == stop.location), None)

    @property
    def has_learned(self) -> bool:
        """Whether the planner may have corrected the declared times by what it has observed."""
        return self.facts.policy.learning and bool(self.history.heard)

    @property
    def least_factor(self) -> float:
        """The least share of a declared driving or service time that may be planned."""
        return _LEAST_LEARNED_FACTOR if self.has_learned else 1

    def is_reopening(self, request_id: str) -> bool:
        """Return whether the step starts another attempt at this request."""
        return self.type == "request.reopened" and self.is_about(request_id=request_id)

    def is_about_stop_of(self, request_id: str) -> bool:
        """Return whether the event is a driver's report about one of this request's stops."""
        return isinstance(self.event, StopEvent) and request_of(self.event.stop_id) == request_id

    def is_about(self, *, request_id: str | None = None, vehicle_id: str | None = None) -> bool:
        """Return whether the event names this request or this vehicle."""
        if vehicle_id is not None and vehicle_id == self.history.subject:
            return True
        return request_id is not None and getattr(self.event, "request_id", None) == request_id

    @property
    def _is_sweeping(self) -> bool:
        return self.type in (*FLEET_WIDE, "vehicle.registered")

    def _on(self, vehicle_ids: Iterable[str]) -> set[str]:
        return {
            request_id
            for key in vehicle_ids
            for request_id in self.before.requests(key) | self.after.requests(key)
        }
