"""What has been promised of a request, and what has really happened to it."""

from dataclasses import dataclass, field
from typing import Final, NamedTuple

from routestream_schemas import Report

_ETAS_KEPT: Final = 10


class Evidence(NamedTuple):
    """How one stop ended, and what says so."""

    time: int
    failed: bool
    inferred: bool
    """By fixes or the clock, and not by a driver's report."""


@dataclass(slots=True)
class Execution:
    """One attempt at a request. `progress` writes it, and it outlives the request."""

    promised: tuple[int, int] | None = None
    loaded_at: int | None = None
    """The end of its pickup or loading."""
    arrived_at: int | None = None
    """When its vehicle reached the last of its stops that it has been to."""
    started_at: int | None = None
    """When the work there began."""
    late: int = 0
    finished_at: int | None = None
    """When it was completed or failed."""
    report: Report | None = None
    returned_to: str | None = None
    """The depot at which its goods were left after it had failed or been cancelled."""
    evidence: dict[str, Evidence] = field(default_factory=dict)
    """By kind of stop, in the order in which they were made."""
    etas: list[tuple[int, int]] = field(default_factory=list)
    """Some of its published ETAs, each after the time of its status, until it is served."""

    def note_eta(self, now: int, eta: int) -> None:
        """Remember a published ETA. The first is kept, and the others are thinned out."""
        if len(self.etas) >= _ETAS_KEPT:
            del self.etas[1 + now // 1000 % (_ETAS_KEPT - 1)]
        self.etas.append((now, eta))

    @property
    def inferred(self) -> bool:
        """Whether only fixes or the clock say that the last stop made was made."""
        return bool(self.evidence) and next(reversed(self.evidence.values())).inferred
