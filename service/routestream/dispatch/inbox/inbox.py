"""Keeps early events until what they name is known, and knows a repeated event by its id."""

from routestream.dispatch.inbox.early import FIXES_PER_SENDER, EarlyEvent, WaitingRoom
from routestream.dispatch.inbox.event_ids import EventIds
from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.outcomes import Awaited
from routestream.dispatch.model.units import seconds
from routestream_schemas import Event, Source, VehiclePosition, reject


class Inbox:
    """A fleet's early events and seen ids. Early fixes wait apart, so they crowd nothing out."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.event_ids = EventIds()
        self.early, self.early_fixes = WaitingRoom(), WaitingRoom()

    def room_for(self, event: Event) -> WaitingRoom:
        """Where this event waits if it is early."""
        return self.early_fixes if isinstance(event, VehiclePosition) else self.early

    def remember_id(self, event_id: str, changes: Changes) -> None:
        """Note the id of an event that has been taken in."""
        changes.record_changed("ids", str(self.event_ids.add(event_id, self._context.now)))
        self._forget_ids(changes)

    def keep(self, event: Event, awaited: Awaited, source: Source | None, changes: Changes) -> None:
        """Have an event wait for the fleet, vehicle, device or request that it names."""
        context, room = self._context, self.room_for(event)
        early = EarlyEvent(context.next_serial(), context.now, awaited, event, source)
        room.add(early)
        changes.record_changed("early", str(early.serial))
        if room is self.early_fixes and len(kept := room.waiting_for(awaited)) > FIXES_PER_SENDER:
            self._remove(min(kept, key=lambda each: each.event.time), changes)
        self._drop_overdue(changes)

    def release(self, known: list[Awaited], changes: Changes) -> list[EarlyEvent]:
        """Take out the events that waited for these things, in the order of their times."""
        rooms = self.early, self.early_fixes
        released = [each for room in rooms for name in known for each in room.waiting_for(name)]
        for early in released:
            self._remove(early, changes)
        return sorted(released, key=lambda each: (each.event.time, each.serial))

    def forget_old(self, changes: Changes) -> None:
        """Drop the early events and the ids that are too old or too many."""
        self._drop_overdue(changes)
        self._forget_ids(changes)

    def _forget_ids(self, changes: Changes) -> None:
        context = self._context
        for page in self.event_ids.forget(context.limits.event_ids, context.retention_start):
            changes.record_changed("ids", str(page))

    def _drop_overdue(self, changes: Changes) -> None:
        """Refuse what has waited too long, or is one too many. Fixes go without a word."""
        for room in (self.early, self.early_fixes):
            most, kept_before = self._context.limits.early_events, self._context.retention_start
            for early in room.overdue(most, kept_before):
                self._remove(early, changes)
                if room is self.early and early.awaited[0] != "outcome":  # that was answered
                    self._refuse(early, changes)

    def _refuse(self, early: EarlyEvent, changes: Changes) -> None:
        limits, now, (kind, name) = self._context.limits, seconds(self._context.now), early.awaited
        what = f"{kind} {name!r}" if name else "its fleet's configuration"
        detail = (
            f"{what} never came; an event waits at most {limits.keep_s:g} s, "
            f"and at most {limits.early_events} wait at once"
        )
        reason, field = f"unknown_{kind}", f"{kind}_id"
        changes.publish(
            reject(early.event, reason, detail, time=now, field=field, source=early.source)
        )

    def _remove(self, early: EarlyEvent, changes: Changes) -> None:
        self.room_for(early.event).remove(early)
        changes.record_changed("early", str(early.serial))
