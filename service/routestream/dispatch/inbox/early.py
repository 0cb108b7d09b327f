"""Events that came before the fleet, vehicle or request that they name."""

from collections import OrderedDict
from collections.abc import Iterator
from typing import Final, NamedTuple

from routestream.dispatch.model.outcomes import Awaited
from routestream_schemas import Event, Source

FIXES_PER_SENDER: Final = 8


class EarlyEvent(NamedTuple):
    """An event that is kept, and what it waits for."""

    serial: int
    kept_at: int
    awaited: Awaited
    event: Event
    source: Source | None


class WaitingRoom:
    """Early events, in order of arrival."""

    def __init__(self) -> None:
        self.events: OrderedDict[int, EarlyEvent] = OrderedDict()
        self._by_awaited: dict[Awaited, dict[int, None]] = {}

    def __len__(self) -> int:
        return len(self.events)

    def add(self, early: EarlyEvent) -> None:
        """Keep an event."""
        self.events[early.serial] = early
        self._by_awaited.setdefault(early.awaited, {})[early.serial] = None

    def waiting_for(self, awaited: Awaited) -> list[EarlyEvent]:
        """The events that wait for this."""
        return [self.events[serial] for serial in self._by_awaited.get(awaited, ())]

    def remove(self, early: EarlyEvent) -> None:
        """Let go of an event."""
        del self.events[early.serial]
        serials = self._by_awaited[early.awaited]
        del serials[early.serial]
        if not serials:
            del self._by_awaited[early.awaited]

    def overdue(self, most: int, kept_before: int) -> Iterator[EarlyEvent]:
        """The oldest event, for as long as it is past a bound. The caller removes each."""
        while self.events:
            oldest = next(iter(self.events.values()))
            if len(self.events) <= most and oldest.kept_at >= kept_before:
                return
            yield oldest

    def devices(self) -> list[str]:
        """The trackers that events wait for."""
        return [name for kind, name in self._by_awaited if kind == "device"]
