"""A vehicle: its settings, where it is, what it carries and what it has to do."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Final, NamedTuple

from routestream.dispatch.model.learned import Observed, Pace
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop, Route, Timeline, needs_loading
from routestream.dispatch.model.track import Track
from routestream.dispatch.model.units import HOUR
from routestream_schemas import Location, Policy, RouteUpdated, VehicleRegistered, VehicleState

A_NIGHTS_REST: Final = 6 * HOUR

Hours = tuple[int, int]
"""The start and the end of a shift."""


class Break(NamedTuple):
    """A break, as the vehicle's settings give it."""

    earliest: int
    latest: int
    duration: int


@dataclass(frozen=True, slots=True)
class Settings:
    """A vehicle's registration, read against its fleet's depots."""

    spec: VehicleRegistered
    home: LiveStop
    skills: frozenset[str]
    hours: Hours
    """The current shift."""
    breaks: list[Break]
    end: LiveStop | None
    """None for an open route."""
    end_depot: LiveStop | None
    """The depot at its end, if there is one."""
    later_shifts: tuple[Hours, ...] = ()


class Phase(Enum):
    """Where a vehicle is in its round. `progress/transitions.py` says how that changes."""

    PARKED = auto()
    """At its start or end. Only a report or a fix says that it has left."""
    PREPARING = auto()
    """At its start or end, loading or taking a break."""
    WAITING = auto()
    """Between two stops. It is taken to leave when its route says so."""
    DRIVING = auto()
    """On the way to its current stop."""
    WORKING = auto()
    """At its current stop."""


@dataclass(slots=True)
class Shift:
    """What a vehicle has done since it last started afresh."""

    used: bool = False
    trips: int = 0
    driven: int = 0
    worked: int = 0
    breaks: list[Break] = field(default_factory=list)
    reports_stops: bool = False
    started: int | None = None
    """When its duty began, as it first set off."""
    stops: int = 0
    """The stops of requests that it has made."""
    driving: int = 0
    """The time driven since a break that its driving limit counts, without the present leg."""
    driving_breaks: int = 0


class Source(Enum):
    """What says that a vehicle has taken a step."""

    REPORT = auto()
    FIXES = auto()
    CLOCK = auto()
    DEDUCTION = auto()
    """It must have happened, by what came after. Its time is a guess."""


class Mark(NamedTuple):
    """A known point of the present leg, from which the pace of driving is measured."""

    time: int
    remaining: int
    """The declared driving time from there to the stop."""


@dataclass(slots=True)
class Progress:
    """Where a vehicle is. It stands at `location`, or if driving, left from there at `since`."""

    location: Location
    place: int
    since: int
    phase: Phase = Phase.PARKED
    current_stop: LiveStop | None = None
    """The stop that it is driving to or working at. The solver plans only what follows."""
    arrived: int | None = None
    arrival_reported: bool = False
    arrival_known: bool = False
    """A report or fixes gave the time of its arrival."""
    just_finished: bool = False
    """It has finished a stop since it was last timed, and may have driven on at `since`."""
    on_road: bool = False
    """Its `place` is its own, and no stop's."""
    depot: LiveStop | None = None
    """The depot that it stands at."""
    set_up: bool = False
    """It has already spent the setup time of its location."""
    depot_stops: int = 0
    """How many it has made, which numbers the next."""
    shift: Shift = field(default_factory=Shift)
    passed_over: list[str] = field(default_factory=list)
    """The ids of the stops that the driver has left for later."""
    known_at: int = 0
    """The time of its last arrival or finished stop that a report or fixes showed."""
    reported_at: int = 0
    """The time of the driver's latest report."""
    last_reports: list[str] = field(default_factory=list)
    """What the reports of that very time said."""
    heard_at: int = 0
    """When its last report came, or else from when one has been awaited."""
    parked_since: int | None = None
    """When it came back from its last trip, until it sets off again."""
    due_out: int | None = None
    """When it was to leave the place where it stands."""
    mark: Mark | None = None

    @property
    def parked(self) -> bool:
        """Whether it has yet to leave its start, or is back at its end."""
        return self.phase is Phase.PARKED or self.phase is Phase.PREPARING

    @property
    def driving(self) -> bool:
        """Whether it is on the way to its current stop."""
        return self.phase is Phase.DRIVING


