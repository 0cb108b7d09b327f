"""Requests created, updated and cancelled."""

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.outcomes import Outcome, Refusal
from routestream.dispatch.model.request import LiveRequest, version_of
from routestream.dispatch.parts import Parts
from routestream.dispatch.planning.edits import plan_edit, same_kind
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.requests.edits import times_are_no_harder
from routestream.dispatch.requests.transitions import REOPENED_BY_A_LATER_VERSION, Step
from routestream.dispatch.requests.validation import check_fits, check_reachable
from routestream_schemas import Request, RequestCancelled


def on_request(parts: Parts, spec: Request, changes: Changes) -> Outcome:
    """Handle `request.created` and `request.updated`."""
    requests, version = parts.requests, version_of(spec.time, spec.type)
    request, finished = requests.open.get(spec.request_id), requests.finished.get(spec.request_id)
    if request and version < request.version:
        return Outcome.STALE
    if finished and version <= finished.version:
        requests.finished.take_overtaken(finished, spec, changes)
        return Outcome.STALE
    if finished and finished.status.state not in REOPENED_BY_A_LATER_VERSION:
        cause = (
            f"{spec.request_id!r} is already {finished.status.state}; send request.reopened to try "
            "it again, or use a new id for new work (for a sheet: import --sync or --dated-ids)"
        )
        raise Refusal("already_finished", "request_id", cause)
    if parts.context.config is not None:
        check_fits(parts.context, spec)
    if request:
        _update(parts.planner, request, spec, changes)
        return Outcome.APPLIED
    request = requests.create(spec, changes)
    if finished:
        revive_goods(parts, request, changes)
        return Outcome.APPLIED
    parts.links.revoke("request_id", request.id, changes)  # they were another request's
    if request.defect is None and parts.context.policy.forecast:
        changes.record_changed("forecast", parts.planner.forecast.observe(spec, parts.context.now))
    return Outcome.APPLIED


def on_cancelled(parts: Parts, event: RequestCancelled, changes: Changes) -> Outcome:
    """Handle `request.cancelled`."""
    requests, machine, version = parts.requests, parts.machine, version_of(event.time, event.type)
    if request := requests.open.get(event.request_id):
        if version < request.version:
            return Outcome.STALE
        if carrier := request.vehicle:
            machine.cargo.keep_if_collected(carrier, request)
        machine.withdraw(request, changes)
        machine.cargo.close(request, Step.CANCEL, changes, version)
        for other in requests.unassigned if carrier else ():
            if other.reason and other.reason.reason == "crowded_out":
                changes.needs_place(other)
    elif finished := requests.finished.get(event.request_id):
        later = finished._replace(version=max(version, finished.version))
        requests.finished.remember(later, changes)
        return Outcome.STALE
    else:
        requests.finished.cancel_unseen(event.request_id, version, changes)
    return Outcome.APPLIED


def _update(planner: Planner, request: LiveRequest, spec: Request, changes: Changes) -> None:
    before = request.spec
    if (request.aboard or request.transfer) and not same_kind(before, spec):
        cause = "its goods are already on a vehicle, so it must keep its pickup and delivery"
        raise Refusal("conflict", "request_id", cause)
    if request.aboard and planner.context.config is not None:
        check_reachable(planner.context, spec)
    was_late = request.accepted and request.late > 0
    planner.requests.update(request, spec, changes)
    plan_edit(planner, request, before, changes)
    # As new work, it would be lost for a lateness that the edit did not cause.
    if was_late and times_are_no_harder(before, spec):
        planner.requests.accept(request, changes)


def revive_goods(parts: Parts, request: LiveRequest, changes: Changes) -> None:
    """Give a request that is open again its goods, if a vehicle was taking them back."""
    if not request.spec.visit and request.defect is None:
        for vehicle in parts.vehicles.with_removed():
            if request.id in vehicle.cargo.returns:
                parts.machine.cargo.revive_return(vehicle, request, changes)
