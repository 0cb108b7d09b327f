"""Hands each event to its handler, at once or when what it names is known."""

from collections.abc import Callable
from typing import Any, Final

from routestream.dispatch.events import fixes, fleets, locks, reports, requests, vehicles
from routestream.dispatch.outcomes import Awaited, Outcome, Refusal, TooEarly
from routestream.dispatch.planning.settling import settle
from routestream.dispatch.state.early import FIXES_PER_SENDER, EarlyEvent, WaitingRoom
from routestream.dispatch.state.live import LivePlan
from routestream.dispatch.units import millis, seconds
from routestream_schemas import (
    Event,
    FleetConfigured,
    Request,
    RequestCancelled,
    Source,
    VehiclePosition,
    VehicleRegistered,
    reject,
)

_HANDLERS: Final[dict[str, Callable[[LivePlan, Any], Outcome]]] = {
    "request.created": requests.on_request,
    "request.updated": requests.on_request,
    "request.cancelled": requests.on_cancelled,
    "request.locked": locks.on_locked,
    "request.unlocked": locks.on_unlocked,
    "request.refused": locks.on_refused,
    "vehicle.position": fixes.on_position,
    "vehicle.registered": vehicles.on_registered,
    "vehicle.unavailable": vehicles.on_unavailable,
    "vehicle.removed": vehicles.on_removed,
    "vehicle.departed": reports.on_departed,
    "stop.arrived": reports.on_stop,
    "stop.completed": reports.on_stop,
    "stop.failed": reports.on_stop,
    "fleet.configured": fleets.on_configured,
    "traffic.updated": fleets.on_traffic,
    "plan.requested": fleets.on_plan_requested,
    "clock.advanced": fleets.on_clock_advanced,
}
# These speak of the route that the driver has, so it must be up to date first.
_ABOUT_THE_ROUTE: Final = frozenset(
    {"vehicle.departed", "stop.arrived", "stop.completed", "stop.failed"}
)
_NO_NEWS: Final = frozenset({"vehicle.position", "clock.advanced"})

Sourced = Source | Callable[[], Source | None] | None
"""Where an event came from, or what says so: only a refused or early event needs to know."""


def take_in(plan: LivePlan, event: Event, source: Sourced) -> Outcome:
    # A repeated fix is known by its time, and fixes would crowd out the ids that matter.
    event_id = None if isinstance(event, VehiclePosition) else event.event_id
    if event_id is not None and event_id in plan.event_ids:
        return Outcome.DUPLICATE
    outcome = _handle(plan, event, source)
    if event_id is not None and outcome is not Outcome.REJECTED:
        plan.save("ids", str(plan.event_ids.add(event_id, plan.now)))
        forget_event_ids(plan)
    return outcome


def forget_event_ids(plan: LivePlan) -> None:
    for page in plan.event_ids.forget(plan.limits.event_ids, _too_long_ago(plan)):
        plan.save("ids", str(page))


def drop_early_events(plan: LivePlan) -> None:
    """Refuse what has waited too long, or is one too many. Fixes go without a word."""
    for room in (plan.early, plan.early_fixes):
        for early in room.overdue(plan.limits.early_events, _too_long_ago(plan)):
            _remove(plan, room, early)
            if room is plan.early:
                kind, name = early.awaited
                what = f"{kind} {name!r}" if name else "its fleet's configuration"
                detail = (
                    f"{what} never came; an event waits at most {plan.limits.keep_s:g} s, "
                    f"and at most {plan.limits.early_events} wait at once"
                )
                _refuse(plan, early.event, early.source, f"unknown_{kind}", detail, f"{kind}_id")


def _handle(plan: LivePlan, event: Event, source: Sourced) -> Outcome:
    if event.type in _ABOUT_THE_ROUTE or (plan.shaken and event.type == "vehicle.position"):
        settle(plan)
    plan.cause = event.type
    try:
        outcome = _HANDLERS[event.type](plan, event)
    except Refusal as refusal:
        _refuse(plan, event, _source(source), refusal.reason, refusal.detail, refusal.field)
        return Outcome.REJECTED
    except TooEarly as early:
        _keep(plan, EarlyEvent(plan.next_serial(), plan.now, early.awaited, event, _source(source)))
        return Outcome.KEPT
    if outcome is Outcome.APPLIED and event.type not in _NO_NEWS:
        plan.periods.fruitless = 0
        if plan.early or plan.early_fixes:
            _release(plan, _made_known(event))
    return outcome


def _source(source: Sourced) -> Source | None:
    return source() if callable(source) else source


def _made_known(event: Event) -> list[Awaited]:
    if isinstance(event, FleetConfigured):
        return [("fleet", "")]
    if isinstance(event, Request | RequestCancelled):
        return [("request", event.request_id)]
    if isinstance(event, VehicleRegistered):
        devices = dict.fromkeys([event.vehicle_id, *event.device_ids])
        return [("vehicle", event.vehicle_id), *(("device", name) for name in devices)]
    return []


def _release(plan: LivePlan, known: list[Awaited]) -> None:
    released = []
    for room in (plan.early, plan.early_fixes):
        for early in [each for awaited in known for each in room.waiting_for(awaited)]:
            _remove(plan, room, early)
            released.append(early)
    for early in sorted(released, key=lambda each: (each.event.time, each.serial)):
        _handle(plan, early.event, early.source)


def _keep(plan: LivePlan, early: EarlyEvent) -> None:
    room = plan.early_fixes if isinstance(early.event, VehiclePosition) else plan.early
    room.add(early)
    plan.save("early", str(early.serial))
    if room is plan.early_fixes and len(kept := room.waiting_for(early.awaited)) > FIXES_PER_SENDER:
        _remove(plan, room, min(kept, key=lambda each: each.event.time))
    drop_early_events(plan)


def _remove(plan: LivePlan, room: WaitingRoom, early: EarlyEvent) -> None:
    room.remove(early)
    plan.save("early", str(early.serial))


def _refuse(
    plan: LivePlan, event: Event, source: Source | None, reason: str, detail: str, field: str
) -> None:
    time = seconds(plan.now)
    plan.outbox.append(reject(event, reason, detail, time=time, field=field, source=source))


def _too_long_ago(plan: LivePlan) -> int:
    return plan.now - millis(plan.limits.keep_s)
