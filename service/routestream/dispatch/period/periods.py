"""The beginning and the end of a period."""

from dataclasses import replace
from itertools import chain
from typing import Final, get_args

import numpy as np

from routestream.dispatch.events.forgetting import expire_requests
from routestream.dispatch.period.adoption import adopt
from routestream.dispatch.period.search import Search, SearchResult
from routestream.dispatch.planning.anticipation import guesses_of, look_ahead, outlook_of
from routestream.dispatch.planning.draft import Draft
from routestream.dispatch.planning.outset import takes_work
from routestream.dispatch.planning.placing import placeable
from routestream.dispatch.planning.settling import catch_up, settle
from routestream.dispatch.planning.waiting import renew_lingering
from routestream.dispatch.state.forecast import Delivery
from routestream.dispatch.state.live import LivePlan
from routestream.dispatch.state.vehicle import Vehicle
from routestream.dispatch.units import metres, millis, seconds
from routestream_schemas import FleetConfigured, PlanMetrics, RequestState

_SEARCHES_TO_SETTLE: Final = 2
_MANY_STOPS: Final = 200
_MOSTLY: Final = 0.75
_REASON_CHECKS_A_PERIOD: Final = 1000  # of one request against one vehicle


def begin(plan: LivePlan, config: FleetConfigured) -> Search:
    periods, skipped = plan.periods, 0
    if periods.boundary is not None and periods.boundary <= plan.now:
        length = millis(config.period_s)
        skipped = (plan.now - periods.boundary) // length
        periods.boundary += (skipped + 1) * length
    periods.number += 1
    requested, periods.requested = periods.requested, False
    plan.save("fleet")
    settle(plan)
    plan.cause = "period"
    expire_requests(plan)
    _try_unassigned(plan)
    hours = look_ahead(plan)
    renew_lingering(plan)
    catch_up(plan)
    search = Search(periods.number, config.solve_s, skipped, plan.layout)
    unsettled = requested or periods.fruitless < _SEARCHES_TO_SETTLE
    return _snapshot(plan, search, hours) if unsettled else search


def finish(
    plan: LivePlan, search: Search, result: SearchResult | None, solve_s: float | None
) -> None:
    catch_up(plan)
    cost_before, changed, moved = cost_of(plan), 0, 0
    if result and search.draft and search.layout == plan.layout:
        plan.cause = "search"
        price = None if result.guessed else _change_price(plan)
        changed, moved = adopt(plan, search.draft.changes(result.routes), search.revisions, price)
        plan.periods.fruitless += 1
        settle(plan)
    vehicles = plan.vehicles.values()
    plan.periods.metrics = PlanMetrics(
        fleet_id=plan.fleet_id,
        time=seconds(plan.now),
        period=search.period,
        cost=cost_of(plan),
        cost_before=cost_before,
        distance_m=metres(sum(vehicle.timeline.distance for vehicle in vehicles)),
        vehicles_used=sum(map(in_use, vehicles)),
        requests=count_states(plan),
        late_stops=sum(vehicle.timeline.late_stops for vehicle in vehicles),
        routes_changed=changed,
        requests_moved=moved,
        iterations=result.iterations if result else 0,
        solve_s=solve_s,
    )
    plan.outbox.append(plan.periods.metrics)
    plan.save("fleet")


def cost_of(plan: LivePlan) -> float:
    """Of what is still to drive, in the fleet's money."""
    return round(sum(vehicle.timeline.money for vehicle in plan.vehicles.values()), 6)


def in_use(vehicle: Vehicle) -> bool:
    return bool(vehicle.timeline.stops)


def count_states(plan: LivePlan) -> dict[str, int]:
    return {state: plan.states[state] for state in get_args(RequestState)}


def _try_unassigned(plan: LivePlan) -> None:
    """All are offered again. Reasons cost more, so a share of them is worked out anew."""
    share = 1 + _REASON_CHECKS_A_PERIOD // max(len(plan.vehicles), 1)
    for request in list(plan.unassigned)[:share]:
        request.hindrance = None
        plan.unassigned[request] = plan.unassigned.pop(request)
    for request in plan.unassigned:
        plan.offer(request)


def _snapshot(plan: LivePlan, search: Search, hours: list[list[Delivery]]) -> Search:
    routes = {each: each.route for each in plan.vehicles.values() if takes_work(plan, each)}
    loose = [request for request in plan.unassigned if placeable(plan, request)]
    loose.sort(key=lambda request: request.serial)
    if not routes or not (loose or any(routes.values())):
        return search
    price = _change_price(plan)
    with guesses_of(plan, list(chain(*hours))) as guesses:
        draft = Draft(plan, routes, loose, detached=True, guesses=guesses, change_cost=price)
    revisions = {stop.request: stop.request.revision for stop in draft.stops if stop.request}
    outlook = outlook_of(plan, len(guesses), len(hours))
    afresh, plan.periods.searched = _is_mostly_new(plan, draft), plan.serial + 1
    return replace(search, draft=draft, revisions=revisions, outlook=outlook, afresh=afresh)


def _is_mostly_new(plan: LivePlan, draft: Draft) -> bool:
    """Insertion alone gives a large plan a shape that no search has the time to undo."""
    new = sum(stop.request.serial >= plan.periods.searched for stop in draft.stops if stop.request)
    unbound = not np.any(draft.problem.vehicles.fixed_stops)
    return unbound and new >= max(_MANY_STOPS, _MOSTLY * len(draft.stops))


def _change_price(plan: LivePlan) -> int:
    lines = [vehicle.timeline for vehicle in plan.vehicles.values()]
    legs = max(sum(len(line.stops) for line in lines), 1)
    return plan.prices.change(sum(line.distance for line in lines) / legs)
