"""A driver's route changes only for a saving above `change_cost`."""

from bisect import bisect_left
from itertools import groupby
from math import inf

from routestream.simulation.checker.broken import require
from routestream.simulation.checker.limits import worst_before
from routestream.simulation.checker.overruns import overruns
from routestream.simulation.checker.published import PLANNED_STATES, Published
from routestream.simulation.checker.step import Step
from routestream.simulation.checker.windows import hard_end
from routestream_schemas import Stop

_USUAL_KMH = 40
_SHARE_OF_A_LEG = 0.05
_MOST_KM = 0.5
_KM_AN_HOUR = 0.1
_KM_AN_URGENT_HOUR = 0.1
_KM_A_CALL = 0.05
_ROUNDING = 1e-3


def changes_pay_for_themselves(step: Step) -> None:
    """Require a search to serve more, save late work, or save the price of each move."""
    if step.metrics is None:
        return
    moved = sum(_moves(step, route.vehicle_id) for route in step.revised)
    moved = max(moved, step.metrics.requests_moved)
    if not moved or _serves_more(step) or _saves_late_work(step) or _looks_ahead(step):
        return
    price, saving = _price(step), step.metrics.cost_before - step.metrics.cost
    if step.facts.policy.change_cost is None:
        saving += _better_service(step)
    saving += _slack_won(step, step.metrics.slack_s or 0)
    cause = f"{moved} requests were moved, at {price:g} each, to save {saving:g}"
    require(saving >= price * moved - _ROUNDING, "calm", cause)


def _price(step: Step) -> float:
    """Return `change_cost`. The default is what the cheapest vehicle pays for part of a leg."""
    facts = step.facts
    if facts.policy.change_cost is not None:
        return facts.policy.change_cost
    metres, legs = 0.0, 0
    for vehicle_id, route in step.before.routes.items():
        logbook = step.history.logbooks[vehicle_id]
        places = [stop.location for stop in route.stops]
        start = [logbook.place] if logbook.untouched and logbook.place else []
        metres += step.driving.metres(vehicle_id, start + places)
        legs += len(places)
    share_km = _SHARE_OF_A_LEG * metres / 1000 / max(legs, 1)
    return min(_km_prices(step), default=0) * min(share_km, _MOST_KM)


def _km_prices(step: Step) -> list[float]:
    vehicles = step.facts.vehicles.values()
    return list(filter(None, (v.cost_per_km + v.cost_per_hour / _USUAL_KMH for v in vehicles)))


def _better_service(step: Step) -> float:
    """Return the most that serving sooner, and calling at fewer doors, counts for by default."""
    km = 0.0
    was: dict[str, float] = {}
    now: dict[str, float] = {}
    for route in step.revised:
        earlier = step.before.stops(route.vehicle_id)
        was |= {stop.request_id: stop.start for stop in earlier if stop.request_id}
        now |= {stop.request_id: stop.start for stop in route.stops if stop.request_id}
        km += _KM_A_CALL * max(_calls(earlier) - _calls(route.stops), 0)
    for request_id in was.keys() & now.keys():
        hours = max(was[request_id] + step.unpublished_s - now[request_id], 0) / 3600
        km += hours * (
            _KM_AN_HOUR + _KM_AN_URGENT_HOUR * step.facts.requests[request_id].priority ** 0.5
        )
    return km * max(_km_prices(step), default=1)


def _slack_won(step: Step, slack_s: float) -> float:
    """Return the most that it is worth to have moved stops away from their hard ends."""
    if not slack_s:
        return 0

    def tight_s(plan: Published, unseen_s: float) -> dict[str, float]:
        stops = (stop for route in step.revised for stop in plan.stops(route.vehicle_id))
        return {
            stop.stop_id: max(stop.start + unseen_s - (closes - slack_s), 0)
            for stop in stops
            if (closes := _next_end(step, stop)) < inf
        }

    was, now = tight_s(step.before, step.unpublished_s), tight_s(step.after, 0)
    won_s = sum(max(seconds - now.get(stop_id, 0), 0) for stop_id, seconds in was.items())
    return won_s / 3600 * step.facts.policy.late_cost_per_hour / 2


def _next_end(step: Step, stop: Stop) -> float:
    task, promised = step.task(stop), step.promise(stop)
    ends = [hard_end([window]) for window in task.windows] if task else []
    closes = min((end for end in ends if end >= stop.start), default=max(ends, default=inf))
    return min(closes, promised.end if promised else inf)


def _calls(stops: list[Stop]) -> int:
    return len(list(groupby(stop.location for stop in stops if stop.request_id)))


def _moves(step: Step, vehicle_id: str) -> int:
    """Count the requests that came from another vehicle, and the fewest out of their order."""
    was = [stop.request_id for stop in step.before.stops(vehicle_id) if stop.request_id]
    was_at = {request_id: index for index, request_id in enumerate(was)}
    stops = [stop for stop in step.after.stops(vehicle_id) if stop.request_id]
    by_last_stop = list(dict.fromkeys(stop.request_id for stop in reversed(stops)))[::-1]
    order = [was_at[request_id] for request_id in by_last_stop if request_id in was_at]
    run: list[int] = []  # the least end of an increasing run of each length
    for index in order:
        at = bisect_left(run, index)
        run[at : at + 1] = [index]
    arrivals = sum(
        key not in was_at and step.before.state(key) == "assigned" for key in by_last_stop
    )
    return arrivals + len(order) - len(run)


def _serves_more(step: Step) -> bool:
    return any(
        status.state in PLANNED_STATES and step.before.state(status.request_id) == "unassigned"
        for status in step.told
    )


def _saves_late_work(step: Step) -> bool:
    vehicles = [step.facts.vehicles[route.vehicle_id] for route in step.revised]
    after = {
        (vehicle.vehicle_id, key): over.amount
        for vehicle in vehicles
        for key, over in overruns(step, vehicle, step.after.stops(vehicle.vehicle_id)).items()
    }
    return any(
        over.amount > max(after.get((vehicle.vehicle_id, key), 0), 0)
        for vehicle in vehicles
        for key, over in worst_before(step, vehicle).items()
    )


def _looks_ahead(step: Step) -> bool:
    """A trip that is held for expected orders saves on those, which `cost` does not count."""
    policy = step.facts.policy
    if not policy.forecast or policy.waiting != "leave_late":
        return False
    routes = (*step.before.routes.values(), *step.revised)
    first_stops = (route.stops[0] for route in routes if route.stops)
    return any(stop.loading and not stop.locked and stop.start > step.now for stop in first_stops)
