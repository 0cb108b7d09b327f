"""What `request.status` says about a request."""

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.units import seconds
from routestream_schemas import RequestStatus


def status_of(context: Context, request: LiveRequest) -> RequestStatus:
    """The request's status as of now."""
    eta = request.eta if request.state in ("assigned", "aboard", "completed") else None
    reason, detail = request.reason or (None, None)
    return RequestStatus(
        fleet_id=context.fleet_id,
        time=seconds(context.now),
        request_id=request.id,
        state=request.state,
        vehicle_id=request.vehicle.id if request.vehicle and reason is None else None,
        eta=None if eta is None else seconds(eta),
        late_s=None if eta is None else seconds(request.late),
        reason=reason,
        detail=detail,
        metadata=request.spec.metadata,
    )
