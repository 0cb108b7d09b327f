"""Hands each event to its handler, at once or when what it names is known."""

from collections.abc import Callable

from routestream.dispatch.events.table import EVENT_TYPES
from routestream.dispatch.model.changes import ChangeLog, Changes
from routestream.dispatch.model.outcomes import Outcome, Refusal, TooEarly
from routestream.dispatch.model.units import seconds
from routestream.dispatch.parts import Parts
from routestream.dispatch.settling import settle
from routestream_schemas import Event, Source, reject

Sourced = Source | Callable[[], Source | None] | None
"""Where an event came from, or what says so: only a refused or early event needs to know."""


class EventRouter:
    """Takes in one fleet's events."""

    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._routes = {name: (kind, kind.handler(parts)) for name, kind in EVENT_TYPES.items()}

    def route(self, event: Event, source: Sourced, log: ChangeLog) -> Outcome:
        """Handle an event, unless its id has been seen."""
        inbox = self._parts.inbox
        if event.event_id is None or not EVENT_TYPES[event.type].has_id:
            return self._handle(event, source, log)
        if event.event_id in inbox.event_ids:
            return Outcome.DUPLICATE
        outcome = self._handle(event, source, log)
        if outcome is not Outcome.REJECTED:
            inbox.remember_id(event.event_id, Changes(log, event.type))
        return outcome

    def _handle(self, event: Event, source: Sourced, log: ChangeLog) -> Outcome:
        parts, (kind, handler) = self._parts, self._routes[event.type]
        if kind.reads_route or (kind.reads_feasible_route and log.disrupted):
            settle(parts, log)
        changes = Changes(log, event.type)
        try:
            outcome = handler(event, changes)
        except Refusal as refusal:
            now, field, origin = seconds(parts.context.now), refusal.field, _source(source)
            changes.publish(
                reject(event, refusal.reason, refusal.detail, time=now, field=field, source=origin)
            )
            return Outcome.REJECTED
        except TooEarly as too_early:
            parts.inbox.keep(event, too_early.awaited, _source(source), changes)
            return Outcome.KEPT
        if kind.is_news and outcome is Outcome.APPLIED:
            parts.planner.periods.fruitless = 0
            if kind.makes_known and (parts.inbox.early or parts.inbox.early_fixes):
                for early in parts.inbox.release(kind.makes_known(event), changes):
                    self._handle(early.event, early.source, log)
        return outcome


def _source(source: Sourced) -> Source | None:
    return source() if callable(source) else source
