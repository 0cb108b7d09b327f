"""A vehicle that should be moving, and is not heard from, gets nothing new."""

from routestream.simulation.checker.broken import SLACK_S, require
from routestream.simulation.checker.logbook import progress_of
from routestream.simulation.checker.step import FLEET_WIDE, Step

_PATIENCE = 4
"""A driver may overrun a stop, so silence is certain only after this many `silent_after_s`."""
_DAY_S = 86_400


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


def unheard_vehicles_turn_silent(step: Step) -> None:
    """Require a vehicle that is long overdue at its stop, and unheard, to be called silent."""
    if step.has_learned or step.type in FLEET_WIDE:  # its times may have moved
        return
    for vehicle_id, (stop_id, due) in step.history.expected.items():
        overdue_s = step.now - due - step.unpublished_s
        if not _PATIENCE * step.facts.policy.silent_after_s < overdue_s < _DAY_S / 2:
            continue
        if step.after.order(vehicle_id)[:1] == [stop_id] and not _is_news(step, vehicle_id):
            cause = f"{vehicle_id} is {overdue_s:.0f} s overdue at {stop_id}, and is not silent"
            require(step.after.is_silent(vehicle_id), "silence", cause)


def note_expected_signals(step: Step) -> None:
    """Note when each vehicle that has been heard, and is bound for a stop, should be done there."""
    expected = step.history.expected
    is_fleet_wide = step.type in FLEET_WIDE
    touched = {step.history.subject, *(route.vehicle_id for route in step.revised)}
    for vehicle_id in step.history.heard if is_fleet_wide else step.history.heard & touched:
        route, vehicle = step.after.routes.get(vehicle_id), step.facts.vehicles.get(vehicle_id)
        is_bound = route and len(route.stops) > 1 and not step.after.is_waiting(vehicle_id)
        if not (route and vehicle and is_bound) or progress_of(step.facts, vehicle) == "assumed":
            expected.pop(vehicle_id, None)
            continue
        first = route.stops[0]
        is_new = expected.get(vehicle_id, ("", 0))[0] != first.stop_id
        if is_new or is_fleet_wide or _is_news(step, vehicle_id):
            expected[vehicle_id] = first.stop_id, max(first.end, step.now)


def _is_news(step: Step, vehicle_id: str) -> bool:
    """Return whether the event is about the vehicle, or about the stop that it is bound for."""
    bound_for = (stop.request_id for stop in step.after.stops(vehicle_id)[:1])
    return step.is_about(vehicle_id=vehicle_id) or step.is_about(request_id=next(bound_for, None))
