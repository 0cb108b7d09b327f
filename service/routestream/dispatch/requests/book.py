"""The book of a fleet's requests. Every change to a request is one of its methods."""

from collections import Counter
from typing import get_args

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.outcomes import Refusal
from routestream.dispatch.model.request import (
    FinishedRequest,
    LiveRequest,
    Pin,
    Reason,
    Transfer,
    Version,
    encode_spec,
    trip_of,
)
from routestream.dispatch.model.stop import LiveStop
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.requests.finished import FinishedRequests
from routestream.dispatch.requests.history import finished_row
from routestream.dispatch.requests.status import status_of
from routestream.dispatch.requests.stops import StopListener, Stops
from routestream.dispatch.requests.transitions import TRANSITIONS, Step
from routestream.dispatch.requests.validation import dimension_warning
from routestream.travel import Network
from routestream_schemas import Request, RequestState, RequestStatus

_CARRIERS_REMEMBERED = 3


class RequestBook:
    """Holds the open and the finished requests, and records each change that it makes."""

    def __init__(self, context: Context, listener: StopListener) -> None:
        self._context = context
        self.open: dict[str, LiveRequest] = {}
        self.unassigned: dict[LiveRequest, None] = {}
        self.finished = FinishedRequests(context)
        self.stops = Stops(context, listener)
        self.dimensions: frozenset[str] = frozenset()
        """Those in which some vehicle has a capacity."""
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
            request.reopened_at = finished.reopened_at
        request.warning = dimension_warning(spec, self.dimensions)
        self.add(request)
        changes.request_changed(request)
        if context.config is not None:
            self.stops.admit(request)
            changes.needs_place(request)
        return request

    def resume(self, request_id: str, changes: Changes) -> LiveRequest | None:
        """Open a request that turns out not to have ended. None if what it asked for is unknown.

        It is the same attempt: it keeps its execution and stays accepted. It needs a place, and its
        goods are on no vehicle.
        """
        finished = self.finished.get(request_id)
        if finished is None or (spec := finished.spec) is None:
            return None
        request = self.create(spec, changes)
        request.execution, request.first_eta = finished.execution, finished.first_eta
        request.known, request.published = finished.known or request.known, finished.status
        request.accepted = True
        self.refresh(request, changes)
        return request

    def reopen(self, spec: Request, changes: Changes) -> LiveRequest:
        """Begin another attempt at a finished request. The last one stays in the history."""
        finished = self.finished.get(spec.request_id)
        request = self.create(spec, changes)
        request.reopened_at = spec.time
        self.finished.archive.drop_retry(spec.request_id, changes)
        if finished:
            self.finished.archive.add(finished_row(finished), changes)
            request.published = finished.status
        return request

    def add(self, request: LiveRequest) -> None:
        """Enter a request as it stands, whether new or restored."""
        self.open[request.id] = request
        self._counts[request.state] += 1
        if request.state == "unassigned":
            self.unassigned[request] = None

    def update(self, request: LiveRequest, spec: Request, changes: Changes) -> None:
        """Take a later version. If its tasks differ, `replace_stops` or `start_over` follows."""
        request.spec, request.warning = spec, dimension_warning(spec, self.dimensions)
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
        kept = request.forced or request.pin or request.transfer
        request.accepted = request.aboard or bool(kept)
        request.execution.promised, request.execution.etas = None, []  # they were for other work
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

    def force(self, request: LiveRequest, forced: bool, changes: Changes) -> None:
        """Say whether the request is to be served even if late. Work once accepted stays so."""
        request.forced = forced
        request.accepted |= forced
        self.refresh(request, changes)

    def set_pin(self, request: LiveRequest, pin: Pin | None, changes: Changes) -> None:
        """Make the request part of a pinned route, or of none."""
        request.pin = pin
        request.accepted |= pin is not None
        request.revision += 1
        self.refresh(request, changes)

    def set_dimensions(self, dimensions: frozenset[str], changes: Changes) -> None:
        """Note the dimensions that vehicles name, and warn of demand in any other."""
        if dimensions == self.dimensions:
            return
        self.dimensions = dimensions
        for request in self.open.values():
            if (warning := dimension_warning(request.spec, dimensions)) != request.warning:
                request.warning = warning
                changes.request_changed(request)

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
        self.accept(request, changes)

    def accept(self, request: LiveRequest, changes: Changes) -> None:
        """The request is to be served late rather than dropped."""
        if not request.accepted:
            request.accepted = True
            self.stops.listener.request_accepted(request)
            changes.request_changed(request)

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
        if request.first_eta is None:
            request.first_eta = eta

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
        status = status_of(self._context, request, changes.cause)
        changes.publish(status)
        self.finished.remember(_remembered(request, status, version or request.version), changes)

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


def _remembered(request: LiveRequest, status: RequestStatus, version: Version) -> FinishedRequest:
    return FinishedRequest(
        status,
        version,
        request.refused_by,
        request.spec.demand,
        request.execution,
        request.locked_to,
        request.lock_time,
        encode_spec(request.spec),
        request.known,
        request.first_eta,
        request.reopened_at,
        trip_of(request.vehicle) if request.vehicle else None,
    )
