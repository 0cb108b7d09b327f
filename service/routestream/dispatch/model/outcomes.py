"""What can become of an event."""

from enum import StrEnum
from typing import Literal

Awaited = tuple[Literal["fleet", "vehicle", "device", "request", "outcome"], str]
"""What an early event waits for. An `outcome` is the end of the request with that id."""


class Outcome(StrEnum):
    """What a fleet did with an event."""

    APPLIED = "applied"
    DUPLICATE = "duplicate"
    """Its `event_id` has been seen."""
    STALE = "stale"
    """A later version, or a later fix, came first."""
    KEPT = "kept"
    """It waits for its fleet, vehicle or request."""
    IGNORED = "ignored"
    """A fix that cannot be believed."""
    REJECTED = "rejected"


class Refusal(ValueError):
    """An event is well formed but does not fit the fleet. Raised before anything has changed."""

    def __init__(self, reason: str, field: str, cause: str) -> None:
        self.reason, self.field, self.detail = reason, field, f"{field}: {cause}"
        super().__init__(self.detail)


class TooEarly(Exception):
    """An event names something that is not known yet. Raised before anything has changed."""

    def __init__(self, awaited: Awaited) -> None:
        self.awaited = awaited
