"""The book of a fleet's requests. Every change to a request is one of its methods."""

from collections import Counter
from typing import get_args

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.outcomes import Refusal
from routestream.dispatch.model.request import (
    FinishedRequest,
    LiveRequest,
    Reason,
    Transfer,
    Version,
)
from routestream.dispatch.model.stop import LiveStop
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.requests.finished import FinishedRequests
from routestream.dispatch.requests.status import status_of
from routestream.dispatch.requests.stops import StopListener, Stops
from routestream.dispatch.requests.transitions import TRANSITIONS, Step
from routestream.travel import Network
from routestream_schemas import Request, RequestState

_CARRIERS_REMEMBERED = 3


class RequestBook:
    """Holds the open and the finished requests, and records each change that it makes."""

    def __init__(self, context: Context, listener: StopListener) -> None:
        self._context = context
        self.open: dict[str, LiveRequest] = {}
        self.unassigned: dict[LiveRequest, None] = {}
        self.finished = FinishedRequests(context)
        self.stops = Stops(context, listener)
        self._counts: Counter[RequestState] = Counter()

    def count_states(self) -> dict[str, int]:
        """How many requests are in each state, finished ones included."""
        finished = self.finished.counts
        return {state: self._counts[state] + finished[state] for state in get_args(RequestState)}

    # Versions

    def create(self, spec: Request, changes: Changes) -> LiveRequest:
        """Open a request, or refuse it if the fleet is full. It keeps an earlier life's locks."""
        context = self._context
        limit = min(context.limits.open_requests, context.network.most_requests)
        if len(self.open) >= limit:
            cause = f"the fleet is at its limit of {limit} open requests"
            raise Refusal("limit_exceeded", "request_id", cause)
        request = LiveRequest(spec.request_id, spec, context.next_serial(), context.now)
        if finished := self.finished.get(request.id):
            self.finished.forget(request.id, changes)
            request.refused_by = finished.refused_by
            request.locked_to, request.lock_time = finished.locked_to, finished.lock_time
        self.add(request)
        changes.request_changed(request)
        if context.config is not None:
            self.stops.admit(request)
            changes.needs_place(request)
        return request

    def add(self, request: LiveRequest) -> None:
        """Enter a request as it stands, whether new or restored."""
        self.open[request.id] = request
        self._counts[request.state] += 1
        if request.state == "unassigned":
            self.unassigned[request] = None

    def update(self, request: LiveRequest, spec: Request, changes: Changes) -> None:
        """Take a later version. If its tasks differ, `replace_stops` or `start_over` follows."""
        request.spec = spec
        changes.request_changed(request)

    def replace_stops(self, request: LiveRequest) -> dict[LiveStop, LiveStop]:
        """Give the request new stops, and map the old to them. The caller releases the old."""
        old = request.stops
        self.stops.open(request)
        request.revision += 1
        return dict(zip(old, request.stops, strict=True))

    def start_over(self, request: LiveRequest) -> None:
        """Make a request that is on no route new work again, unless its goods are on a vehicle."""
        self.stops.close(request)
        request.accepted = request.aboard or request.transfer is not None
        self.stops.admit(request)

    def refresh(self, request: LiveRequest, changes: Changes) -> None:
        """Have planning read the request again."""
        self.stops.listener.request_changed(request)
        changes.request_changed(request)

    def restrict(
        self,
        request: LiveRequest,
        locked_to: str | None,
        lock_time: float,
        refused_by: frozenset[str],
        changes: Changes,
    ) -> None:
        """Set which vehicle the request is locked to, and which have refused it."""
        request.locked_to, request.lock_time, request.refused_by = locked_to, lock_time, refused_by
        request.revision += 1
        self.refresh(request, changes)

    def set_defect(self, request: LiveRequest, defect: Reason | None) -> None:
        """Note what keeps the request from being planned, or that nothing does any more."""
        request.defect = defect

    def renumber(self, network: Network) -> None:
        """Give every open stop its place in a new travel network."""
        for request in self.open.values():
            for stop in request.stops:
                stop.place = network.add(stop.location)

    # Assignments

    def assign(self, request: LiveRequest, vehicle: Vehicle, changes: Changes) -> None:
        """The request is on this vehicle's route, and is accepted from now on."""
        if request.vehicle is not vehicle or request.state not in ("assigned", "aboard"):
            request.vehicle = vehicle
            if vehicle.id not in (recent := request.carriers[-_CARRIERS_REMEMBERED:]):
                request.carriers = (*recent, vehicle.id)
            self._move(request, Step.PLACE, changes)
        if not request.accepted:
            request.accepted = True
            self.refresh(request, changes)

    def unassign(self, request: LiveRequest) -> None:
        """The request has left its route. It keeps its vehicle if that has or gets its goods."""
        if not (request.aboard or request.bound):
            request.vehicle = None

    def outdate_searches(self, request: LiveRequest) -> None:
        """Keep any search under way from placing the request."""
        request.revision += 1

    def set_aside(self, request: LiveRequest, reason: Reason, changes: Changes) -> None:
        """The request is unassigned, for this reason."""
        if request.state != "unassigned" or reason != request.reason:
            self._move(request, Step.SET_ASIDE, changes)
            request.reason = reason

    def retry(self, request: LiveRequest, changes: Changes) -> None:
        """Have the request placed anew, or its reason worked out anew."""
        request.reason = None
        changes.needs_place(request)

    def retry_unassigned(self, changes: Changes, explain: int | None = None) -> None:
        """Have every unassigned request tried again.

        Reasons are dearer than insertions, so `explain` may limit how many are worked out anew.
        Requests then take turns at it.
        """
        for request in list(self.unassigned)[:explain]:
            request.reason = None
            self.unassigned[request] = self.unassigned.pop(request)
        for request in self.unassigned:
            changes.needs_place(request)

    def set_times(self, request: LiveRequest, eta: int, late: int) -> None:
        """Note when the request's last stop starts, and how late the request is."""
        request.eta, request.late = eta, late

    # Goods

    def bind(self, request: LiveRequest, changes: Changes) -> None:
        """The request's vehicle is committed to the stop at which its goods go aboard."""
        request.bound = True
        self.refresh(request, changes)

    def unbind(self, request: LiveRequest, changes: Changes) -> None:
        """The request's vehicle has given up the stop at which its goods were to go aboard."""
        request.bound = False
        request.revision += 1
        self.refresh(request, changes)

    def load(self, request: LiveRequest, vehicle: Vehicle, changes: Changes) -> None:
        """The request's goods are aboard this vehicle."""
        self.stops.close(request, "pickup")
        request.vehicle, request.aboard, request.accepted = vehicle, True, True
        request.bound, request.transfer, request.defect = False, None, None
        self._move(request, Step.LOAD, changes)
        self.refresh(request, changes)

    def unload(self, request: LiveRequest, changes: Changes) -> None:
        """The request's goods have left their vehicle unserved."""
        request.vehicle, request.aboard = None, False
        request.revision += 1
        self._move(request, Step.UNLOAD, changes)
        self.refresh(request, changes)

    def await_transfer(self, request: LiveRequest, transfer: Transfer) -> None:
        """The request's goods are to be fetched from a vehicle that is out of service."""
        self.stops.close(request)
        request.transfer, request.locked_to = transfer, None
        self.stops.open(request)

    def close(
        self, request: LiveRequest, step: Step, changes: Changes, version: Version | None = None
    ) -> None:
        """End a request that is on no route and no vehicle, and publish its last status."""
        reason = request.reason
        self.stops.close(request)
        request.revision += 1
        self._move(request, step, changes)
        if step is Step.EXPIRE:
            request.reason = reason
        if step in (Step.EXPIRE, Step.CANCEL):
            request.vehicle = None
        del self.open[request.id]
        self._counts[request.state] -= 1
        changes.request_closed(request)
        status = status_of(self._context, request)
        changes.publish(status)
        kept = request.refused_by, request.spec.demand, request.locked_to, request.lock_time
        self.finished.remember(FinishedRequest(status, version or request.version, *kept), changes)

    def _move(self, request: LiveRequest, step: Step, changes: Changes) -> None:
        """The only way in which a request changes state."""
        state = TRANSITIONS[request.state][step]
        self._counts[request.state] -= 1
        self._counts[state] += 1
        request.state = state
        if state == "unassigned":
            self.unassigned[request] = None
        else:
            self.unassigned.pop(request, None)
            request.reason = None
        changes.request_changed(request)
