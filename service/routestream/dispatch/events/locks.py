"""Requests locked to a vehicle, unlocked, and refused by one.

All three also hold for a cancelled or expired request, which a later version may open again.
"""

from routestream.dispatch.driving.cargo import remember
from routestream.dispatch.events.vehicles import known_vehicle
from routestream.dispatch.outcomes import Outcome, Refusal, TooEarly
from routestream.dispatch.planning.routes import replan
from routestream.dispatch.state.live import LivePlan
from routestream.dispatch.state.request import FinishedRequest, LiveRequest
from routestream.dispatch.state.states import REOPENED_BY_A_LATER_VERSION
from routestream_schemas import RequestLocked, RequestRefused, RequestUnlocked

_Subject = LiveRequest | FinishedRequest


def on_locked(plan: LivePlan, event: RequestLocked) -> Outcome:
    request = _subject(plan, event.request_id)
    if request is None or event.time < request.lock_time:
        return Outcome.STALE
    vehicle = known_vehicle(plan, event.vehicle_id)
    if vehicle.removed_at is not None:
        raise Refusal("conflict", "vehicle_id", f"{vehicle.id!r} has been removed")
    if event.vehicle_id in request.refused_by:
        raise Refusal("conflict", "vehicle_id", f"{event.vehicle_id!r} has refused this request")
    if (carrier := _carrier(request)) not in (None, event.vehicle_id):
        raise Refusal("conflict", "vehicle_id", f"the goods are aboard {carrier!r}")
    return _restrict(plan, request, event.vehicle_id, event.time, request.refused_by)


def on_unlocked(plan: LivePlan, event: RequestUnlocked) -> Outcome:
    request = _subject(plan, event.request_id)
    if request is None or event.time < request.lock_time:
        return Outcome.STALE
    return _restrict(plan, request, None, event.time, request.refused_by)


def on_refused(plan: LivePlan, event: RequestRefused) -> Outcome:
    request = _subject(plan, event.request_id)
    if request is None:
        return Outcome.STALE
    if _carrier(request) == event.vehicle_id:
        cause = "the goods are already aboard this vehicle; report the stop as failed instead"
        raise Refusal("conflict", "vehicle_id", cause)
    locked_to = None if request.locked_to == event.vehicle_id else request.locked_to
    refused_by = request.refused_by | {event.vehicle_id}
    return _restrict(plan, request, locked_to, request.lock_time, refused_by)


def _subject(plan: LivePlan, request_id: str) -> _Subject | None:
    """None for a request that is over for good."""
    if (finished := plan.finished.get(request_id)) is not None:
        return finished if finished.status.state in REOPENED_BY_A_LATER_VERSION else None
    if request_id not in plan.requests:
        raise TooEarly(("request", request_id))
    return plan.requests[request_id]


def _carrier(request: _Subject) -> str | None:
    if isinstance(request, LiveRequest) and request.aboard and request.vehicle:
        return request.vehicle.id
    return None


def _restrict(
    plan: LivePlan, request: _Subject, to: str | None, time: float, refused_by: frozenset[str]
) -> Outcome:
    if isinstance(request, FinishedRequest):
        remember(plan, request._replace(locked_to=to, lock_time=time, refused_by=refused_by))
        return Outcome.APPLIED
    request.locked_to, request.lock_time, request.refused_by = to, time, refused_by
    request.revision += 1
    plan.rewrite(request)
    if plan.config is not None and not (request.vehicle and request.allows(request.vehicle)):
        replan(plan, request)
    return Outcome.APPLIED
