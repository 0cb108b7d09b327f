"""What a partition has done since its last commit."""

import time
from collections import Counter
from dataclasses import dataclass, field

from routestream.runtime.guarded import Change
from routestream.runtime.journal import JournalWriter
from routestream.runtime.metrics import Metrics
from routestream.runtime.receipts import EventOutcome
from routestream.runtime.recording import Excerpt
from routestream.transport.interface import Checkpoint, Skipped
from routestream_schemas import Output

# A commit costs the same whatever it holds, and nobody is waiting for a position's.
LINGER_S = 0.2


@dataclass
class Uncommitted:
    """The next checkpoint as it grows, and what to tell this process once it is committed."""

    checkpoint: Checkpoint = field(default_factory=Checkpoint)
    journal: JournalWriter = field(default_factory=JournalWriter)
    outputs: list[Output] = field(default_factory=list)
    receipts: dict[str, EventOutcome] = field(default_factory=dict)
    events: Counter[tuple[str, str]] = field(default_factory=Counter)
    """Inputs applied, by type and outcome."""
    fixes: Counter[str] = field(default_factory=Counter)
    skipped: list[Skipped] = field(default_factory=list)
    recorded: list[Excerpt] = field(default_factory=list)
    requests_taken_at: list[float] = field(default_factory=list)
    due_at: float | None = None
    """When to commit, on the monotonic clock. None while there is nothing to commit."""

    def add(self, change: Change) -> None:
        """Add a change to one fleet."""
        self.outputs += change.outputs
        self.checkpoint.outputs += change.messages
        self.checkpoint.state |= change.state
        self.fixes.update(change.fixes)
        if change.outputs or change.state:
            self.touch(urgent=bool(change.outputs))

    def touch(self, *, urgent: bool) -> None:
        """Ask for a commit: at once if `urgent`, and otherwise after lingering for more."""
        due_at = time.monotonic() + (0 if urgent else LINGER_S)
        self.due_at = due_at if self.due_at is None else min(due_at, self.due_at)

    def count(self, metrics: Metrics) -> None:
        """Count it all. Called once committed, so that work done again is not counted twice."""
        metrics.published(self.outputs)
        for (kind, outcome), count in self.events.items():
            metrics.event(kind, outcome, count)
        metrics.fixes(self.fixes)
        for skipped in self.skipped:
            metrics.skipped(skipped)
        now = time.time()
        for taken_at in self.requests_taken_at:
            metrics.assigned(now - taken_at)
