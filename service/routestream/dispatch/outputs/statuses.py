"""`request.status`: what it says, and when it is sent."""

from operator import attrgetter
from typing import Final

from routestream.dispatch.state.live import LivePlan
from routestream.dispatch.state.request import LiveRequest
from routestream.dispatch.state.vehicle import Vehicle
from routestream.dispatch.units import millis, seconds
from routestream_schemas import RequestStatus

_FACTS: Final = attrgetter("state", "vehicle_id", "reason", "detail", "metadata")


def publish_statuses(plan: LivePlan) -> None:
    for request in plan.untold:
        status = status_of(plan, request)
        if request.told is None or _differs(request.told, status, plan.policy.eta_tolerance_s):
            tell(plan, request, status)
    plan.untold.clear()


def note_etas(plan: LivePlan, vehicle: Vehicle) -> None:
    """Give each request its times, and have its status looked at if they moved enough."""
    tolerance = millis(plan.policy.eta_tolerance_s)
    late_at_pickup = {}
    for row in vehicle.timeline.stops:
        request = row.stop.request
        if request is None:
            continue
        if row.stop is not request.stops[-1]:
            late_at_pickup[request] = row.late
            continue
        request.eta, request.late = row.start, max(row.late, late_at_pickup.get(request, 0))
        told = request.told
        if (
            told is None
            or told.eta is None
            or told.late_s
            or request.late
            or abs(millis(told.eta) - row.start) > tolerance
        ):
            plan.untold[request] = None


def status_of(plan: LivePlan, request: LiveRequest) -> RequestStatus:
    eta = request.eta if request.state in ("assigned", "aboard", "completed") else None
    reason, detail = request.hindrance or (None, None)
    return RequestStatus(
        fleet_id=plan.fleet_id,
        time=seconds(plan.now),
        request_id=request.id,
        state=request.state,
        vehicle_id=request.vehicle.id if request.vehicle and reason is None else None,
        eta=None if eta is None else seconds(eta),
        late_s=None if eta is None else seconds(request.late),
        reason=reason,
        detail=detail,
        metadata=request.spec.metadata,
    )


def tell(plan: LivePlan, request: LiveRequest, status: RequestStatus) -> None:
    request.told = status
    plan.outbox.append(status)
    plan.save("request", request.id)


def _differs(told: RequestStatus, status: RequestStatus, tolerance_s: float) -> bool:
    return (
        _FACTS(told) != _FACTS(status)
        or bool(told.late_s) != bool(status.late_s)
        or abs((told.eta or 0) - (status.eta or 0)) > tolerance_s
        or abs((told.late_s or 0) - (status.late_s or 0)) > tolerance_s
    )
