"""Events about a vehicle and its progress."""

from collections import Counter
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Discriminator, Field, Tag, field_validator, model_validator

from routestream_schemas import limits
from routestream_schemas.base import InputModel, SparseModel
from routestream_schemas.event import BaseEvent
from routestream_schemas.fleets import Progress, Travel
from routestream_schemas.places import HardWindow, Location, Window
from routestream_schemas.scalars import (
    NUMBER,
    Amount,
    Cost,
    CostRate,
    Distance,
    Duration,
    Id,
    Line,
    Metadata,
    Note,
    PositiveDuration,
    Skills,
    StopId,
)

# Angle brackets mark a union's tags, which an error's field path leaves out.
_WORD_OR_PLACE = Discriminator(lambda value: "<word>" if isinstance(value, str) else "<place>")
_Place = Annotated[Location, Tag("<place>")]


class Break(InputModel):
    """A rest that starts inside its window."""

    window: HardWindow
    duration_s: Duration


class DrivingLimit(InputModel):
    """A break of `break_s`, between stops, before `drive_s` of driving has added up."""

    drive_s: PositiveDuration
    break_s: PositiveDuration


class VehicleRegistered(BaseEvent, SparseModel):
    """A vehicle joins its fleet. Sent again, this replaces its settings and keeps its work."""

    type: Literal["vehicle.registered"] = "vehicle.registered"
    vehicle_id: Id
    depot_id: Id | None = None
    """By default, the fleet's first depot."""
    start: Annotated[Annotated[Literal["depot"], Tag("<word>")] | _Place, _WORD_OR_PLACE] = "depot"
    end: Annotated[Annotated[Literal["depot", "open"], Tag("<word>")] | _Place, _WORD_OR_PLACE] = (
        "depot"
    )
    capacity: Amount = {}
    """There is no limit in a dimension that is not named."""
    shift: HardWindow | None = None
    """The earliest start and the latest end."""
    max_distance_m: Distance | None = None
    max_trips: Annotated[int, Field(ge=1, le=limits.MAX_COUNT), NUMBER] | None = None
    fixed_cost: Cost = 0
    cost_per_km: CostRate = 1
    cost_per_hour: CostRate = 0
    """Per hour of driving."""
    skills: Skills = []
    breaks: Annotated[list[Break], Field(max_length=limits.MAX_BREAKS)] = []
    device_ids: Annotated[list[Id], Field(max_length=limits.MAX_DEVICES)] = []
    """The trackers whose positions are this vehicle's."""
    name: Line | None = None
    shifts: Annotated[list[HardWindow], Field(max_length=limits.MAX_SHIFTS)] = []
    """Several windows in place of `shift`. Each starts afresh."""
    travel: Travel | None = None
    """Its own speed, OSRM server or matrix, over the same places. By default, the fleet's."""
    service_factor: Annotated[float, Field(ge=0.01, le=100), NUMBER] = 1
    """Its driver's service takes this many times as long."""
    max_duration_s: Duration | None = None
    """In one shift, from setting off to the end."""
    max_stops: Annotated[int, Field(ge=1, le=limits.MAX_COUNT), NUMBER] | None = None
    """In one shift."""
    cost_per_duty_hour: CostRate = 0
    """Per hour from setting off to the end, waiting and service included."""
    max_overtime_s: Duration = 0
    """It may end this long after its shift."""
    overtime_cost_per_hour: CostRate = 0
    finish_after_shift: bool = False
    """A request begun within the shift may be finished after it."""
    driving_limit: DrivingLimit | None = None
    progress: Progress | None = None
    """By default, the policy's."""

    _newer_fields = (
        "shifts",
        "service_factor",
        "cost_per_duty_hour",
        "max_overtime_s",
        "overtime_cost_per_hour",
        "finish_after_shift",
    )

    @property
    def all_shifts(self) -> list[Window]:
        """Its `shift` or `shifts`, earliest first. Empty if it may work at any time."""
        return self.shifts if self.shift is None else [self.shift]

    @field_validator("shifts")
    @classmethod
    def _in_order(cls, shifts: list[Window]) -> list[Window]:
        numbered = sorted(enumerate(shifts), key=lambda pair: pair[1].start or 0)
        for (first, earlier), (second, later) in pairwise(numbered):
            if earlier.end is None or later.start is None or later.start < earlier.end:
                raise ValueError(
                    f"shifts[{first}] and shifts[{second}] overlap; "
                    "each must end before the next starts"
                )
        return [shift for _, shift in numbered]

    @model_validator(mode="after")
    def _has_one_kind_of_shift(self) -> Self:
        if self.shift is not None and self.shifts:
            raise ValueError("has both shift and shifts; put every window in shifts")
        return self


