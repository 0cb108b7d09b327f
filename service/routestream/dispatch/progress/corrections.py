"""Reports about the past: a stop that the plan has left behind, or has as ended otherwise."""

from typing import Final

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.execution import Evidence, Execution
from routestream.dispatch.model.outcomes import Outcome, Refusal
from routestream.dispatch.model.request import FinishedRequest, LiveRequest, Transfer, trip_of
from routestream.dispatch.model.stop import LiveStop
from routestream.dispatch.model.units import MINUTE, millis, seconds
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.progress.machine import ProgressMachine
from routestream.dispatch.progress.staleness import outranks
from routestream.dispatch.requests.transitions import Step
from routestream_schemas import Report, StopEvent, StopReport

_SAME_VISIT: Final = 10 * MINUTE


def echo_of(event: StopEvent) -> Report | None:
    """The details of a report that `request.status` repeats, if it has any."""
    if not isinstance(event, StopReport):
        return None
    report = Report(note=event.note, reason=event.reason, metadata=event.metadata)
    return None if report == Report() else report


def record_past_stop(
    machine: ProgressMachine,
    vehicle: Vehicle,
    request: LiveRequest,
    stop: LiveStop,
    event: StopEvent,
    changes: Changes,
) -> None:
    """Take a stop as made at the time of the report, and leave the vehicle where it is now."""
    evidence = _evidence(event)
    if request.vehicle is vehicle and stop in vehicle.route and stop.kind == "pickup":
        machine.routes.remove(vehicle, stop)
    else:
        machine.withdraw(request, changes)
    if stop.kind == "delivery" and not request.aboard:
        machine.cargo.take_aboard(vehicle, request, changes, evidence.time)
    elif not request.aboard:
        machine.requests.assign(request, vehicle, changes)
    start = min(stop.start_after(evidence.time - vehicle.service_time(stop)), evidence.time)
    machine.finish_request_stop(vehicle, request, stop, start, evidence, changes)
    changes.route_disrupted(vehicle)
    if request.state == "aboard":
        _go_on_with(machine, vehicle, request, changes)


def correct_pickup(
    machine: ProgressMachine,
    vehicle: Vehicle,
    request: LiveRequest,
    event: StopEvent,
    changes: Changes,
) -> Outcome | None:
    """Judge a report of a pickup whose goods are aboard. None if the pickup is open again."""
    execution, evidence = request.execution, _evidence(event)
    known = execution.evidence.get("pickup")
    if event.type == "stop.arrived":
        if not _shows_unfinished(known, evidence.time) or request.vehicle is not vehicle:
            return Outcome.STALE
        _take_back(machine, vehicle, request, changes)
        del execution.evidence["pickup"]
        promised = execution.promised
        machine.requests.start_over(request)
        execution.promised, execution.finished_at = promised, None
        return None
    if not _is_last_word(known, evidence, request.id):
        return Outcome.STALE
    execution.evidence["pickup"], execution.report = evidence, echo_of(event)
    changes.request_changed(request)
    if evidence.failed:
        _take_back(machine, vehicle, request, changes)
        machine.requests.assign(request, vehicle, changes)
        execution.finished_at = evidence.time
        machine.cargo.close(request, Step.FAIL, changes)
    return Outcome.APPLIED


def correct_finished(
    machine: ProgressMachine,
    vehicle: Vehicle,
    finished: FinishedRequest,
    event: StopEvent,
    changes: Changes,
) -> Outcome | None:
    """Judge a report about a finished request. None if that has been opened again to take it."""
    status, execution, evidence = finished.status, finished.execution, _evidence(event)
    kind = event.stop_id.rpartition("/")[2]
    if status.state in ("cancelled", "expired"):
        return _correct_unserved(machine, vehicle, finished, event, changes)
    known, made = execution.evidence.get(kind), list(execution.evidence)
    if not made:  # from a release that kept no evidence
        known, made = Evidence(millis(status.time), status.state == "failed", False), [kind]
    if event.type == "stop.arrived":
        undone = kind == made[-1] and _shows_unfinished(known, evidence.time)
        if undone and finished.cancelled_since:
            return _cancel_after_all(machine, vehicle, finished, kind, changes)
        return _resume(machine, vehicle, finished, kind, changes) if undone else Outcome.STALE
    last = execution.evidence.get(made[-1], known)
    if (
        kind != made[-1]
    ):  # the pickup of a shipment that went on, or the delivery of one that did not
        if evidence.failed == (status.state == "failed") or not outranks(evidence.time, last):
            return Outcome.STALE
        if kind == "delivery":
            execution.evidence.clear()
            return _resume(machine, vehicle, finished, kind, changes)
        execution.evidence.clear()
    elif not _is_last_word(known, evidence, status.request_id):
        return Outcome.STALE
    elif kind == "pickup" and status.state == "failed" and not evidence.failed:
        return _resume(machine, vehicle, finished, kind, changes)
    return _amend(machine, vehicle, finished, kind, event, changes)


def _evidence(event: StopEvent) -> Evidence:
    return Evidence(millis(event.time), event.type == "stop.failed", inferred=False)


def _shows_unfinished(known: Evidence | None, arrival: int) -> bool:
    """A driver who arrives after a stop was inferred to be done had not done it."""
    return known is not None and known.inferred and arrival >= known.time


