"""What the service publishes. These models set no bounds, and ignore fields that they lack."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, GetPydanticSchema, WithJsonSchema
from pydantic_core import core_schema

from routestream_schemas.places import Location
from routestream_schemas.scalars import AS_RFC_3339, DATE_TIME


def _seconds(value: object) -> object:
    return datetime.fromisoformat(value).timestamp() if isinstance(value, str) else value


# A number passes without a call into Python. A route has four times for each stop.
_NUMBER_OR_TEXT = GetPydanticSchema(
    lambda _type, _handler: core_schema.union_schema(
        [
            core_schema.float_schema(strict=True),
            core_schema.no_info_before_validator_function(_seconds, core_schema.float_schema()),
        ],
        mode="left_to_right",
        custom_error_type="time",
        custom_error_message="must be a time, as RFC 3339 or epoch seconds",
    )
)
Moment = Annotated[float, _NUMBER_OR_TEXT, AS_RFC_3339, WithJsonSchema(DATE_TIME)]
StopKind = Literal["pickup", "delivery", "visit", "depot", "break", "end"]
RequestState = Literal[
    "pending", "assigned", "aboard", "unassigned", "completed", "failed", "cancelled", "expired"
]
UnassignedReason = Literal[
    "capacity",
    "skills",
    "time_window",
    "max_distance",
    "unreachable",
    "outside_area",
    "no_vehicle",
    "stranded",
    "crowded_out",
    "declined",
]
VehicleState = Literal["idle", "driving", "working", "silent", "unavailable", "off_duty"]


class OutputModel(BaseModel):
    """The base of every output and of its parts. Immutable."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True, defer_build=True)


class BaseOutput(OutputModel):
    """The fields of every output."""

    type: str
    fleet_id: str
    time: Moment


class Stop(OutputModel):
    """One stop of a route."""

    stop_id: str
    """`REQUEST_ID/KIND` for a request's stop."""
    kind: StopKind
    request_id: str | None = None
    location: Location
    leave_at: Moment
    """When to set off towards this stop."""
    arrival: Moment
    start: Moment
    end: Moment
    late_s: float = 0
    load: dict[str, float] = {}
    """What is aboard after this stop."""
    locked: bool = False
    loading: list[str] | None = None
    """At a depot: the requests to load."""


class RouteUpdated(BaseOutput):
    """The whole remaining route of a vehicle, so the last such message is enough."""

    type: Literal["route.updated"] = "route.updated"
    vehicle_id: str
    version: int
    """Rises by one with each message for this vehicle."""
    cause: str
    distance_m: float
    """Still to drive."""
    stops: list[Stop]
    added: list[str] = []
    """The requests that the version before did not have."""
    removed: list[str] = []
    vehicle_state: VehicleState | None = None


class TimeRange(OutputModel):
    """A span of time."""

    start: Moment
    end: Moment


class Report(OutputModel):
    """What the driver sent with a `stop.completed` or `stop.failed`."""

    note: str | None = None
    reason: str | None = None
    metadata: dict[str, Any] | None = None


class RequestStatus(BaseOutput):
    """Where a request stands."""

    type: Literal["request.status"] = "request.status"
    request_id: str
    state: RequestState
    vehicle_id: str | None = None
    eta: Moment | None = None
    """The start of service at its last stop."""
    late_s: float | None = None
    reason: UnassignedReason | None = None
    detail: str | None = None
    metadata: dict[str, Any] | None = None
    eta_range: TimeRange | None = None
    """Holds the real time about four times in five."""
    promised: TimeRange | None = None
    """The window promised at acceptance, under the policy's `promise_s`."""
    inferred: bool | None = None
    """True where fixes or the clock completed it. A driver's report overrules that."""
    report: Report | None = None
    cause: str | None = None
    """Why the status changed."""
    previous_vehicle_id: str | None = None
    """The vehicle from which it was moved."""


class CostParts(OutputModel):
    """What a plan's cost is made of. The parts add up to it."""

    distance: float = 0
    """By `cost_per_km`."""
    driving: float = 0
    """By `cost_per_hour`."""
    fixed: float = 0
    duty: float = 0
    overtime: float = 0
    waiting: float = 0
    """The customers' wait, by `wait_cost_per_hour`."""
    lateness: float = 0
    balance: float = 0
    declined: float = 0
    """The `decline_cost` of the requests that are declined."""


class SearchStage(OutputModel):
    """What one stage of a period's search did."""

    tries: int
    gains: int
    """The tries that made the search's current plan better."""
    share: float
    """Of the search's work, from 0 to 1."""


class PlanMetrics(BaseOutput):
    """The plan at the end of a period, and what the period's search did for it."""

    type: Literal["plan.metrics"] = "plan.metrics"
    period: int
    cost: float
    cost_before: float
    """Before the search."""
    distance_m: float
    """Still to drive."""
    vehicles_used: int
    requests: dict[str, int]
    """Count by state."""
    late_stops: int
    routes_changed: int
    requests_moved: int
    iterations: int
    solve_s: float | None
    """Null when the search is bounded by iterations."""
    cost_parts: CostParts | None = None
    time_to_serve_s: float | None = None
    """From a request's creation to the start of its last stop: the mean over those planned."""
    max_time_to_serve_s: float | None = None
    driving_factor: float | None = None
    """Learned: the fleet's driving now takes this many times as long as declared."""
    service_factor: float | None = None
    """Learned: the fleet's service takes this many times as long as declared."""
    slack_s: float | None = None
    """Learned: the time that the search tries to keep in hand before a hard end."""
    stages: dict[str, SearchStage] | None = None
    """By name. Null if the period had no search."""


class Source(OutputModel):
    """Where a refused message came from."""

    topic: str | None = None
    partition: int | None = None
    offset: int | None = None
    line: int | None = None
    feed: str | None = None


class EventRejected(BaseOutput):
    """An input that was refused. The stream goes on without it."""

    type: Literal["event.rejected"] = "event.rejected"
    reason: str
    """A short code, such as `unknown_field`."""
    detail: str
    """The field and the cause, for a person."""
    field: str | None = None
    """The path of the first field at fault, such as `delivery.windows[0].end`."""
    source: Source = Field(default_factory=Source)
    request_id: str | None = None
    raw: str = ""
    """The start of the message, up to 4,096 bytes."""
