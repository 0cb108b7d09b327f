"""The times that a customer is told."""

from routestream.simulation.checker.broken import SLACK_S, require
from routestream.simulation.checker.published import PLANNED_STATES
from routestream.simulation.checker.step import Step
from routestream.simulation.checker.windows import hard_end
from routestream_schemas import Request, RequestStatus


def promises_are_given_once(step: Step) -> None:
    """Require a promise at acceptance, within `promise_s` and the windows, which then stands."""
    for status in step.told:
        request_id = status.request_id
        request, was = step.facts.requests.get(request_id), step.before.statuses.get(request_id)
        if request is None or status.state not in PLANNED_STATES:
            continue
        if step.is_reopening(request_id):
            continue  # another attempt gets another promise
        if was and was.promised and was.state in PLANNED_STATES:
            is_edit = step.type in ("request.created", "request.updated")
            stands = status.promised == was.promised
            cause = f"{request_id} was promised {was.promised}, and is now {status.promised}"
            require(stands or (is_edit and step.is_about(request_id=request_id)), "promise", cause)
        elif request_id not in step.history.accepted and status.state == "assigned":
            _is_a_fair_promise(step, request, status)


def promises_are_not_early(step: Step) -> None:
    """Require a promised stop not to be planned before its promise starts."""
    for _, route in step.driven:
        for stop in route.stops:
            if (promised := step.promise(stop)) and stop.start > step.now:
                cause = f"{stop.stop_id} starts before the window that was promised"
                require(stop.start >= promised.start - step.slack_s(route), "promise", cause)


def eta_ranges_are_ranges(step: Step) -> None:
    """Require an `eta_range` to run forwards, and not to lie in the past of a future `eta`."""
    for status in step.told:
        if (told := status.eta_range) and status.state in PLANNED_STATES:
            cause = f"the eta_range of {status.request_id} is {told}, for an eta of {status.eta}"
            ahead = told.end >= min(step.now, status.eta or 0) - SLACK_S
            require(told.start <= told.end and ahead, "promise", cause)


def _is_a_fair_promise(step: Step, request: Request, status: RequestStatus) -> None:
    policy, promised, name = step.facts.policy, status.promised, status.request_id
    if policy.promise_s is None:
        return
    task = request.delivery or request.pickup or request.visit
    assert task is not None
    if (status.eta or 0) > hard_end(task.windows, policy.late_allowance_s):
        return  # a person put it there late
    require(promised, "promise", f"{name} is accepted without a promise")
    assert promised is not None
    cause = f"{name} is promised {promised}, which is wider than {policy.promise_s:g} s"
    require(promised.end - promised.start <= policy.promise_s + SLACK_S, "promise", cause)
    inside = not task.windows or (
        promised.start >= min(window.start or 0 for window in task.windows) - SLACK_S
        and promised.end <= hard_end(task.windows, policy.late_allowance_s) + SLACK_S
    )
    require(inside, "promise", f"{name} is promised {promised}, outside its windows")
