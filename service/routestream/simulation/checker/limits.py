"""Only the world takes a route past a hard limit. Planning never does, and never adds to it."""

from math import inf

from routestream.simulation.checker.broken import require
from routestream.simulation.checker.overruns import Overrun, Overruns, overruns
from routestream.simulation.checker.retiming import retimed
from routestream.simulation.checker.step import FLEET_WIDE, Step
from routestream.simulation.checker.windows import hard_end
from routestream_schemas import Stop, VehicleRegistered

_SIGNALS = ("vehicle.position", "stop.arrived", "stop.completed", "stop.failed")


def planning_breaks_no_limit(step: Step) -> None:
    """Require a route that only the planner has changed to be no further past any limit."""
    changed = [vehicle for vehicle, _ in step.driven if is_replanned(step, vehicle.vehicle_id)]
    if not changed:
        return
    vehicles = (step.facts.vehicles.get(route.vehicle_id) for route in step.revised)
    before = {v.vehicle_id: worst_before(step, v) for v in vehicles if v is not None}
    # A request takes its lateness along to another vehicle.
    carried = {key: o for each in before.values() for key, o in each.items() if o.request_id}
    for vehicle in changed:
        was = carried | before[vehicle.vehicle_id]
        for key, over in overruns(step, vehicle, step.after.stops(vehicle.vehicle_id)).items():
            if not _is_overdue_work(step, vehicle, over):
                _require_no_worse(over, was.get(key), "after planning")


def new_work_breaks_no_limit(step: Step) -> None:
    """Require that a route would be as far past each limit without the work that it has gained.

    This holds whatever the event has done to the route, so it needs no plan from before.
    """
    if step.metrics is not None:  # a search may spend on new work the time that it saves
        return
    for vehicle, route in step.driven:
        if not (gained := _gained(step, vehicle.vehicle_id)):
            continue
        rescued = step.history.accepted.intersection(route.added)
        others = retimed(step, vehicle, route.stops, without=gained)
        was = overruns(step, vehicle, others)
        for key, over in overruns(step, vehicle, route.stops).items():
            if over.request_id in rescued and not rescued.isdisjoint(gained):
                continue  # accepted work that is placed together shares the lateness
            if step.driving.knows(vehicle.vehicle_id):
                _require_no_worse(over, was.get(key), f"with {sorted(gained)}")


def is_replanned(step: Step, vehicle_id: str) -> bool:
    """Return whether a route gained work or changed its order, with no news about the vehicle."""
    was, order = step.before.order(vehicle_id), step.after.order(vehicle_id)
    if order == [stop_id for stop_id in was if stop_id in order] or step.type in FLEET_WIDE:
        return False
    if step.is_about(vehicle_id=vehicle_id) or step.after.routes[vehicle_id].cause == "travel":
        return False
    if step.has_learned and step.history.subject is not None and step.type in _SIGNALS:
        return False  # what one driver does may correct the times of all
    on_it = step.before.requests(vehicle_id) | step.after.requests(vehicle_id)
    return not any(_is_news(step, vehicle_id, request_id) for request_id in on_it)


def worst_before(step: Step, vehicle: VehicleRegistered) -> Overruns:
    """Return a route's overruns before the step, had it slipped as far as it may have unseen."""
    stops = step.before.stops(vehicle.vehicle_id)
    if not stops:
        return {}
    first = stops[0]
    awaited = first.arrival if first.locked else first.leave_at
    overdue_s = max(step.now - awaited, 0)
    if first.kind != "end":  # any other overdue stop was news by the step before
        overdue_s = min(overdue_s, step.elapsed_s + (step.elapsed_s > 0))
    unseen_s = step.unpublished_s * step.driving.stretch
    worst = overruns(step, vehicle, stops)
    if delay_s := overdue_s * step.driving.stretch + unseen_s:
        delayed = _with_due_breaks(vehicle, retimed(step, vehicle, stops, delay_s=delay_s))
        for key, over in overruns(step, vehicle, delayed).items():
            slipped = worst[key].amount + unseen_s if key in worst and over.unit == "s" else -inf
            worst[key] = over._replace(amount=max(over.amount, slipped))
    return worst


def _with_due_breaks(vehicle: VehicleRegistered, stops: list[Stop]) -> list[Stop]:
    """Add the breaks that a delayed route now runs into, each as if it held up every stop."""
    planned = {stop.stop_id for stop in stops}
    for number, rest in enumerate(vehicle.breaks, 1):
        name, length_s = f"break/{number}", rest.duration_s
        if name not in planned and hard_end([rest.window]) <= stops[-1].end:
            stops = [_later(stop, length_s) for stop in stops]
            rested = {"stop_id": name, "kind": "break", "request_id": None, "loading": None}
            stops.append(stops[-1].model_copy(update=rested | {"start": stops[-1].end}))
    return stops


def _later(stop: Stop, seconds: float) -> Stop:
    return stop.model_copy(update={"start": stop.start + seconds, "end": stop.end + seconds})


def _require_no_worse(over: Overrun, was: Overrun | None, when: str) -> None:
    allowed = max(was.amount, 0) if was else 0
    cause = f"{when}, {over}, where {allowed:.0f} {over.unit} could not be helped"
    require(over.amount <= allowed + over.rounding, "limits", cause)


def _is_news(step: Step, vehicle_id: str, request_id: str) -> bool:
    """Return whether the event changed a request that the vehicle had, or imposed one on it."""
    had = request_id in step.before.requests(vehicle_id)
    if not had:
        imposed = step.history.overrides.is_imposed(request_id)
        return imposed or step.after.state(request_id) == "aboard"
    return step.is_about_stop_of(request_id) or step.is_about(request_id=request_id)


def _is_overdue_work(step: Step, vehicle: VehicleRegistered, over: Overrun) -> bool:
    """Accepted work that had lost its vehicle is better served late than never."""
    request_id = over.request_id
    if request_id is None or request_id not in step.history.accepted:
        return False
    if request_id in step.before.requests(vehicle.vehicle_id):
        return False
    return step.metrics is None or step.before.state(request_id) == "unassigned"


def _gained(step: Step, vehicle_id: str) -> set[str]:
    """Return the requests that the planner chose to add to a route."""
    gained = step.after.requests(vehicle_id) - step.before.requests(vehicle_id)
    return {
        request_id
        for request_id in gained
        if step.after.state(request_id) == "assigned"
        and not step.history.overrides.is_imposed(request_id)
        and not step.is_about_stop_of(request_id)  # its driver had not heard that it was moved
    }
