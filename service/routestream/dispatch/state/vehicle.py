"""A vehicle: its settings, where it is, what it carries and what it has to do."""

from dataclasses import dataclass, field
from typing import NamedTuple

from routestream.dispatch.state.request import LiveRequest
from routestream.dispatch.state.stop import LiveStop, Route, Timeline, to_load
from routestream.dispatch.units import NEVER
from routestream_schemas import Location, RouteUpdated, VehicleRegistered


class Rest(NamedTuple):
    """A break, as the vehicle's settings give it."""

    earliest: int
    latest: int
    duration: int


class Fix(NamedTuple):
    location: Location
    time: int
    speed_mps: float | None = None
    heading_deg: float | None = None


@dataclass(slots=True)
class Stay:
    """Consecutive fixes at one stop."""

    stop_id: str
    since: int
    until: int
    left: int | None = None
    """Set by a first fix elsewhere. A second one confirms it."""


@dataclass(slots=True)
class Track:
    """What a vehicle's fixes have shown."""

    fix: Fix | None = None
    place: int | None = None
    """Of the fix, while the vehicle is driving."""
    doubted: list[Fix] = field(default_factory=list)
    """Fixes that agree with each other, but not with `fix`."""
    stay: Stay | None = None
    halt: Fix | None = None
    """The first of the latest fixes that lie close together."""
    away_since: int | None = None
    """A first fix away from where it should be standing."""


@dataclass(slots=True)
class Shift:
    """What a vehicle has done since it last started afresh."""

    used: bool = False
    trips: int = 0
    driven: int = 0
    worked: int = 0
    rests: list[Rest] = field(default_factory=list)
    reports_stops: bool = False


@dataclass(eq=False, slots=True)
class Vehicle:
    """It stands at `location` if it has no `head`, and otherwise left from there at `since`."""

    id: str
    spec: VehicleRegistered
    serial: int
    location: Location
    place: int
    since: int
    home: LiveStop

    # Read from the settings.
    skills: frozenset[str] = frozenset()
    hours: tuple[int, int] = (0, NEVER)
    rests: list[Rest] = field(default_factory=list)
    end: LiveStop | None = None
    end_depot: LiveStop | None = None

    available: bool = True
    availability_time: float = 0.0
    removed_at: int | None = None

    parked: bool = True
    """At its start or end, from where only a report or a fix says that it has left."""
    on_road: bool = False
    """Its `place` is its own, and no stop's."""
    depot: LiveStop | None = None
    """The depot that it stands at."""
    set_up: bool = False
    head: LiveStop | None = None
    """The stop that it is driving to or working at. The solver plans only what follows."""
    arrived: int | None = None
    reported: bool = False
    """The driver said that it has arrived."""
    route: Route = field(default_factory=list)
    busy_since: int = 0
    """When it last went from having nothing to do to having work."""
    depot_stops: int = 0
    shift: Shift = field(default_factory=Shift)
    track: Track = field(default_factory=Track)

    cargo: dict[str, LiveRequest] = field(default_factory=dict)
    returns: dict[str, dict[str, float]] = field(default_factory=dict)
    """The goods of cancelled and failed requests, which take up room until a depot."""
    loading: list[str] | None = None
    """The loading list, once loading has begun."""
    loading_from: int | None = None
    just_loaded: list[str] | None = None
    """What it was taken to have loaded, until the driver has had the chance to say."""

    timeline: Timeline = field(default_factory=lambda: Timeline([]))
    due: int = NEVER
    """When the passing of time next matters to it."""
    told: RouteUpdated | None = None

    @property
    def driving(self) -> bool:
        return self.head is not None and self.arrived is None

    @property
    def sighted(self) -> bool:
        """Whether a fix says where it is on its present leg."""
        return self.track.place is not None

    @property
    def stops(self) -> Route:
        return self.route if self.head is None else [self.head, *self.route]

    def has_depot_work(self, route: Route) -> bool:
        """Whether it must load, or unload returns, before it leaves a depot on this route."""
        return bool(to_load(route) or (route and self.returns))

    def depot_stop_id(self, depot: LiveStop, ahead: int = 0) -> str:
        return f"{depot.name}/depot/{self.depot_stops + ahead + 1}"
