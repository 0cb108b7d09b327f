"""What keeps a fleet's memory flat: work expires, and finished things are forgotten."""

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.request import Reason
from routestream.dispatch.model.units import NEVER, bounds, millis, seconds
from routestream.dispatch.parts import Parts
from routestream.dispatch.progress.machine import ProgressMachine
from routestream.dispatch.requests.transitions import Step
from routestream_schemas import format_time


def expire_requests(machine: ProgressMachine, changes: Changes) -> None:
    """Expire unassigned requests whose last window has closed; accepted work, `keep_s` later."""
    context, requests = machine.context, machine.requests
    for request in list(requests.unassigned):
        tasks = [task for _, task in request.tasks() if task.windows]
        closes = min(
            (max(bounds(each)[1] for each in task.windows) for task in tasks), default=NEVER
        )
        closes += millis(context.policy.late_allowance_s)
        if closes + (millis(context.limits.keep_s) if request.accepted else 0) < context.now:
            detail = f"its window closed at {format_time(seconds(closes))}"
            requests.set_aside(request, request.reason or Reason("time_window", detail), changes)
            machine.cargo.close(request, Step.EXPIRE, changes)


def forget_old(parts: Parts, changes: Changes) -> None:
    """Have each part drop what it has kept for long enough."""
    parts.requests.finished.forget_old(changes)
    parts.vehicles.forget_old(changes)
    for page in parts.planner.forecast.forget(parts.context.now):
        changes.record_changed("forecast", page)
    parts.inbox.forget_old(changes)
    parts.links.forget_old(changes)
