"""What a partition has done since its last commit."""

import time
from collections import Counter
from dataclasses import dataclass, field

from routestream.runtime.guarded import Change
from routestream.runtime.journal import JournalWriter
from routestream.runtime.metrics import Metrics
from routestream.transport.interface import Commit
from routestream_schemas import Output

# A commit costs the same whatever it holds, and nobody is waiting for a position's.
LINGER_S = 0.2


@dataclass
class Checkpoint:
    commit: Commit = field(default_factory=Commit)
    journal: JournalWriter = field(default_factory=JournalWriter)
    outputs: list[Output] = field(default_factory=list)
    events: Counter[tuple[str, str]] = field(default_factory=Counter)
    fixes: Counter[str] = field(default_factory=Counter)
    requests_taken_at: list[float] = field(default_factory=list)
    due_at: float | None = None
    """On the monotonic clock. None while there is nothing to commit."""

    def add(self, change: Change) -> None:
        self.outputs += change.outputs
        self.commit.outputs += change.messages
        self.commit.state |= change.state
        self.fixes.update(change.fixes)
        if change.outputs or change.state:
            self.touch(urgent=bool(change.outputs))

    def touch(self, *, urgent: bool) -> None:
        due_at = time.monotonic() + (0 if urgent else LINGER_S)
        self.due_at = due_at if self.due_at is None else min(due_at, self.due_at)

    def count(self, metrics: Metrics) -> None:
        """Called once committed, so that work that is done again is not counted twice."""
        metrics.published(self.outputs)
        for (kind, outcome), count in self.events.items():
            metrics.event(kind, outcome, count)
        metrics.fixes(self.fixes)
        now = time.time()
        for taken_at in self.requests_taken_at:
            metrics.assigned(now - taken_at)
