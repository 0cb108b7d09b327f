"""When `request.status` is sent."""

from operator import attrgetter
from typing import Final

from routestream.dispatch.model.changes import ChangeLog, Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import TimedStop
from routestream.dispatch.model.units import SECOND, millis
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.requests.book import RequestBook
from routestream.dispatch.requests.promises import promise_for
from routestream.dispatch.requests.status import status_of
from routestream_schemas import RequestStatus

_FACTS: Final = attrgetter(
    "state", "vehicle_id", "reason", "detail", "metadata", "promised", "report"
)


def publish_statuses(context: Context, log: ChangeLog) -> None:
    """Send the status of each changed request, if it differs from the last one sent."""
    changed, log.requests = log.requests, {}
    for request, cause in changed.items():
        status, last = status_of(context, request, cause), request.published
        if last is None or _differs(last, status, context.policy.eta_tolerance_s):
            request.published = status
            if status.eta_range and request.eta is not None and context.policy.learning:
                request.execution.note_eta(context.now, request.eta)
            changes = Changes(log, cause)
            changes.publish(status)
            changes.record_changed("request", request.id)


def note_etas(context: Context, requests: RequestBook, vehicle: Vehicle, changes: Changes) -> None:
    """Give each of the vehicle's requests its times, and note those that have moved enough."""
    tolerance = millis(context.policy.eta_tolerance_s)
    late_at_pickup = {}
    for row in vehicle.timeline.all_stops:
        request = row.stop.request
        if request is None:
            continue
        if row.stop is not request.stops[-1]:
            late_at_pickup[request] = row.late
            continue
        requests.set_times(request, row.start, max(row.late, late_at_pickup.get(request, 0)))
        if context.policy.promise_s and request.execution.promised is None:
            _promise(context, requests, request, row, changes)
        last = request.published
        if (
            last is None
            or last.eta is None
            or last.late_s
            or request.late
            or abs(last.eta * SECOND - row.start) > tolerance + 0.5
        ):
            changes.eta_moved(request)


def _promise(
    context: Context, requests: RequestBook, request: LiveRequest, row: TimedStop, changes: Changes
) -> None:
    if promised := promise_for(context, row.stop, row.start):
        request.execution.promised = promised
        requests.refresh(
            request, Changes(changes.log, changes.log.requests.get(request, changes.cause))
        )


def _differs(last: RequestStatus, status: RequestStatus, tolerance_s: float) -> bool:
    return (
        _FACTS(last) != _FACTS(status)
        or bool(last.late_s) != bool(status.late_s)
        or abs((last.eta or 0) - (status.eta or 0)) > tolerance_s
        or abs((last.late_s or 0) - (status.late_s or 0)) > tolerance_s
    )
