"""What a dispatcher has ordered by hand: pinned routes, forced locks and reopened requests."""

from dataclasses import dataclass, field

from routestream.simulation.checker.windows import hard_end
from routestream.simulation.facts import Facts
from routestream_schemas import (
    Event,
    RequestCancelled,
    RequestLocked,
    RequestRefused,
    RequestReopened,
    RequestUnlocked,
    RoutePinned,
    RouteUnpinned,
    VehicleRemoved,
    VehicleUnavailable,
)


@dataclass
class Overrides:
    """The orders that are in force."""

    pins: dict[str, list[str]] = field(default_factory=dict)
    """The pinned stops of each vehicle, in order."""
    closed: set[str] = field(default_factory=set)
    """The vehicles that take only their pinned stops."""
    forced: set[str] = field(default_factory=set)
    reopened: set[str] = field(default_factory=set)
    _word_at: dict[str, float] = field(default_factory=dict)
    """The time of each request's last lock, unlock or pin."""
    _pinned_at: dict[str, float] = field(default_factory=dict)

    def is_overtaken(self, event: Event | None) -> bool:
        """Return whether a lock or a pin is older than the last word on its subject."""
        if isinstance(event, RoutePinned | RouteUnpinned):
            return event.time < self._pinned_at.get(event.vehicle_id, 0)
        if isinstance(event, RequestLocked | RequestUnlocked):
            return event.time < self._word_at.get(event.request_id, 0)
        return False

    def pinned_to(self, request_id: str) -> str | None:
        """Return the vehicle to which a stop of the request is pinned."""
        pins = self.pins.items()
        return next((key for key, stops in pins if request_id in map(request_of, stops)), None)

    def is_imposed(self, request_id: str) -> bool:
        """Return whether the request is to be on its vehicle even if that makes work late."""
        return request_id in self.forced or self.pinned_to(request_id) is not None

    def note(self, facts: Facts, event: Event | None) -> None:
        """Take in an event that was accepted."""
        if isinstance(event, RequestLocked | RequestUnlocked):
            self._word_at[event.request_id] = event.time
        elif isinstance(event, RoutePinned | RouteUnpinned):
            self._pinned_at[event.vehicle_id] = event.time
        match event:
            case RoutePinned():
                self._unpin(event.vehicle_id)
                times = self._word_at
                stop_ids = [s for s in event.stop_ids if times.get(request_of(s), 0) <= event.time]
                for request_id in map(request_of, stop_ids):
                    times[request_id] = event.time
                    self.release(request_id)
                    if facts.locks.get(request_id) != event.vehicle_id:
                        facts.locks.pop(request_id, None)
                    facts.refusals.discard((request_id, event.vehicle_id))
                self.pins[event.vehicle_id] = stop_ids
                self.closed |= {event.vehicle_id} if event.closed else set()
            case RouteUnpinned() | VehicleUnavailable() | VehicleRemoved():
                self._unpin(event.vehicle_id)
            case RequestLocked():
                if self.pinned_to(event.request_id) != event.vehicle_id:
                    self.release(event.request_id)
                self.forced.discard(event.request_id)
                self.forced |= {event.request_id} if event.force else set()
            case RequestRefused() if self.pinned_to(event.request_id) == event.vehicle_id:
                self.release(event.request_id)
            case RequestUnlocked():
                self.forced.discard(event.request_id)
            case RequestCancelled():
                self.release(event.request_id)
            case RequestReopened():
                self._reopen(facts, event)

    def release(self, request_id: str) -> None:
        """Take a request's stops out of the pins."""
        for stops in self.pins.values():
            stops[:] = [stop_id for stop_id in stops if request_of(stop_id) != request_id]

    def _unpin(self, vehicle_id: str) -> None:
        self.pins.pop(vehicle_id, None)
        self.closed.discard(vehicle_id)

    def _reopen(self, facts: Facts, event: RequestReopened) -> None:
        self.reopened.add(event.request_id)
        tasks = (facts.task(event.request_id, kind) for kind in ("pickup", "delivery", "visit"))
        if any(task and hard_end(task.windows) < event.received_at for task in tasks):
            self.forced.add(event.request_id)  # it is asked for, though it can only be late


def request_of(stop_id: str) -> str:
    """Return the id of the request that a stop's id names."""
    return stop_id.rpartition("/")[0]
