"""What `request.status` says about a request."""

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.units import seconds
from routestream.dispatch.requests.promises import eta_range
from routestream_schemas import RequestStatus, TimeRange


def status_of(context: Context, request: LiveRequest, cause: str) -> RequestStatus:
    """The request's status as of now."""
    vehicle_id = request.vehicle.id if request.vehicle and request.reason is None else None
    eta = request.eta if request.state in ("assigned", "aboard", "completed") else None
    reason, detail = request.reason or (None, None)
    execution, likely = request.execution, None
    if eta is not None and request.stops:
        likely = eta_range(context, request.stops[-1], eta)
    return RequestStatus(
        fleet_id=context.fleet_id,
        time=seconds(context.now),
        request_id=request.id,
        state=request.state,
        vehicle_id=vehicle_id,
        eta=None if eta is None else seconds(eta),
        late_s=None if eta is None else seconds(request.late),
        reason=reason,
        detail="; ".join(filter(None, (detail, request.warning))) or None,
        metadata=request.spec.metadata,
        eta_range=time_range(likely),
        promised=time_range(execution.promised),
        inferred=(execution.inferred and request.state == "completed") or None,
        report=execution.report,
        cause=cause,
        previous_vehicle_id=_moved_from(request.published, vehicle_id),
    )


def time_range(span: tuple[int, int] | None) -> TimeRange | None:
    """A span of the live plan, as messages give it."""
    return span and TimeRange(start=seconds(span[0]), end=seconds(span[1]))


def _moved_from(last: RequestStatus | None, vehicle_id: str | None) -> str | None:
    """The vehicle that the request has just left, even by way of being unassigned."""
    before = (last.vehicle_id or last.previous_vehicle_id) if last else None
    return None if before == vehicle_id else before
