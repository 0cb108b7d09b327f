"""What a partition has done since its last commit."""

import math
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
# Behind a backlog they are late anyway, and in a larger batch more of a vehicle's fixes share the
# work that is done once for it.
_BACKLOG_LINGER_S = 1.0
_BACKLOG_BATCH_BYTES = 2 * 1024 * 1024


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
    since: float | None = None
    """When it began, on the monotonic clock. None while there is nothing to commit."""
    urgent: bool = False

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
        self.urgent |= urgent
        if self.since is None:
            self.since = time.monotonic()

    def due_at(self, *, has_backlog: bool) -> float:
        """Return when to commit, on the monotonic clock."""
        if self.since is None:
            return math.inf
        if self.urgent or self.journal.size >= _BACKLOG_BATCH_BYTES:
            return self.since
        return self.since + (_BACKLOG_LINGER_S if has_backlog else LINGER_S)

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
