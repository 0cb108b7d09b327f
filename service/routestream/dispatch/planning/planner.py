"""What planning keeps between events, and the parts of the fleet that it works on."""

from dataclasses import dataclass, field

from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.fleet_model import FleetModel
from routestream.dispatch.planning.forecast import Forecast
from routestream.dispatch.planning.routes import RouteTable
from routestream.dispatch.progress.machine import ProgressMachine
from routestream.dispatch.progress.registry import VehicleRegistry
from routestream_schemas import PlanMetrics


@dataclass
class Periods:
    """Where a fleet is in its round of searches."""

    number: int = 0
    boundary: int | None = None
    requested: bool = False
    fruitless: int = 0
    """Searches in a row that found nothing, with no news between them."""
    searched: int = 0
    """The serial number below which every request has been through a search."""
    metrics: PlanMetrics | None = None
    expected: list[int] = field(default_factory=list)
    """The times of expected orders that a trip may be held for."""


class Planner:
    """The state of planning. The functions of this package take it."""

    def __init__(
        self,
        machine: ProgressMachine,
        vehicles: VehicleRegistry,
        routes: RouteTable,
        model: FleetModel,
    ) -> None:
        self.context, self.requests, self.vehicles = machine.context, machine.requests, vehicles
        self.machine, self.routes, self.model = machine, routes, model
        self.periods = Periods()
        self.forecast = Forecast()
        self.outdated: dict[Vehicle, None] = {}
        """Vehicles whose timelines are good enough until the next period."""
        self.dropped: dict[LiveRequest, Vehicle] = {}
        """Requests that a repair has taken off these vehicles, until each is placed again."""
        self.network_revision = 0
        """The revision of the travel network that the plan rests on."""

    def resume(self) -> None:
        """Recall, after a restore, which vehicles have served parts of groups."""
        for finished in self.requests.finished:
            status = finished.status
            spec = finished.spec if b'"group"' in (finished.encoded_spec or b"") else None
            if spec and spec.group and status.state == "completed" and status.vehicle_id:
                groups = self.model.stops.groups
                groups.note_served(spec.group.group_id, status.request_id, status.vehicle_id)
