"""The plan as a subscriber knows it."""

from dataclasses import dataclass

from routestream_schemas import RequestStatus, RouteUpdated, Stop

FINAL_STATES = ("completed", "failed", "cancelled", "expired")
PLANNED_STATES = ("assigned", "aboard")


@dataclass(frozen=True)
class Published:
    """The last message for each vehicle and each request."""

    routes: dict[str, RouteUpdated]
    statuses: dict[str, RequestStatus]

    def stops(self, vehicle_id: str) -> list[Stop]:
        """Return a vehicle's stops."""
        route = self.routes.get(vehicle_id)
        return route.stops if route else []

    def order(self, vehicle_id: str) -> list[str]:
        """Return the ids of a vehicle's stops for requests, in order."""
        return [stop.stop_id for stop in self.stops(vehicle_id) if stop.request_id]

    def requests(self, vehicle_id: str) -> set[str]:
        """Return the requests that have a stop on a vehicle's route."""
        return {stop.request_id for stop in self.stops(vehicle_id) if stop.request_id}

    def state(self, request_id: str | None) -> str | None:
        """Return a request's state, or None if it has had no status."""
        status = self.statuses.get(request_id or "")
        return status.state if status else None

    def is_waiting(self, vehicle_id: str) -> bool:
        """Return whether a vehicle was last said not to be bound for, or at, a request's stop."""
        route = self.routes.get(vehicle_id)
        is_under_way = route is not None and route.vehicle_state in ("driving", "working")
        return not (is_under_way and any(stop.request_id for stop in self.stops(vehicle_id)[:1]))

    def is_silent(self, vehicle_id: str) -> bool:
        """Return whether a vehicle was last said to be silent."""
        route = self.routes.get(vehicle_id)
        return route is not None and route.vehicle_state == "silent"