@dataclass(slots=True)
class Cargo:
    """What a vehicle carries, and what it is loading."""

    aboard: dict[str, LiveRequest] = field(default_factory=dict)
    returns: dict[str, dict[str, float]] = field(default_factory=dict)
    """The goods of cancelled and failed requests, which take up room until a depot."""
    loading: list[LiveRequest] | None = None
    """The loading list, once loading has begun."""
    loading_from: int | None = None
    just_loaded: list[str] | None = None
    """What it was taken to have loaded, until the driver has had the chance to say."""


@dataclass(eq=False, slots=True)
class Vehicle:
    """A vehicle of the live plan. Compared by identity."""

    id: str

    # Written by `progress`.
    serial: int
    settings: Settings
    progress: Progress
    cargo: Cargo = field(default_factory=Cargo)
    track: Track = field(default_factory=Track)
    available: bool = True
    availability_time: float = 0.0
    hands_over: bool = False
    """It is out of service, and other vehicles are to fetch its goods."""
    removed_at: int | None = None
    silent: bool = False
    """It should have been heard from by now, and has not."""

    # Written by `learning`.
    pace: Pace = field(default_factory=Pace)
    observed: Observed = field(default_factory=Observed)

    # Written by `planning`.
    route: Route = field(default_factory=list)
    """The stops after the current one, without breaks or the end."""
    later: dict[int, Route] = field(default_factory=dict)
    """The routes of its later shifts, by the start of each."""
    closed: bool = False
    """It takes no stops but the pinned ones."""
    pin_time: float = 0.0
    """The `time` of the event that last pinned or unpinned its route."""
    timeline: Timeline = field(default_factory=lambda: Timeline([]))
    busy_since: int = 0
    """When it last went from having nothing to do to having work."""

    # Written by `publishing`.
    published: RouteUpdated | None = None

    @property
    def spec(self) -> VehicleRegistered:
        """The event that registered it."""
        return self.settings.spec

    @property
    def stops(self) -> Route:
        """Its current stop, if any, and then its route."""
        current = self.progress.current_stop
        return self.route if current is None else [current, *self.route]

    @property
    def all_stops(self) -> Route:
        """Its stops in this shift, and then those in later ones."""
        return [*self.stops, *(stop for _, route in sorted(self.later.items()) for stop in route)]

    @property
    def pinned_ids(self) -> list[str]:
        """The ids of its pinned stops, in order."""
        return [
            each.name for each in self.all_stops if each.request and each.request.is_pinned(each)
        ]

    @property
    def takes_new_work(self) -> bool:
        """Whether a driver can be expected to hear of new work."""
        return not self.silent

    @property
    def overdue(self) -> bool:
        """Whether it fell silent before it left its start or a depot."""
        return self.silent and (self.progress.parked or self.progress.depot is not None)

    def assumed(self, policy: Policy) -> bool:
        """Whether it is taken to follow its plan, rather than followed by reports and fixes."""
        return (self.settings.spec.progress or policy.progress) == "assumed"

    def state(self, now: int) -> VehicleState:
        """What `route.updated` calls its state."""
        if not self.available:
            return "unavailable"
        if self.silent:
            return "silent"
        if self.progress.current_stop is not None:
            return "driving" if self.progress.driving else "working"
        start, end = self.settings.hours
        return "idle" if start <= now and (now <= end or self.route) else "off_duty"

    @property
    def going_home(self) -> bool:
        """Whether its current stop is its end."""
        current = self.progress.current_stop
        return current is not None and current.kind == "end"

    def service_time(self, stop: LiveStop) -> int:
        """How long it is expected to work at a stop, setup included."""
        if stop.request is None:
            return stop.service
        return round((stop.service + stop.setup) * self.spec.service_factor * self.pace.service)

    def has_depot_work(self, route: Route) -> bool:
        """Whether it must load, or unload returns, before it leaves a depot on this route."""
        return needs_loading(route) or bool(route and self.cargo.returns)

    def depot_stop_id(self, depot: LiveStop, ahead: int = 0) -> str:
        """The id of its stop at this depot, when `ahead` other depot stops come first."""
        return f"{depot.name}/depot/{self.progress.depot_stops + ahead + 1}"
