"""What has changed in a fleet, and why. Each step adds to it and hands it to the next.

The part that owns a thing records the change as it makes it, so an event's handler rarely has to.
Planning reads which requests need a place and which routes need repair, publishing reads which
vehicles and requests may have news, and storage reads which records to write.

Dictionaries stand in for sets, so that the order of work is repeatable.
"""

from dataclasses import dataclass, field
from typing import Literal

from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.vehicle import Vehicle
from routestream_schemas import Output

RecordKind = Literal[
    "fleet",
    "config",
    "updates",
    "traffic",
    "vehicle",
    "route",
    "track",
    "request",
    "history",
    "early",
    "ids",
    "forecast",
    "link",
    "learned",
]
RecordKey = tuple[RecordKind, str]


@dataclass(slots=True)
class ChangeLog:
    """The changes that have yet to be planned, published and stored. Strings are causes."""

    vehicles: dict[Vehicle, str] = field(default_factory=dict)
    """Those whose stops or times may have changed."""
    drifted: dict[Vehicle, None] = field(default_factory=dict)
    """Those whose times have moved by less than the tolerance."""
    relocked: set[Vehicle] = field(default_factory=set)
    """Those for which a change in the locked stops alone is news."""
    disrupted: dict[Vehicle, str] = field(default_factory=dict)
    """Those whose routes may no longer be feasible."""
    requests: dict[LiveRequest, str] = field(default_factory=dict)
    """Those whose status may have changed."""
    unplaced: dict[LiveRequest, str] = field(default_factory=dict)
    """Those that need a place on a route."""
    messages: list[Output] = field(default_factory=list)
    records: dict[RecordKey, None] = field(default_factory=dict)


class Changes:
    """Records the changes that one cause makes: an event's type, or a step such as `search`."""

    __slots__ = ("cause", "log")

    def __init__(self, log: ChangeLog, cause: str) -> None:
        self.log, self.cause = log, cause

    def vehicle_changed(self, vehicle: Vehicle) -> None:
        """The vehicle's settings, progress, cargo or route have changed."""
        self.log.vehicles.setdefault(vehicle, self.cause)
        self.log.records["vehicle", vehicle.id] = None

    def route_disrupted(self, vehicle: Vehicle) -> None:
        """The vehicle has changed in a way that its route did not allow for."""
        self.log.disrupted[vehicle] = self.cause
        self.vehicle_changed(vehicle)

    def times_moved(self, vehicle: Vehicle) -> None:
        """Nothing about the vehicle has changed but when it will get to its stops."""
        self.log.vehicles.setdefault(vehicle, self.cause)

    def times_drifted(self, vehicle: Vehicle) -> None:
        """The vehicle's times have moved too little to matter before the next period."""
        self.log.drifted[vehicle] = None

    def locks_moved(self, vehicle: Vehicle) -> None:
        """The driver is to hear which stops are locked now, even if nothing else is new."""
        self.log.relocked.add(vehicle)

    def request_changed(self, request: LiveRequest) -> None:
        """The request's content, state or vehicle has changed."""
        self.log.requests[request] = self.cause
        self.log.records["request", request.id] = None

    def eta_moved(self, request: LiveRequest) -> None:
        """Nothing about the request has changed but when it will be served."""
        self.log.requests.setdefault(request, self.cause)

    def needs_place(self, request: LiveRequest) -> None:
        """The request is on no route, and there may be room for it."""
        self.log.unplaced.setdefault(request, self.cause)

    def request_closed(self, request: LiveRequest) -> None:
        """The request is over, so it needs neither a place nor another status."""
        self.log.requests.pop(request, None)
        self.log.unplaced.pop(request, None)

    def record_changed(self, kind: RecordKind, name: str = "") -> None:
        """Something that is stored, other than a vehicle or an open request, has changed."""
        self.log.records[kind, name] = None

    def publish(self, message: Output) -> None:
        """Queue a message, to go out with the next flush."""
        self.log.messages.append(message)
