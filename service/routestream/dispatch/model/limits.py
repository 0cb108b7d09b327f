"""What bounds the memory of one fleet."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """Past the first two an event is refused. Past the others the oldest entry is forgotten."""

    vehicles: int = 5_000
    open_requests: int = 50_000
    early_events: int = 10_000
    """Events that wait for their fleet, vehicle or request."""
    event_ids: int = 100_000
    finished_requests: int = 200_000
    keep_s: float = 86_400
    """How long early events, event ids, finished requests and removed vehicles are remembered."""
    history_rows: int = 100_000
    """Of requests that are otherwise forgotten."""
    history_s: float = 31 * 86_400
    """How long a finished request stays in the history."""
