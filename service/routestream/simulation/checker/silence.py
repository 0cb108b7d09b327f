"""A vehicle that should be moving, and is not heard from, gets nothing new."""

from routestream.simulation.checker.broken import SLACK_S, require
from routestream.simulation.checker.logbook import progress_of
from routestream.simulation.checker.step import Step


def silent_vehicles_get_nothing_new(step: Step) -> None:
    """Require that only a person gives work to a vehicle that is silent."""
    for route in step.revised:
        vehicle_id = route.vehicle_id
        if not (step.before.is_silent(vehicle_id) and step.after.is_silent(vehicle_id)):
            continue
        for request_id in route.added:
            chosen = request_id in step.facts.locks or step.history.overrides.is_imposed(request_id)
            its_own = step.after.state(request_id) == "aboard" or step.is_about_stop_of(request_id)
            cause = f"{vehicle_id} is silent, and is given {request_id}"
            require(chosen or its_own, "silence", cause)


def silence_is_true(step: Step) -> None:
    """Require a vehicle to turn silent only after `silent_after_s` without a fix or a report."""
    history = step.history
    for route in step.revised:
        vehicle_id = route.vehicle_id
        if route.vehicle_state != "silent" or step.before.is_silent(vehicle_id):
            continue
        name = f"{vehicle_id} is called silent"
        require(history.heard, "silence", f"{name} in a fleet that sends no signals")
        assumed = progress_of(step.facts, step.facts.vehicles[vehicle_id]) == "assumed"
        require(not assumed, "silence", f"{name}, though its progress is assumed")
        quiet_s = step.now - history.last_report.get(vehicle_id, 0)
        cause = f"{name}, and reported {quiet_s:.0f} s ago"
        require(quiet_s >= step.facts.policy.silent_after_s - SLACK_S, "silence", cause)
