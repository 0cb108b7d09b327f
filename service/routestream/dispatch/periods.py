"""The beginning and the end of a period."""

from typing import Final

from routestream.dispatch.model.changes import ChangeLog, Changes
from routestream.dispatch.model.units import millis
from routestream.dispatch.parts import Parts
from routestream.dispatch.planning.adoption import adopt
from routestream.dispatch.planning.look_ahead import look_ahead
from routestream.dispatch.planning.search import Search, SearchResult
from routestream.dispatch.planning.snapshot import change_price, with_snapshot
from routestream.dispatch.planning.waiting import renew_lingering
from routestream.dispatch.publishing.metrics import (
    SearchReport,
    cost_of,
    plan_metrics,
    search_stages,
)
from routestream.dispatch.retention import expire_requests
from routestream.dispatch.settling import catch_up, settle
from routestream_schemas import FleetConfigured

_SEARCHES_TO_SETTLE: Final = 2
_REASON_CHECKS_A_PERIOD: Final = 500  # of one request against one vehicle


def begin(parts: Parts, config: FleetConfigured, log: ChangeLog) -> Search:
    """Expire and retry unassigned requests, bring all times up to date, and take a snapshot."""
    context, planner, periods, skipped = parts.context, parts.planner, parts.planner.periods, 0
    if periods.boundary is not None and periods.boundary <= context.now:
        length = millis(config.period_s)
        skipped = (context.now - periods.boundary) // length
        periods.boundary += (skipped + 1) * length
    periods.number += 1
    requested, periods.requested = periods.requested, False
    settle(parts, log)
    changes = Changes(log, "period")
    changes.record_changed("fleet")
    expire_requests(parts.machine, changes)
    share = 1 + _REASON_CHECKS_A_PERIOD // max(len(parts.vehicles.active), 1)
    parts.requests.retry_unassigned(changes, explain=share)
    book = parts.requests
    planner.model.stops.groups.forget(
        lambda name: bool(book.finished.get(name) or name in book.open)
    )
    planner.model.stops.forget_prices()
    for vehicle in parts.vehicles:
        if vehicle.overdue and vehicle.route:
            changes.route_disrupted(vehicle)
    draws = look_ahead(planner, Changes(log, "forecast"))
    renew_lingering(planner, Changes(log, "forecast"))
    catch_up(parts, log)
    search = Search(periods.number, config.solve_s, skipped, context.config_version)
    unsettled = requested or periods.fruitless < _SEARCHES_TO_SETTLE
    return with_snapshot(planner, search, draws) if unsettled else search


def finish(
    parts: Parts, search: Search, result: SearchResult | None, solve_s: float | None, log: ChangeLog
) -> None:
    """Adopt what still beats the live plan, and queue the period's metrics."""
    context, planner, changes = parts.context, parts.planner, Changes(log, "search")
    catch_up(parts, log)
    cost_before, changed, moved = cost_of(parts.requests, parts.vehicles), 0, 0
    if result and search.copy and search.layout == context.config_version:
        price = None if result.guessed else change_price(planner)
        found = search.copy.changes(result.routes)
        changed, moved = adopt(planner, found, search.revisions, price, changes)
        planner.periods.fruitless += 1
        settle(parts, log)
    iterations = result.iterations if result else 0
    stages = search_stages(result.stages) if result and result.stages else None
    report = SearchReport(search.period, cost_before, changed, moved, iterations, solve_s, stages)
    planner.periods.metrics = plan_metrics(context, parts.requests, parts.vehicles, report)
    changes.publish(planner.periods.metrics)
    changes.record_changed("fleet")
