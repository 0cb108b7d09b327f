"""Requests locked to a vehicle, unlocked, and refused by one.

All three also hold for a cancelled or expired request, which a later version may open again.
"""

from routestream.dispatch.events.reopening import reopen
from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.outcomes import Outcome, Refusal, TooEarly
from routestream.dispatch.model.request import FinishedRequest, LiveRequest
from routestream.dispatch.parts import Parts
from routestream.dispatch.progress.machine import ProgressMachine
from routestream.dispatch.requests.book import RequestBook
from routestream.dispatch.requests.transitions import REOPENED_BY_A_LATER_VERSION
from routestream_schemas import RequestLocked, RequestRefused, RequestUnlocked

_Subject = LiveRequest | FinishedRequest


def on_locked(parts: Parts, event: RequestLocked, changes: Changes) -> Outcome:
    """Handle `request.locked`."""
    request = _subject(parts.requests, event.request_id)
    if request is None or event.time < request.lock_time:
        return Outcome.STALE
    vehicle = parts.vehicles.require(event.vehicle_id)
    if vehicle.removed_at is not None:
        raise Refusal("conflict", "vehicle_id", f"{vehicle.id!r} has been removed")
    if event.vehicle_id in request.refused_by:
        raise Refusal("conflict", "vehicle_id", f"{event.vehicle_id!r} has refused this request")
    if (carrier := _carrier(request)) not in (None, event.vehicle_id):
        raise Refusal("conflict", "vehicle_id", f"the goods are aboard {carrier!r}")
    if event.force and isinstance(request, FinishedRequest) and request.status.state == "expired":
        request = reopen(parts, request, event.time, None, changes)
    if isinstance(request, LiveRequest):
        parts.requests.force(request, event.force, changes)
    _restrict(parts.machine, request, event.vehicle_id, event.time, request.refused_by, changes)
    return Outcome.APPLIED


def on_unlocked(parts: Parts, event: RequestUnlocked, changes: Changes) -> Outcome:
    """Handle `request.unlocked`."""
    request = _subject(parts.requests, event.request_id)
    if request is None or event.time < request.lock_time:
        return Outcome.STALE
    if isinstance(request, LiveRequest):
        parts.requests.force(request, False, changes)
    _restrict(parts.machine, request, None, event.time, request.refused_by, changes)
    return Outcome.APPLIED


def on_refused(parts: Parts, event: RequestRefused, changes: Changes) -> Outcome:
    """Handle `request.refused`."""
    request = _subject(parts.requests, event.request_id)
    if request is None:
        return Outcome.STALE
    if _carrier(request) == event.vehicle_id:
        cause = "the goods are already aboard this vehicle; report the stop as failed instead"
        raise Refusal("conflict", "vehicle_id", cause)
    locked_to = None if request.locked_to == event.vehicle_id else request.locked_to
    refused_by = request.refused_by | {event.vehicle_id}
    _restrict(parts.machine, request, locked_to, request.lock_time, refused_by, changes)
    return Outcome.APPLIED


def _subject(requests: RequestBook, request_id: str) -> _Subject | None:
    """None for a request that is over for good."""
    if (finished := requests.finished.get(request_id)) is not None:
        return finished if finished.status.state in REOPENED_BY_A_LATER_VERSION else None
    if request_id not in requests.open:
        raise TooEarly(("request", request_id))
    return requests.open[request_id]


def _carrier(request: _Subject) -> str | None:
    if isinstance(request, LiveRequest) and request.aboard and request.vehicle:
        return request.vehicle.id
    return None


def _restrict(
    machine: ProgressMachine,
    request: _Subject,
    locked_to: str | None,
    time: float,
    refused_by: frozenset[str],
    changes: Changes,
) -> None:
    if isinstance(request, FinishedRequest):
        request = request._replace(locked_to=locked_to, lock_time=time, refused_by=refused_by)
        machine.requests.finished.remember(request, changes)
        return
    if (pin := request.pin) and (
        locked_to not in (None, pin.vehicle_id) or pin.vehicle_id in refused_by
    ):
        machine.requests.set_pin(request, None, changes)  # the later word holds
    machine.requests.restrict(request, locked_to, time, refused_by, changes)
    allowed = request.vehicle and request.allows(request.vehicle)
    if machine.context.config is not None and not allowed:
        machine.replan(request, changes)
