"""Events about a whole fleet."""

from collections import Counter
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from routestream_schemas import limits
from routestream_schemas.base import InputModel, SparseModel
from routestream_schemas.event import BaseEvent
from routestream_schemas.places import HardWindow, Location, check_order
from routestream_schemas.scalars import (
    NUMBER,
    Cost,
    CostRate,
    Distance,
    Duration,
    Id,
    PositiveDuration,
    Time,
)


class Depot(SparseModel):
    """A place where vehicles load and unload."""

    depot_id: Id
    location: Location
    load_s: Duration = 0
    windows: Annotated[list[HardWindow], Field(max_length=limits.MAX_WINDOWS)] = []
    """Loading and unloading start inside one of these. With none, it is always open."""

    _newer_fields = ("windows",)


def _are_distinct(depots: list[Depot]) -> list[Depot]:
    depot_id, count = Counter(depot.depot_id for depot in depots).most_common(1)[0]
    if count > 1:
        raise ValueError(f"depot_id {depot_id!r} is used {count} times")
    return depots


Depots = Annotated[
    list[Depot], Field(min_length=1, max_length=limits.MAX_DEPOTS), AfterValidator(_are_distinct)
]
PeriodLength = Annotated[float, Field(ge=0.01, le=limits.MAX_DURATION_S), NUMBER]
SearchLength = Annotated[float, Field(ge=0, le=3600), NUMBER]
StopCount = Annotated[int, Field(ge=0, le=limits.MAX_COUNT), NUMBER]
Waiting = Literal["leave_late", "leave_now"]
Progress = Literal["reported", "assumed"]


class Area(InputModel):
    """A request outside this circle is not served."""

    center: Location
    radius_m: Distance


class StraightTravel(InputModel):
    """Straight lines at one speed."""

    kind: Literal["straight"] = "straight"
    speed_kmh: Annotated[float, Field(ge=0.1, le=100_000), NUMBER] = 40
    detour: Annotated[float, Field(ge=0.1, le=100), NUMBER] = 1
    """Roads are this many times as long as the straight line."""


class OsrmTravel(InputModel):
    """Roads, from an OSRM server that the service's settings name."""

    kind: Literal["osrm"] = "osrm"
    name: Id = "default"


class MatrixTravel(InputModel):
    """A matrix file that the service's settings name."""

    kind: Literal["matrix"] = "matrix"
    name: Id


def _travel_tag(value: Any) -> str | None:
    kind = value.get("kind") if isinstance(value, dict) else getattr(value, "kind", "")
    if kind is None:
        return "<straight>"
    return f"<{kind}>" if isinstance(kind, str) else None


Travel = Annotated[
    Annotated[StraightTravel, Tag("<straight>")]
    | Annotated[OsrmTravel, Tag("<osrm>")]
    | Annotated[MatrixTravel, Tag("<matrix>")],
    Discriminator(
        _travel_tag,
        custom_error_type="travel_kind",
        custom_error_message="must be an object whose kind is 'straight', 'osrm' or 'matrix'",
    ),
]


class Policy(SparseModel):
    """How a fleet is dispatched."""

    locked_stops: StopCount = 1
    """How many stops of a vehicle under way no longer change."""
    change_cost: Cost | None = None
    """The price of moving a request to another vehicle or out of its order."""
    balance_cost: CostRate = 0
    """The price of uneven days between drivers."""
    waiting: Waiting = "leave_late"
    eta_tolerance_s: Duration = 120
    """A route is sent again when one of its times moves by more than this."""
    arrival_radius_m: Distance = 75
    progress: Progress = "reported"
    """By stop events and positions, or by assuming that vehicles follow the plan."""
    forecast: bool = True
    """Plan for the requests still to come, from those seen so far."""
    wait_cost_per_hour: CostRate = 0
    """For each hour until a request's last stop starts."""
    late_cost_per_hour: CostRate = 60
    """For each hour that service starts past a soft end."""
    late_allowance_s: Duration = 0
    """Every window's `end` is a soft end, and the hard end is this much later."""
    silent_after_s: PositiveDuration = 900
    """A vehicle that should have been moving this long, with no fix or report, is silent."""
    learning: bool = True
    """Correct driving and service times by what is observed."""
    promise_s: PositiveDuration | None = None
    """An accepted request is promised a window this wide, which the plan then keeps."""
    displace: bool = False
    """A higher priority may push out accepted work that is not aboard, locked or promised."""

    _newer_fields = (
        "wait_cost_per_hour",
        "late_cost_per_hour",
        "late_allowance_s",
        "silent_after_s",
        "learning",
        "displace",
    )


class FleetConfigured(BaseEvent):
    """Creates a fleet, or replaces its settings."""

    type: Literal["fleet.configured"] = "fleet.configured"
    depots: Depots
    period_s: PeriodLength = 60
    solve_s: SearchLength = Field(
        default_factory=lambda fields: min(fields.get("period_s", 60) / 6, 10.0)
    )
    """The length of a period's search; by default a sixth of the period, and at most 10."""
    travel: Travel = Field(default_factory=StraightTravel)
    policy: Policy = Field(default_factory=Policy)
    area: Area | None = None


class FleetRemoved(BaseEvent):
    """Cancels the fleet's open requests, and deletes its state, routes and metrics."""

    type: Literal["fleet.removed"] = "fleet.removed"


class TrafficPeriod(InputModel):
    """Driving takes `factor` times as long from `start` to `end`."""

    start: Time
    end: Time
    factor: Annotated[float, Field(ge=0.01, le=100), NUMBER]

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        check_order(self.start, self.end)
        return self


class TrafficUpdated(BaseEvent):
    """The traffic that the fleet should expect."""

    type: Literal["traffic.updated"] = "traffic.updated"
    periods: Annotated[list[TrafficPeriod], Field(max_length=limits.MAX_TRAFFIC_PERIODS)]


class PlanRequested(BaseEvent):
    """Runs the period's search now."""

    type: Literal["plan.requested"] = "plan.requested"


class ClockAdvanced(BaseEvent):
    """Moves an event clock, and does nothing else."""

    type: Literal["clock.advanced"] = "clock.advanced"