def _is_last_word(known: Evidence | None, evidence: Evidence, request_id: str) -> bool:
    if known and not known.inferred and evidence.time == known.time and evidence != known:
        state = "failed" if known.failed else "completed"
        cause = f"{request_id!r} was reported {state} at this same time; a correction must be later"
        raise Refusal("already_finished", "stop_id", cause)
    return outranks(evidence.time, known)


def _amend(
    machine: ProgressMachine,
    vehicle: Vehicle,
    finished: FinishedRequest,
    kind: str,
    event: StopEvent,
    changes: Changes,
) -> Outcome:
    status, execution, evidence = finished.status, finished.execution, _evidence(event)
    state, report = "failed" if evidence.failed else "completed", echo_of(event)
    if execution.inferred:
        _redate(finished, kind, evidence.time)
    execution.evidence[kind] = evidence
    changes.record_changed("request", status.request_id)
    if state == status.state and not status.inferred and report in (None, status.report):
        return Outcome.STALE
    if state != status.state and kind == "delivery":
        if not evidence.failed:
            vehicle.cargo.returns.pop(status.request_id, None)
        elif finished.trip == trip_of(vehicle) and not vehicle.progress.parked:
            vehicle.cargo.returns[status.request_id] = finished.demand
        changes.route_disrupted(vehicle)
    execution.report, start = report, execution.started_at or evidence.time
    machine.requests.finished.amend(
        status.request_id,
        changes,
        state=state,
        vehicle_id=vehicle.id,
        eta=None if evidence.failed else seconds(start),
        late_s=None if evidence.failed else seconds(execution.late),
        inferred=None,
        report=report,
    )
    return Outcome.APPLIED


def _redate(finished: FinishedRequest, kind: str, time: int) -> None:
    """Take the driver's time. An inferred start stands if it belongs to the same visit."""
    execution = finished.execution
    start, end = execution.started_at or time, execution.finished_at or time
    execution.finished_at = time
    if not start <= time <= end + _SAME_VISIT:
        task = getattr(finished.spec, kind, None)
        start = time - millis(task.service_s if task else 0)
        ends = [window.soft_end or window.end for window in task.windows] if task else []
        late = min((start - millis(end) if end else 0 for end in ends), default=0)
        execution.arrived_at, execution.started_at, execution.late = None, start, max(late, 0)


def _correct_unserved(
    machine: ProgressMachine,
    vehicle: Vehicle,
    finished: FinishedRequest,
    event: StopEvent,
    changes: Changes,
) -> Outcome | None:
    """Work that was done before it was cancelled, or that expired unseen, was done."""
    status, evidence = finished.status, _evidence(event)
    kind, spec = event.stop_id.rpartition("/")[2], finished.spec
    known = finished.execution.evidence.get(kind)
    if event.type != "stop.completed" or not outranks(evidence.time, known):
        return Outcome.STALE
    is_last = spec is not None and getattr(spec, kind) and not (kind == "pickup" and spec.delivery)
    if (status.state == "expired" and getattr(spec, kind, None)) or (
        is_last and event.time < finished.version[0]
    ):
        return _resume(machine, vehicle, finished, kind, changes)
    if status.state == "cancelled":  # the driver had not heard
        finished.execution.evidence[kind] = evidence
        changes.record_changed("request", status.request_id)
        if kind == "pickup" and evidence.time >= vehicle.progress.reported_at:
            vehicle.cargo.returns[status.request_id] = finished.demand
        elif kind == "delivery":
            vehicle.cargo.returns.pop(status.request_id, None)
        changes.route_disrupted(vehicle)
    return Outcome.STALE


def _cancel_after_all(
    machine: ProgressMachine,
    vehicle: Vehicle,
    finished: FinishedRequest,
    kind: str,
    changes: Changes,
) -> Outcome:
    """The cancellation seemed to come too late, but the stop had only been inferred to be done."""
    request_id, execution = finished.status.request_id, finished.execution
    execution.evidence.pop(kind, None)
    execution.finished_at = None
    unset = dict.fromkeys(("vehicle_id", "eta", "late_s", "inferred"))
    machine.requests.finished.amend(request_id, changes, state="cancelled", **unset)
    if kind == "delivery":
        vehicle.cargo.returns[request_id] = finished.demand
        changes.route_disrupted(vehicle)
    return Outcome.APPLIED


def _resume(
    machine: ProgressMachine,
    vehicle: Vehicle,
    finished: FinishedRequest,
    kind: str,
    changes: Changes,
) -> Outcome | None:
    request = machine.requests.resume(finished.status.request_id, changes)
    if request is None:
        return Outcome.STALE
    execution: Execution = request.execution
    execution.evidence.pop(kind, None)
    execution.finished_at = execution.report = None
    vehicle.cargo.returns.pop(request.id, None)
    if kind == "delivery" and request.stops:
        machine.cargo.take_aboard(vehicle, request, changes)
    return None


def _take_back(
    machine: ProgressMachine, vehicle: Vehicle, request: LiveRequest, changes: Changes
) -> None:
    machine.withdraw(request, changes)
    if request.aboard:
        machine.cargo.take_off(vehicle, request, changes)


def _go_on_with(
    machine: ProgressMachine, vehicle: Vehicle, request: LiveRequest, changes: Changes
) -> None:
    """Goods that turn out to be aboard are delivered, or fetched if the vehicle cannot."""
    if vehicle.hands_over:
        machine.cargo.take_off(vehicle, request, changes)
        machine.requests.await_transfer(request, Transfer(vehicle.id, vehicle.progress.location))
    changes.needs_place(request)
