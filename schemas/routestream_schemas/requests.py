"""Events about a request."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from routestream_schemas.base import InputModel, SparseModel
from routestream_schemas.event import BaseEvent
from routestream_schemas.limits import MAX_SEQUENCE
from routestream_schemas.places import Location, Windows
from routestream_schemas.scalars import (
    NUMBER,
    Amount,
    Cost,
    CostRate,
    Duration,
    Id,
    Line,
    Metadata,
    Note,
    Skills,
    Time,
)


class Task(InputModel):
    """The work at one place: a pickup, a delivery or a visit."""

    location: Location
    windows: Windows = []
    """Service starts inside one of these. With none, any time will do."""
    service_s: Duration = 0
    setup_s: Duration = 0
    """Paid once for consecutive stops at one place."""


class Group(InputModel):
    """Requests that one vehicle serves together."""

    group_id: Id
    sequence: Annotated[int, Field(ge=0, le=MAX_SEQUENCE), NUMBER] | None = None
    """A lower one is served first. Without it, the request may come anywhere in its group."""


class Contact(InputModel):
    """The customer's details, shown to the dispatcher and the driver."""

    name: Line | None = None
    address: Line | None = None
    phone: Line | None = None
    notes: Note | None = None


class Request(BaseEvent):
    """A whole request, as `request.created` and `request.updated` both carry it."""

    request_id: Id
    pickup: Task | None = None
    """Alone, it is carried to a depot. With a delivery, it is a shipment."""
    delivery: Task | None = None
    """Alone, it is loaded at a depot."""
    visit: Task | None = None
    """Stands alone and carries nothing."""
    demand: Amount = {}
    depot_id: Id | None = None
    ready_at: Time | None = None
    """The goods are not loaded before this."""
    skills: Skills = []
    """The vehicle must have all of these."""
    priority: Annotated[int, Field(ge=0, le=100), NUMBER] = 0
    """Higher gets scarce room first."""
    metadata: Metadata | None = None
    """Any object. It is echoed in the request's status."""
    wait_cost_per_hour: CostRate | None = None
    """For each hour until its last stop starts. By default, the policy's."""
    late_cost_per_hour: CostRate | None = None
    """For each hour past a soft end. By default, the policy's."""
    max_ride_s: Duration | None = None
    """From the end of its pickup or loading to the start of its delivery or unloading."""
    decline_cost: Cost | None = None
    """It stays unassigned, as `declined`, while serving it would cost more than this."""
    group: Group | None = None
    contact: Contact | None = None

    @model_validator(mode="after")
    def _is_one_job(self) -> Self:
        if self.visit is None:
            if self.pickup is None and self.delivery is None:
                raise ValueError("a request needs a pickup, a delivery or a visit")
        elif self.pickup is not None or self.delivery is not None:
            raise ValueError("a visit stands alone; send the pickup or delivery as another request")
        elif any(self.demand.values()):
            raise ValueError("a visit carries nothing; drop its demand, or make it a delivery")
        return self


class RequestCreated(Request):
    """A new request."""

    type: Literal["request.created"] = "request.created"


class RequestUpdated(Request):
    """A request has changed. This carries the whole of it."""

    type: Literal["request.updated"] = "request.updated"


class RequestCancelled(BaseEvent):
    """A request is no longer wanted."""

    type: Literal["request.cancelled"] = "request.cancelled"
    request_id: Id


class RequestReopened(BaseEvent):
    """A failed or completed request is to be served again, from wherever its goods are."""

    type: Literal["request.reopened"] = "request.reopened"
    request_id: Id
    windows: Windows | None = None
    """New windows for its last stop. By default it keeps those that it had."""


class RequestLocked(BaseEvent, SparseModel):
    """Only this vehicle may serve the request."""

    type: Literal["request.locked"] = "request.locked"
    request_id: Id
    vehicle_id: Id
    force: bool = False
    """Accept the request on that vehicle even if it will be late."""

    _newer_fields = ("force",)


class RequestRefused(BaseEvent):
    """This vehicle must never serve the request."""

    type: Literal["request.refused"] = "request.refused"
    request_id: Id
    vehicle_id: Id


class RequestUnlocked(BaseEvent):
    """The request is no longer tied to one vehicle."""

    type: Literal["request.unlocked"] = "request.unlocked"
    request_id: Id
