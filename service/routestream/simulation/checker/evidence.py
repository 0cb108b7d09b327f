"""Evidence has ranks: a person's word, then fixes, then the clock."""

from routestream.simulation.checker.broken import SLACK_S, require
from routestream.simulation.checker.logbook import progress_of
from routestream.simulation.checker.step import Step
from routestream.simulation.checker.windows import hard_end
from routestream_schemas import RequestStatus, StopCompleted, StopReport, VehiclePosition


def reports_are_believed(step: Step) -> None:
    """Require a driver's report about a stop of the route to decide the request's state."""
    report = step.event
    if not isinstance(report, StopReport) or step.elapsed_s or report.time < step.now:
        return
    for stop in step.before.stops(report.vehicle_id):
        if stop.stop_id == report.stop_id and stop.request_id:
            done = ("aboard", "completed") if stop.kind == "pickup" else ("completed",)
            state = step.after.state(stop.request_id)
            cause = f"{report.vehicle_id} sent {report.type} for {stop.stop_id}, which is {state}"
            expected = done if isinstance(report, StopCompleted) else ("failed",)
            require(state in expected, "evidence", cause)
        elif stop.stop_id == report.stop_id and stop.kind == "break":
            again = any(
                each.stop_id == stop.stop_id for each in step.after.stops(report.vehicle_id)
            )
            cause = f"{report.vehicle_id} has taken {stop.stop_id}, which is planned again"
            require(not again or stop.stop_id.startswith("break/driving"), "breaks", cause)


def repeats_change_nothing(step: Step) -> None:
    """Require a step in which a driver's old message comes again to publish no change."""
    changed = [route.vehicle_id for route in step.revised] + [s.request_id for s in step.told]
    cause = f"an old message was sent again, and changed {changed}"
    require(step.elapsed_s or not changed, "evidence", cause)


def nothing_ends_without_evidence(step: Step) -> None:
    """Require a cause for each request that is loaded, or comes to a final state."""
    for status in step.told:
        if status.state != step.before.state(status.request_id):
            cause = f"{status.request_id} is {status.state}, and nothing has shown that"
            require(_has_evidence(step, status), "evidence", cause)


def statuses_name_their_evidence(step: Step) -> None:
    """Require a completion by fixes or the clock to say so, and a driver's note to be echoed."""
    for status in step.told:
        request_id, report = status.request_id, step.event
        if status.state not in ("completed", "failed") or request_id not in step.facts.requests:
            continue
        if status.state == step.before.state(request_id):
            continue
        if isinstance(report, StopReport) and step.is_about_stop_of(request_id):
            cause = f"{request_id} was reported, and its status does not say so"
            echoed = report.note is None or (status.report and status.report.note == report.note)
            require(step.elapsed_s or (echoed and not status.inferred), "evidence", cause)
        elif step.type in ("vehicle.position", "clock.advanced"):
            request = step.facts.requests[request_id]
            cause = f"nobody reported {request_id}, and its status does not say that it is inferred"
            require(status.inferred or not (request.delivery or request.visit), "evidence", cause)


def fixes_move_the_plan(step: Step) -> None:
    """Require a driving vehicle's next arrival to be possible from a fix that is beyond doubt."""
    fix, vehicle = step.history.sure_fix, step.facts.vehicles.get(step.history.subject or "")
    if fix is None or vehicle is None or progress_of(step.facts, vehicle) != "reported":
        return
    route = step.after.routes.get(vehicle.vehicle_id)
    first = route.stops[0] if route and route.stops else None
    if (
        route
        and first
        and first.request_id
        and first.locked
        and first.leave_at < step.now < first.arrival
    ):
        _, seconds = step.driving.leg(vehicle.vehicle_id, fix.location, first.location)
        short_s = step.driving.arrival(step.now, seconds * step.least_factor) - first.arrival
        cause = f"{vehicle.vehicle_id} was seen {short_s:.0f} s too far from {first.stop_id}"
        require(short_s <= step.slack_s(route) + SLACK_S, "position", cause)


def _has_evidence(step: Step, status: RequestStatus) -> bool:
    facts, request = step.facts, step.facts.requests.get(status.request_id)
    match status.state:
        case "cancelled":
            return status.request_id in facts.cancelled
        case "expired" if request is not None:
            tasks = (request.pickup, request.delivery, request.visit)
            allowance_s = facts.policy.late_allowance_s
            return any(task and hard_end(task.windows, allowance_s) <= step.now for task in tasks)
        case "failed":
            return bool(step.history.heard) and not isinstance(step.event, VehiclePosition | None)
        case "aboard" | "completed":
            return status.vehicle_id in step.history.heard or step.history.ever_assumed
    return True