class VehiclePosition(BaseEvent):
    """A fix, taken at `time`. Extra fields are ignored, and `type` may be left out."""

    model_config = ConfigDict(extra="ignore")

    type: Literal["vehicle.position"] = "vehicle.position"
    vehicle_id: Id | None = None
    device_id: Id | None = None
    location: Location
    speed_mps: Annotated[float, Field(le=1e6), NUMBER] | None = None
    """A negative speed, heading or accuracy means unknown, as phones send it."""
    heading_deg: Annotated[float, Field(le=360), NUMBER] | None = None
    accuracy_m: Annotated[float, Field(le=limits.MAX_DISTANCE_M), NUMBER] | None = None

    @classmethod
    def _complete(cls, data: dict[str, Any]) -> dict[str, Any]:
        place, known = data.get("location"), Location.__pydantic_fields__
        if isinstance(place, dict) and not place.keys() <= known.keys():
            data["location"] = {key: value for key, value in place.items() if key in known}
        return super()._complete(data)

    @model_validator(mode="after")
    def _names_its_sender(self) -> Self:
        if self.vehicle_id is None and self.device_id is None:
            raise ValueError("a position needs a vehicle_id or a device_id")
        values = self.__dict__
        for name in ("speed_mps", "heading_deg", "accuracy_m"):
            if values[name] is not None and values[name] < 0:
                values[name] = None
        return self


class VehicleDeparted(BaseEvent):
    """The vehicle has left its depot or start."""

    type: Literal["vehicle.departed"] = "vehicle.departed"
    vehicle_id: Id
    loaded: Annotated[list[Id], Field(max_length=limits.MAX_LOADED)] | None = None
    """The requests aboard; by default, those that its route last told it to load."""


class VehicleUnavailable(BaseEvent):
    """The vehicle is out of service until it is registered again."""

    type: Literal["vehicle.unavailable"] = "vehicle.unavailable"
    vehicle_id: Id
    cargo: Literal["stranded", "transfer"] = "stranded"
    """Under `transfer`, others collect the cargo where the vehicle stands."""


class VehicleRemoved(BaseEvent):
    """The vehicle leaves its fleet."""

    type: Literal["vehicle.removed"] = "vehicle.removed"
    vehicle_id: Id


class StopEvent(BaseEvent):
    """A driver's report about one stop of their route."""

    vehicle_id: Id
    stop_id: StopId


class StopArrived(StopEvent):
    """The vehicle has reached the stop."""

    type: Literal["stop.arrived"] = "stop.arrived"


class StopReport(StopEvent):
    """A driver's report of how a stop ended. Its details are echoed in the request's status."""

    note: Note | None = None
    reason: Line | None = None
    metadata: Metadata | None = None


class StopCompleted(StopReport):
    """The work at the stop is done."""

    type: Literal["stop.completed"] = "stop.completed"


class StopFailed(StopReport):
    """The work at the stop could not be done."""

    type: Literal["stop.failed"] = "stop.failed"


class RoutePinned(BaseEvent):
    """These stops are this vehicle's, in this order, even if that makes them late."""

    type: Literal["route.pinned"] = "route.pinned"
    vehicle_id: Id
    stop_ids: Annotated[list[StopId], Field(max_length=limits.MAX_PINNED)]
    closed: bool = False
    """The vehicle takes no other stops."""

    @field_validator("stop_ids")
    @classmethod
    def _are_distinct(cls, stop_ids: list[str]) -> list[str]:
        for stop_id, count in Counter(stop_ids).items():
            if count > 1:
                raise ValueError(f"stop {stop_id!r} is named {count} times")
        return stop_ids


class RouteUnpinned(BaseEvent):
    """The vehicle's route may be planned freely again."""

    type: Literal["route.unpinned"] = "route.unpinned"
    vehicle_id: Id
