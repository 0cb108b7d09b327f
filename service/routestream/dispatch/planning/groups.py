"""Groups of requests that one vehicle serves, and the vehicle that each has been begun by.

The solver keeps a group together while all of it is on routes. This binds the rest of a group to
the vehicle that has served a part, or that has a part which is locked or can no longer move.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import count

from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import requests_on
from routestream.dispatch.model.vehicle import Vehicle


@dataclass(slots=True)
class Group:
    """The open requests of one group."""

    id: str
    number: int
    members: dict[LiveRequest, None] = field(default_factory=dict)
    vehicle_id: str | None = None
    """The only vehicle that may serve them, if that is decided."""


class Groups:
    """The groups of a fleet. `is_working` says whether a vehicle can still be given requests."""

    def __init__(self, is_working: Callable[[str], bool]) -> None:
        self._is_working = is_working
        self._open: dict[str, Group] = {}
        self.of: dict[LiveRequest, Group] = {}
        self.split_off: set[LiveRequest] = set()
        """Accepted requests that could not be kept with their groups."""
        self._served: dict[str, tuple[str, str]] = {}
        """By group id, the request that was last completed and its vehicle. Oldest first."""
        self._bound: dict[str, dict[str, None]] = {}
        """By vehicle id, the ids of groups that are or were bound to it."""
        self._numbers = count()

    def note_request(self, request: LiveRequest) -> list[LiveRequest]:
        """Take in a request that has changed. Returns the requests whose binding has."""
        before, given = self.of.pop(request, None), request.spec.group
        touched = []
        if request in self.split_off:
            given = None
            if not request.stops:
                self.split_off.remove(request)
        if before:
            del before.members[request]
            touched.append(before.id)
        # A lone pickup that is aboard has been served, though it has yet to reach its depot.
        served = request.state in ("completed", "aboard") and not request.stops
        if given and served and request.vehicle:
            self.note_served(given.group_id, request.id, request.vehicle.id)
        elif given and request.stops:
            if given.group_id not in self._open:
                self._open[given.group_id] = Group(given.group_id, next(self._numbers))
            self.of[request] = group = self._open[given.group_id]
            group.members[request] = None
            touched.append(group.id)
        return self._rebind(touched)

    def note_vehicle(self, vehicle: Vehicle) -> list[LiveRequest]:
        """Take in a vehicle that has changed. Returns the requests whose binding has."""
        touched = self._bound.pop(vehicle.id, {})
        for request in requests_on(vehicle.stops):
            if group := self.of.get(request):
                touched[group.id] = None
        return self._rebind(touched)

    def note_served(self, group_id: str, request_id: str, vehicle_id: str) -> None:
        """Remember which vehicle completed one of a group's requests."""
        self._served.pop(group_id, None)
        self._served[group_id] = request_id, vehicle_id

    def forget(self, is_remembered: Callable[[str], bool]) -> None:
        """Forget the vehicles of groups whose completed requests the fleet has forgotten."""
        while self._served:
            group_id, (request_id, _) = next(iter(self._served.items()))
            if is_remembered(request_id):
                return
            del self._served[group_id]

    def _rebind(self, group_ids: Iterable[str]) -> list[LiveRequest]:
        changed: list[LiveRequest] = []
        for group in filter(None, map(self._open.get, group_ids)):
            if not group.members:
                del self._open[group.id]
                continue
            owner = self._owner(group)
            if owner is not None:
                self._bound.setdefault(owner, {})[group.id] = None
                owner = owner if self._is_working(owner) else None
            if owner != group.vehicle_id:
                group.vehicle_id = owner
                changed += group.members
        return changed

    def _owner(self, group: Group) -> str | None:
        for request in group.members:
            if request.vehicle and _cannot_move(request.vehicle, request):
                return request.vehicle.id
        for request in group.members:
            if request.locked_to is not None and (request.accepted or request.forced):
                return request.locked_to
        served = self._served.get(group.id)
        return served[1] if served else None


def _cannot_move(vehicle: Vehicle, request: LiveRequest) -> bool:
    if request.aboard or request.bound:
        return vehicle.available
    frozen = vehicle.closed or not (vehicle.takes_new_work or vehicle.overdue)
    return frozen or request.pin is not None or vehicle.progress.current_stop in request.stops
