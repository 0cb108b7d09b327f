"""Applies one turn's inputs to a fleet, and notes what became of each."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from routestream.dispatch import Fleet
from routestream.runtime.fleet_quota import FleetQuota
from routestream.runtime.journal import Item, Positions
from routestream.runtime.receipts import EventOutcome
from routestream_schemas import Event, EventRejected, Output


@dataclass
class Turn:
    """The results of some inputs. If applying them raises, it is thrown away with the change."""

    quota: FleetQuota
    flushes_each_event: bool = False
    outputs: list[Output] = field(default_factory=list)
    """Those that were flushed, or refused, along the way."""
    events: Counter[tuple[str, str]] = field(default_factory=Counter)
    receipts: dict[str, EventOutcome] = field(default_factory=dict)
    accepted: list[tuple[Event, float]] = field(default_factory=list)
    """The events that were applied or kept, with when each was ingested. No batch is listed."""

    def apply(self, items: Sequence[Item], fleet: Fleet) -> list[Output]:
        """Apply items in order, and return `outputs`."""
        for item in _joined(items):
            message = item.message
            if isinstance(message, EventRejected):
                self.refuse(item, message)
            elif not isinstance(message, Positions):
                self._apply_event(fleet, item, message)
            elif fleet.configured:
                self._apply_positions(fleet, message)
            else:  # the quota may refuse them
                self.apply(list(item.singly()), fleet)
        return self.outputs

    def refuse(self, item: Item, rejection: EventRejected) -> None:
        """Publish the refusal of one input."""
        self.outputs.append(rejection)
        self._note(item, "rejected", rejection)

    def _apply_positions(self, fleet: Fleet, batch: Positions) -> None:
        for outcome, count in fleet.apply_positions(batch.rows, batch.source).items():
            self.events["vehicle.position", outcome] += count

    def _apply_event(self, fleet: Fleet, item: Item, event: Event) -> None:
        if not fleet.configured and (refusal := self.quota.refusal(event, item.taken_at)):
            source = item.source() or refusal.source
            self.refuse(item, refusal.model_copy(update={"source": source}))
            return
        outcome = str(fleet.apply(event, item.source))
        rejection = None
        if item.receipt is not None and (outcome == "rejected" or event.type == "fleet.configured"):
            flushed = fleet.flush()
            self.outputs += flushed
            letters = [each for each in flushed if isinstance(each, EventRejected)]
            if outcome != "rejected":
                letters = [each for each in letters if each.reason == "setting_reset"]
            rejection = letters[-1] if letters else None
        elif self.flushes_each_event:
            self.outputs += fleet.flush()
        if outcome in ("applied", "kept"):
            self.accepted.append((event, item.taken_at))
        self._note(item, outcome, rejection)

    def _note(self, item: Item, outcome: str, rejection: EventRejected | None) -> None:
        self.events[item.message.type, outcome] += 1
        if item.receipt is not None:
            self.receipts[item.receipt] = EventOutcome(outcome, rejection)


def _joined(items: Sequence[Item]) -> Iterator[Item]:
    """Join batches that follow each other: much of a batch's cost is once for each vehicle."""
    for are_batches, run in groupby(items, lambda item: isinstance(item.message, Positions)):
        if not are_batches:
            yield from run
            continue
        joined = Positions()
        for item in run:
            assert isinstance(item.message, Positions)
            joined.rows += item.message.rows
            joined.origins += item.message.origins
        yield item._replace(message=joined)
