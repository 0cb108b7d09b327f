"""What planning keeps between events, and the parts of the fleet that it works on."""

from dataclasses import dataclass, field
from functools import cached_property

from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.columns import Dimensions, StopColumns
from routestream.dispatch.planning.forecast import Forecast
from routestream.dispatch.planning.prices import Prices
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
        columns: StopColumns,
    ) -> None:
        self.context, self.requests, self.vehicles = machine.context, machine.requests, vehicles
        self.machine, self.routes, self.columns = machine, routes, columns
        self.periods = Periods()
        self.forecast = Forecast()
        self.outdated: dict[Vehicle, None] = {}
        """Vehicles whose timelines are good enough until the next period."""
        self.network_revision = 0
        """The revision of the travel network that the plan rests on."""
        self._scaled_for = 0, 0

    @cached_property
    def prices(self) -> Prices:
        """The fleet's money in the solver's units."""
        return Prices((vehicle.spec for vehicle in self.vehicles), self.context.policy)

    def refresh_scaling(self) -> None:
        """Scale prices and loads anew if the vehicles or the policy have changed."""
        versions = self.vehicles.version, self.context.config_version
        if versions != self._scaled_for:
            self._scaled_for = versions
            self.__dict__.pop("prices", None)
            self.outdated |= dict.fromkeys(self.vehicles)  # their scores are in the old prices
            dimensions = Dimensions(vehicle.spec for vehicle in self.vehicles)
            self.columns.measure_in(dimensions, self.requests.open.values())
