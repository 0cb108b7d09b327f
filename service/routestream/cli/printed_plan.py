"""A fleet's last routes and statuses, gathered for a route sheet."""

from dataclasses import dataclass, field
from typing import Any, Self

from routestream.feeds.sheets.report import counted
from routestream_schemas import Contact, Output, RequestStatus, RouteUpdated


class StatusWithContact(RequestStatus):
    """A status, with the details that a driver's page shows."""

    contact: Contact | None = None


@dataclass
class PrintedPlan:
    """The last route of each vehicle, and the last status of each request."""

    routes: dict[str, RouteUpdated] = field(default_factory=dict)
    requests: dict[str, RequestStatus] = field(default_factory=dict)

    @classmethod
    def of_view(cls, view: dict[str, Any]) -> Self:
        """Return the plan that `GET /v1/fleets/{id}/plan` answered with."""
        plan = cls()
        for route in view["routes"]:
            plan.take(RouteUpdated.model_validate(route))
        for request in view["requests"]:
            plan.take(StatusWithContact.model_validate(request))
        return plan

    def take(self, message: Output) -> None:
        """Keep a message, if it is a route or a status."""
        if isinstance(message, RouteUpdated):
            self.routes[message.vehicle_id] = message
        elif isinstance(message, RequestStatus):
            self.requests[message.request_id] = message

    def summary(self) -> str:
        """Return the plan's size in a sentence."""
        states = [status.state for status in self.requests.values()]
        planned = sum(state in ("assigned", "aboard") for state in states)
        left = sum(state in ("unassigned", "pending") for state in states)
        used = sum(any(stop.request_id for stop in route.stops) for route in self.routes.values())
        km = sum(route.distance_m for route in self.routes.values()) / 1000
        sizes = f"{counted(planned, 'order')} on {counted(used, 'vehicle')}, {km:,.1f} km"
        return f"{sizes}; {left} not planned." if left else f"{sizes}."
