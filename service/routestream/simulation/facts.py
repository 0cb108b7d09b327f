"""What a fleet's inputs say, read without any planning."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from routestream_schemas import (
    Depot,
    Event,
    FleetConfigured,
    FleetRemoved,
    FleetUpdated,
    Location,
    Policy,
    Request,
    RequestCancelled,
    RequestLocked,
    RequestRefused,
    RequestReopened,
    RequestUnlocked,
    Task,
    TrafficPeriod,
    TrafficUpdated,
    VehicleRegistered,
    VehicleRemoved,
    VehicleUnavailable,
    Window,
)

_RANK = {"request.updated": 1, "request.cancelled": 2}  # among versions of one time


@dataclass
class Facts:
    """The latest version of each thing: a repeat is ignored, and the later `time` wins."""

    fleet: FleetConfigured | None = None
    traffic: list[TrafficPeriod] = field(default_factory=list)
    vehicles: dict[str, VehicleRegistered] = field(default_factory=dict)
    out_of_service: set[str] = field(default_factory=set)
    requests: dict[str, Request] = field(default_factory=dict)
    known_at: dict[str, float] = field(default_factory=dict)
    cancelled: set[str] = field(default_factory=set)
    locks: dict[str, str] = field(default_factory=dict)
    refusals: set[tuple[str, str]] = field(default_factory=set)
    _event_ids: set[str] = field(default_factory=set)
    _versions: dict[tuple[str, str], tuple[float, int]] = field(default_factory=dict)

    def note(self, event: Event) -> bool:
        """Take in an event. Return False if it is a repeat, or older than what is known."""
        if event.event_id is not None:
            if event.event_id in self._event_ids:
                return False
            self._event_ids.add(event.event_id)
        if (subject := _subject(event)) is not None:
            version = event.time, _RANK.get(event.type, 0)
            if version < self._versions.get(subject, (0, 0)):
                return False
            self._versions[subject] = version
        match event:
            case FleetConfigured():
                self.fleet = event
            case FleetUpdated() if self.fleet is not None:
                self.fleet = event.applied_to(self.fleet)
            case FleetRemoved():
                self.cancelled |= self.requests.keys()
                self.out_of_service |= self.vehicles.keys()
            case TrafficUpdated():
                self.traffic = event.periods
            case VehicleRegistered():
                self.vehicles[event.vehicle_id] = event
                self.out_of_service.discard(event.vehicle_id)
            case VehicleUnavailable() | VehicleRemoved():
                self.out_of_service.add(event.vehicle_id)
            case Request():
                self.requests[event.request_id] = event
                self.known_at.setdefault(event.request_id, event.received_at)
                self.cancelled.discard(event.request_id)
            case RequestCancelled():
                self.cancelled.add(event.request_id)
            case RequestReopened():
                self._take_new_windows(event)
            case RequestLocked():
                self.locks[event.request_id] = event.vehicle_id
            case RequestUnlocked():
                self.locks.pop(event.request_id, None)
            case RequestRefused():
                self.refusals.add((event.request_id, event.vehicle_id))
                if self.locks.get(event.request_id) == event.vehicle_id:
                    del self.locks[event.request_id]
        return True

    def _take_new_windows(self, event: RequestReopened) -> None:
        if (request := self.requests.get(event.request_id)) is None or event.windows is None:
            return
        kind = next(kind for kind in ("visit", "delivery", "pickup") if getattr(request, kind))
        task = getattr(request, kind).model_copy(update={"windows": event.windows})
        self.requests[event.request_id] = request.model_copy(update={kind: task})

    @property
    def policy(self) -> Policy:
        """The fleet's policy, or the default one."""
        return self.fleet.policy if self.fleet else Policy()

    def depot(self, depot_id: str | None) -> Depot | None:
        """The depot of that name, or the first."""
        depots = self.fleet.depots if self.fleet else []
        return next((depot for depot in depots if depot_id in (None, depot.depot_id)), None)

    def start_of(self, vehicle_id: str) -> Location | None:
        """Where the vehicle starts its shifts, if that is known yet."""
        vehicle = self.vehicles[vehicle_id]
        if isinstance(vehicle.start, Location):
            return vehicle.start
        depot = self.depot(vehicle.depot_id)
        return depot.location if depot else None

    def task(self, request_id: str | None, kind: str) -> Task | None:
        """The pickup, delivery or visit of a request."""
        request = self.requests.get(request_id or "")
        task = getattr(request, kind, None)
        return task if isinstance(task, Task) else None


def lateness(task: Task, start: float) -> float:
    """How long after the soft end, or else the end, of the last open window the work starts."""
    opened = [window for window in task.windows if (window.start or 0) <= start + 0.01]
    ends = [window.end if window.soft_end is None else window.soft_end for window in opened]
    return max(0.0, start - max((start if end is None else end for end in ends), default=start))


def first_start(task: Task, arrival: float, allowance_s: float = 0) -> float:
    """When work at a request's stop can start after arriving."""
    return next_opening(task.windows, arrival, allowance_s)


def next_opening(windows: Sequence[Window], arrival: float, allowance_s: float = 0) -> float:
    """The first moment from `arrival` that is in a window; `arrival` if all have closed."""
    starts = [
        max(arrival, window.start or 0)
        for window in windows
        if window.end is None or arrival <= window.end + allowance_s + 0.01
    ]
    return min(starts, default=arrival)


def _subject(event: Event) -> tuple[str, str] | None:
    match event:
        case FleetConfigured() | TrafficUpdated():
            return event.type, ""
        case VehicleRegistered() | VehicleUnavailable() | VehicleRemoved():
            return "vehicle", event.vehicle_id
        case Request() | RequestCancelled():
            return "request", event.request_id
        case RequestLocked() | RequestUnlocked():
            return "lock", event.request_id
    return None
