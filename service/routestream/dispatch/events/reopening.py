"""`request.reopened`: another attempt at a finished request, from wherever its goods are."""

from typing import Any, NoReturn

from routestream.dispatch.events.requests import revive_goods
from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.outcomes import Outcome, Refusal, TooEarly
from routestream.dispatch.model.request import FinishedRequest, LiveRequest, trip_of
from routestream.dispatch.model.units import millis, seconds
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.parts import Parts
from routestream.dispatch.requests.validation import check_fits
from routestream_schemas import Request, RequestReopened, Window, reject


def on_reopened(parts: Parts, event: RequestReopened, changes: Changes) -> Outcome:
    """Handle `request.reopened`."""
    requests = parts.requests
    subject = requests.open.get(event.request_id) or requests.finished.get(event.request_id)
    if subject is None:
        return _reopen_archived(parts, event, changes)
    if subject.reopened_at is not None and event.time <= subject.reopened_at:
        return Outcome.STALE
    if isinstance(subject, LiveRequest):
        _put_off(parts.context, event, subject, changes)
    if millis(event.time) < max(millis(subject.version[0]), subject.execution.finished_at or 0):
        return Outcome.STALE
    reopen(parts, subject, event.time, event.windows, changes)
    return Outcome.APPLIED


def _reopen_archived(parts: Parts, event: RequestReopened, changes: Changes) -> Outcome:
    """A failed request can be tried again for as long as the history has it."""
    entry = parts.requests.finished.archive.failed(event.request_id)
    if entry is None or entry.retry is None:
        raise TooEarly(("request", event.request_id))
    if event.time < entry.time:
        return Outcome.STALE
    _try_again(parts, _dated(entry.retry, event.time, event.windows), None, changes)
    return Outcome.APPLIED


def _put_off(
    context: Context, event: RequestReopened, request: LiveRequest, changes: Changes
) -> NoReturn:
    """Refuse to reopen an open request. If it has a driver, their report may only be late."""
    cause = f"{request.id!r} is still {request.state}; to change it, send request.updated"
    if request.vehicle is None:
        raise Refusal("conflict", "request_id", cause)
    if millis(event.received_at) >= context.now:  # once, and not each time that it is looked at
        detail = f"request_id: {cause}. The event counts only if a report dated earlier ends it"
        now = seconds(context.now)
        changes.publish(reject(event, "conflict", detail, time=now, field="request_id"))
    raise TooEarly(("outcome", request.id))


def reopen(
    parts: Parts,
    finished: FinishedRequest,
    time: float,
    windows: list[Window] | None,
    changes: Changes,
) -> LiveRequest:
    """Open a finished request again. One whose windows have closed is served late."""
    if (spec := finished.retry) is None:
        cause = "what it asked for is not on record; send it as a new request, with a new id"
        raise Refusal("conflict", "request_id", cause)
    carrier = _unserved_carrier(parts, finished, spec)
    request = _try_again(parts, _dated(spec, time, windows), carrier, changes)
    # With or without a fix, the driver who was there is not to go home and come out again.
    vehicle = request.vehicle or parts.vehicles.active.get(finished.status.vehicle_id or "")
    if vehicle and vehicle.going_home and not request.at_depot:
        parts.machine.turn_round(vehicle, changes)
    return request


def _dated(spec: Request, time: float, windows: list[Window] | None) -> Request:
    update: dict[str, Any] = {"time": time}
    if windows is not None:
        last = "visit" if spec.visit else "delivery" if spec.delivery else "pickup"
        update[last] = getattr(spec, last).model_copy(update={"windows": windows})
    return spec.model_copy(update=update)


def _try_again(
    parts: Parts, spec: Request, carrier: Vehicle | None, changes: Changes
) -> LiveRequest:
    context = parts.context
    if context.config is not None:
        check_fits(context, spec)
    request = parts.requests.reopen(spec, changes)
    if request.defect is None and carrier:
        parts.machine.cargo.take_aboard(carrier, request, changes)
    else:
        revive_goods(parts, request, changes)
    if any(stop.latest < context.now for stop in request.stops):
        parts.requests.force(request, True, changes)
    return request


def _unserved_carrier(parts: Parts, finished: FinishedRequest, spec: Request) -> Vehicle | None:
    """The vehicle that still has the goods of a delivery that no driver said was made."""
    status = finished.status
    vehicle = parts.vehicles.active.get(status.vehicle_id or "")
    if vehicle is None or not (status.state == "completed" and status.inferred and spec.delivery):
        return None
    same_trip = trip_of(vehicle) == finished.trip and not vehicle.progress.parked
    return vehicle if same_trip and finished.locked_to in (None, vehicle.id) else None
