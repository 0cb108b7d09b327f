"""No request vanishes, doubles, comes back, or goes to a vehicle that may not have it."""

from collections import defaultdict

from routestream.simulation.checker.broken import SLACK_S, require
from routestream.simulation.checker.published import FINAL_STATES, PLANNED_STATES, Published
from routestream.simulation.checker.step import Step
from routestream_schemas import (
    Request,
    RequestLocked,
    RequestReopened,
    RequestStatus,
    StopReport,
    VehicleDeparted,
)


def every_request_is_accounted_for(step: Step) -> None:
    """Require each request to have a status, and exactly the stops that the status implies."""
    planned: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for route in step.routes:
        vehicle_id = route.vehicle_id
        for stop in route.stops:
            if stop.request_id is not None:
                planned[stop.request_id].append((vehicle_id, stop.kind))
    told = step.facts.requests.keys() | step.facts.cancelled
    invented = (planned.keys() | (step.requests & step.after.statuses.keys())) - told
    require(not invented, "accounted", f"nobody asked for {sorted(invented)}")
    for request_id in sorted(step.requests & step.facts.requests.keys()):
        request = step.facts.requests[request_id]
        require(request_id in step.after.statuses, "accounted", f"{request_id} has no status")
        _status_is_true(step, request, step.after.statuses[request_id], planned[request_id])


def _status_is_true(
    step: Step, request: Request, status: RequestStatus, stops: list[tuple[str, str]]
) -> None:
    name = f"{request.request_id} is {status.state}"
    if request.request_id in step.facts.cancelled:
        require(status.state in FINAL_STATES, "accounted", f"{name}, though it was cancelled")
    if status.state not in PLANNED_STATES:
        require(not stops, "accounted", f"{name}, yet has the stops {stops}")
        require(status.state != "unassigned" or status.reason, "accounted", f"{name} for no reason")
        ready = step.facts.fleet is not None and step.facts.vehicles
        require(status.state != "pending" or not ready, "accounted", f"{name} in a ready fleet")
        return
    kinds = [kind for kind in ("pickup", "delivery", "visit") if getattr(request, kind)]
    if status.state == "aboard":
        allowed = [[kind for kind in kinds if kind != "pickup"]]
    else:
        # Goods that a broken-down vehicle hands over are picked up first.
        allowed = [kinds, ["pickup", *kinds]] if kinds == ["delivery"] else [kinds]
        if request.delivery and request.request_id in step.history.overrides.reopened:
            allowed.append(["delivery"])  # its goods may have been brought to a depot
    expected = [[(status.vehicle_id, kind) for kind in option] for option in allowed]
    require(stops in expected, "accounted", f"{name} on {status.vehicle_id}, with stops {stops}")


def nothing_is_left(plan: Published) -> None:
    """Require a fleet that was removed to have no open request and no stop."""
    left = [key for key, status in plan.statuses.items() if status.state not in FINAL_STATES]
    left += [key for key, route in plan.routes.items() if route.stops]
    require(not left, "accounted", f"the fleet was removed, and {left} go on")


def statuses_match_routes(step: Step) -> None:
    """Require a planned request's `eta` to be the start of its last stop."""
    for route in step.routes:
        for stop in route.stops:
            status = step.after.statuses.get(stop.request_id or "")
            if status and stop.kind != "pickup" and status.eta is not None:
                apart_s = abs(status.eta - stop.start)
                cause = f"the eta of {stop.request_id} is {apart_s:.0f} s from its stop's start"
                require(apart_s <= 2 * step.unpublished_s + SLACK_S, "accounted", cause)


def statuses_say_why(step: Step) -> None:
    """Require a status that moves a request to say why, and from which vehicle."""
    for status in step.told:
        was = step.before.statuses.get(status.request_id)
        is_planned = was and was.state in PLANNED_STATES and status.state in PLANNED_STATES
        if was and is_planned and status.vehicle_id != was.vehicle_id:
            cause = f"{status.request_id} was moved from {was.vehicle_id}, and does not say so"
            require(status.cause and status.previous_vehicle_id, "accounted", cause)


def the_past_stands(step: Step) -> None:
    """Require a finished request to stay finished, and a finished stop to leave its route."""
    for request_id, status in step.earlier_statuses:
        if status.state in FINAL_STATES and (state := step.after.state(request_id)) != status.state:
            cause = f"{request_id} was {status.state}, and is now {state}"
            require(_is_overruled(step, status), "past", cause)
    for route in step.routes:
        vehicle_id = route.vehicle_id
        for stop in route.stops:
            done = (vehicle_id, stop.stop_id) in step.history.finished
            # Its own cargo may be handed back to a vehicle that broke down and was mended.
            handed_back = stop.kind == "pickup" and step.after.state(stop.request_id) == "assigned"
            task = step.facts.task(stop.request_id, stop.kind)
            handed_back = handed_back and (task is None or task.location != stop.location)
            cause = f"{vehicle_id} finished {stop.stop_id}, which is still on its route"
            require(not done or handed_back, "past", cause)


def _is_overruled(step: Step, final: RequestStatus) -> bool:
    """Return whether a person has asked for a finished request again, or corrected its outcome."""
    if isinstance(step.event, Request | RequestReopened):
        return step.is_about(request_id=final.request_id)
    if isinstance(step.event, RequestLocked) and step.event.force:
        return final.state == "expired" and step.is_about(request_id=final.request_id)
    if final.inferred and isinstance(step.event, VehicleDeparted):
        return step.event.loaded is not None
    is_word = isinstance(step.event, StopReport) or bool(final.inferred)
    if final.state == "cancelled":  # the work was done before the cancellation
        is_word = isinstance(step.event, StopReport) and step.event.time <= final.time
    return is_word and step.is_about_stop_of(final.request_id)


def vehicles_may_serve_their_requests(step: Step) -> None:
    """Require a vehicle with stops to be in service, and to keep to skills, locks and refusals."""
    facts = step.facts
    for route in step.routes:
        vehicle_id = route.vehicle_id
        if not route.stops:
            continue
        in_service = vehicle_id in facts.vehicles and vehicle_id not in facts.out_of_service
        require(in_service, "allowed", f"{vehicle_id} has stops, but is not in service")
        for stop in route.stops:
            request_id = stop.request_id
            if request_id is None:
                continue
            if step.after.state(request_id) == "aboard":  # goods stay with their vehicle
                continue
            name = f"{request_id} is on {vehicle_id}"
            lacks = set(facts.requests[request_id].skills) - set(facts.vehicles[vehicle_id].skills)
            require(not lacks, "allowed", f"{name}, which lacks {sorted(lacks)}")
            refused = (request_id, vehicle_id) in facts.refusals
            locked_to = facts.locks.get(request_id)
            require(not refused or locked_to == vehicle_id, "allowed", f"{name}, which refused it")
            locked_to = step.history.overrides.pinned_to(request_id) or locked_to
            in_force = locked_to in facts.vehicles  # a lock waits for its vehicle to be known
            require(
                not in_force or locked_to == vehicle_id, "allowed", f"{name}, not on {locked_to}"
            )
