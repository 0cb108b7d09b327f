"""One vehicle serves a whole group, a lower `sequence` first."""

from itertools import combinations

from routestream.simulation.checker.broken import require
from routestream.simulation.checker.published import PLANNED_STATES
from routestream.simulation.checker.step import Step


def groups_stay_together(step: Step) -> None:
    """Require the planner to put a group's request only on a vehicle that has the others."""
    for route in step.revised:
        vehicle_id = route.vehicle_id
        for request_id in step.after.requests(vehicle_id) - step.before.requests(vehicle_id):
            if not _is_free(step, request_id):
                continue
            others = {
                status.vehicle_id
                for mate in group_mates(step, request_id)
                if (status := step.after.statuses.get(mate)) and status.state in PLANNED_STATES
            }
            cause = f"{request_id} is put on {vehicle_id}, and its group is on {others}"
            require(vehicle_id in others or not others, "groups", cause)


def groups_keep_their_order(step: Step) -> None:
    """Require a group's requests to be finished in the order of their `sequence`."""
    for route in step.revised:
        last_stops = {stop.request_id: stop for stop in route.stops if stop.request_id}
        grouped = [
            (group, stop)
            for stop in route.stops
            if stop is last_stops.get(stop.request_id or "")
            and (group := step.facts.requests[stop.request_id or ""].group)
            and not step.history.overrides.is_imposed(stop.request_id or "")
        ]
        for (group, stop), (later, other) in combinations(grouped, 2):
            if group.group_id != later.group_id or group.sequence is None or later.sequence is None:
                continue
            # A driver who is bound for a stop, or went there out of turn, serves it first.
            cause = f"{route.vehicle_id} serves {stop.stop_id} before {other.stop_id}"
            require(group.sequence <= later.sequence or stop.locked, "groups", cause)


def group_mates(step: Step, request_id: str) -> list[str]:
    """Return the other requests of a request's group."""
    if (group := step.facts.requests[request_id].group) is None:
        return []
    return [
        key
        for key, other in step.facts.requests.items()
        if key != request_id and other.group and other.group.group_id == group.group_id
    ]


def _is_free(step: Step, request_id: str) -> bool:
    """Return whether the planner, and no person, chose the request's vehicle."""
    if request_id in step.facts.locks or step.history.overrides.is_imposed(request_id):
        return False
    return step.after.state(request_id) == "assigned" and not step.is_about_stop_of(request_id)
