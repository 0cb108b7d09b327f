"""A request while it is open, and what is remembered of it afterwards."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import orjson

from routestream.dispatch.model.execution import Execution
from routestream.dispatch.model.stop import LiveStop
from routestream_schemas import (
    Location,
    Request,
    RequestState,
    RequestStatus,
    StopKind,
    Task,
    UnassignedReason,
    decode_stored,
    to_dict,
)

if TYPE_CHECKING:
    from routestream.dispatch.model.vehicle import Vehicle

Version = tuple[float, int]
"""An event's `time`, then its rank among events of that time. The greater wins."""


class Reason(NamedTuple):
    """Why a request is unassigned, as a code and as a sentence."""

    reason: UnassignedReason
    detail: str


class Transfer(NamedTuple):
    """Goods that wait on a vehicle that is out of service."""

    vehicle_id: str
    location: Location


class Pin(NamedTuple):
    """A request's part of a pinned route."""

    vehicle_id: str
    ranks: dict[StopKind, int]
    """For each of its pinned stops, the place among all the stops of the pin."""


@dataclass(eq=False, slots=True)
class LiveRequest:
    """An open request. Compared by identity. `requests` writes all but the last two fields."""

    id: str
    spec: Request
    serial: int
    """Its place in the order of arrival."""
    known: int
    """When the fleet learnt of it."""
    state: RequestState = "pending"
    stops: list[LiveStop] = field(default_factory=list)
    """Those still to do."""
    vehicle: Vehicle | None = None
    aboard: bool = False
    bound: bool = False
    """Its goods go aboard at the stop that its vehicle is driving to or working at."""
    accepted: bool = False
    """It has been on a route, and so is served late rather than dropped."""
    locked_to: str | None = None
    lock_time: float = 0.0
    """The `time` of the event that last locked, unlocked or pinned it."""
    forced: bool = False
    """A person has said that it is to be served, even if late."""
    pin: Pin | None = None
    reopened_at: float | None = None
    """The `time` of the event that last reopened it. Earlier reports are of an earlier attempt."""
    refused_by: frozenset[str] = frozenset()
    carriers: tuple[str, ...] = ()
    """The last few vehicles that were given it. Their drivers may not have heard of a change."""
    transfer: Transfer | None = None
    defect: Reason | None = None
    """A fault of the request itself, which keeps it from the solver."""
    reason: Reason | None = None
    """Why it is unassigned, once that has been worked out."""
    warning: str | None = None
    """A likely mistake in the request, which does not keep it from being planned."""
    first_eta: int | None = None
    """Its `eta` when it was first assigned."""
    eta: int | None = None
    late: int = 0
    revision: int = 0
    """Rises with each change that a search under way does not know of."""
    execution: Execution = field(default_factory=Execution)
    published: RequestStatus | None = None

    @property
    def version(self) -> Version:
        """The version of the event that last described it."""
        return version_of(self.spec.time, self.spec.type)

    @property
    def from_depot(self) -> bool:
        """Whether it is a delivery of goods that start at a depot."""
        return self.spec.delivery is not None and self.spec.pickup is None

    @property
    def at_depot(self) -> bool:
        """Whether its goods have still to be put on some depot stop's loading list."""
        return self.from_depot and not (self.aboard or self.bound or self.transfer)

    @property
    def restricted(self) -> bool:
        """Whether some vehicles may not serve it."""
        return bool(self.spec.skills or self.refused_by or self.locked_to or self.pin)

    def tasks(self) -> list[tuple[StopKind, Task]]:
        """The work still to do, in order."""
        spec = self.spec
        pickup = Task(location=self.transfer.location) if self.transfer else spec.pickup
        tasks: list[tuple[StopKind, Task | None]] = [
            ("pickup", None if self.aboard else pickup),
            ("delivery", spec.delivery),
            ("visit", spec.visit),
        ]
        return [(kind, task) for kind, task in tasks if task is not None]

    def is_pinned(self, stop: LiveStop) -> bool:
        """Whether this stop of the request has a place in a pinned route."""
        return self.pin is not None and stop.kind in self.pin.ranks

    def allows(self, vehicle: Vehicle) -> bool:
        """Whether its goods, lock, pin, refusals and skills let this vehicle serve it."""
        if self.aboard:
            return vehicle is self.vehicle
        return (
            self.locked_to in (None, vehicle.id)
            and (self.pin is None or self.pin.vehicle_id == vehicle.id)
            and vehicle.id not in self.refused_by
            and vehicle.settings.skills.issuperset(self.spec.skills)
        )


class FinishedRequest(NamedTuple):
    """Enough of a finished request to answer for it, and to judge an event that comes late."""

    status: RequestStatus
    version: Version
    refused_by: frozenset[str]
    demand: dict[str, float]
    execution: Execution
    locked_to: str | None = None
    lock_time: float = 0.0
    encoded_spec: bytes | None = None
    """Encoded, it takes a tenth of the memory. None if it was never seen, or not stored."""
    known: int | None = None
    first_eta: int | None = None
    reopened_at: float | None = None
    trip: tuple[int, int] | None = None
    """Which trip its vehicle was on, as `trip_of` gives it."""

    @property
    def spec(self) -> Request | None:
        """What the request asked for, if that is known."""
        spec = self.encoded_spec and decode_stored(self.encoded_spec)
        return spec if isinstance(spec, Request) else None

    @property
    def cancelled_since(self) -> bool:
        """Whether the last word on the request was a cancellation, even one that came too late."""
        return self.version == version_of(self.version[0], "request.cancelled")

    @property
    def retry(self) -> Request | None:
        """What another attempt asks for. Goods that went back to a depot start from there."""
        spec, depot_id = self.spec, self.execution.returned_to
        if spec and spec.delivery and depot_id is not None:
            return spec.model_copy(update={"pickup": None, "depot_id": depot_id, "ready_at": None})
        return spec


def encode_spec(spec: Request) -> bytes:
    """A request as `FinishedRequest` holds it."""
    return orjson.dumps(to_dict(spec))


def trip_of(vehicle: Vehicle) -> tuple[int, int]:
    """A value that changes whenever the vehicle calls at a depot or sets off from one."""
    return vehicle.progress.depot_stops, vehicle.progress.shift.trips


def version_of(time: float, event_type: str) -> Version:
    """Order two events about one request: by time, then cancellation over update over creation."""
    return time, ("request.created", "request.updated", "request.cancelled").index(event_type)
