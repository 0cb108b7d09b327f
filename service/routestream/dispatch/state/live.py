"""The state of one fleet, and the bookkeeping that every change to it needs."""

from collections import Counter, OrderedDict
from dataclasses import dataclass, field
from functools import cached_property

from routestream.dispatch.limits import Limits
from routestream.dispatch.state.columns import StopColumns
from routestream.dispatch.state.early import WaitingRoom
from routestream.dispatch.state.event_ids import EventIds
from routestream.dispatch.state.forecast import Forecast
from routestream.dispatch.state.prices import Prices
from routestream.dispatch.state.request import FinishedRequest, LiveRequest
from routestream.dispatch.state.states import TRANSITIONS, Step
from routestream.dispatch.state.stop import LiveStop
from routestream.dispatch.state.traffic import Traffic
from routestream.dispatch.state.vehicle import Vehicle
from routestream.travel import Network, OpenTravel, straight_only
from routestream_schemas import (
    FleetConfigured,
    Output,
    PlanMetrics,
    Policy,
    RequestState,
    StraightTravel,
)


@dataclass
class Periods:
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


class LivePlan:
    """Dictionaries stand in for sets throughout, so that the order of work is repeatable."""

    def __init__(self, fleet_id: str, open_travel: OpenTravel, limits: Limits) -> None:
        self.fleet_id, self.open_travel, self.limits = fleet_id, open_travel, limits
        self.now = 0
        self.config: FleetConfigured | None = None
        self.policy = Policy()
        self.network: Network = straight_only(StraightTravel())
        self.network_revision = 0
        self.layout = 0
        """Rises with each configuration. A search begun under another is void."""
        self.depots: dict[str, LiveStop] = {}
        self.depot_at: dict[int, LiveStop] = {}
        self.traffic = Traffic()
        self.periods = Periods()
        self.forecast = Forecast()

        self.serial = 0
        self.vehicles: dict[str, Vehicle] = {}
        self.removed: dict[str, Vehicle] = {}
        self.devices: dict[str, Vehicle] = {}
        self.requests: dict[str, LiveRequest] = {}
        self.unassigned: dict[LiveRequest, None] = {}
        self.finished: OrderedDict[str, FinishedRequest] = OrderedDict()
        self.states: Counter[RequestState] = Counter()
        self.columns = StopColumns()
        self.dimension_names: set[str] = set()
        self.stock_changed = False
        """Prices and dimensions have yet to follow a change of vehicles or policy."""
        self.event_ids = EventIds()
        self.early, self.early_fixes = WaitingRoom(), WaitingRoom()

        self.cause = "restored"
        """What is happening, as `route.updated` will put it."""
        self.unplaced: dict[LiveRequest, str] = {}
        """Requests to offer to the solver, each with its cause."""
        self.shaken: dict[Vehicle, None] = {}
        """Vehicles whose routes may no longer hold together."""
        self.released: dict[Vehicle, None] = {}
        """Vehicles that have just finished a stop, and may have driven on."""
        self.untimed: dict[Vehicle, str] = {}
        self.drifted: dict[Vehicle, None] = {}
        """Vehicles whose times have moved too little to matter before the next boundary."""
        self.unannounced: dict[Vehicle, None] = {}
        """Vehicles whose routes are sent again if only their locks have changed."""
        self.untold: dict[LiveRequest, None] = {}
        self.alarms: list[tuple[int, int, str]] = []
        """A heap of (due, serial, vehicle id). An entry counts if it is the vehicle's `due`."""

        self.outbox: list[Output] = []
        self.unsaved: dict[tuple[str, str], None] = {}
        self.fix_counts: Counter[str] = Counter()

    @cached_property
    def prices(self) -> Prices:
        return Prices((vehicle.spec for vehicle in self.vehicles.values()), self.policy)

    def reprice(self) -> None:
        self.__dict__.pop("prices", None)
        self.drifted |= dict.fromkeys(self.vehicles.values())  # their scores are in the old prices

    def next_serial(self) -> int:
        self.serial += 1
        return self.serial

    def save(self, kind: str, name: str = "") -> None:
        self.unsaved[kind, name] = None

    def touch(self, vehicle: Vehicle) -> None:
        """The vehicle must be timed again and stored."""
        self.untimed.setdefault(vehicle, self.cause)
        self.save("vehicle", vehicle.id)

    def shake(self, vehicle: Vehicle) -> None:
        self.shaken[vehicle] = None
        self.touch(vehicle)

    def note(self, request: LiveRequest) -> None:
        """The request must be stored, and its status looked at."""
        self.untold[request] = None
        self.save("request", request.id)

    def rewrite(self, request: LiveRequest) -> None:
        """Something that the solver is told about the request has changed."""
        self.columns.write(request, self.depots.get(request.spec.depot_id or ""))
        self.note(request)

    def move(self, request: LiveRequest, step: Step) -> None:
        """The only way in which a request changes state."""
        state = TRANSITIONS[request.state][step]
        self.states[request.state] -= 1
        self.states[state] += 1
        request.state = state
        if state == "unassigned":
            self.unassigned[request] = None
        else:
            self.unassigned.pop(request, None)
            request.hindrance = None
        self.note(request)

    def offer(self, request: LiveRequest) -> None:
        self.unplaced.setdefault(request, self.cause)

    def offer_unassigned(self) -> None:
        """What kept requests unassigned may be gone."""
        for request in self.unassigned:
            request.hindrance = None
            self.offer(request)
