"""What has been promised of a request, and what has really happened to it."""

from dataclasses import dataclass

from routestream_schemas import Report


@dataclass(slots=True)
class Execution:
    """One attempt at a request. `progress` writes it, and it outlives the request."""

    promised: tuple[int, int] | None = None
    loaded_at: int | None = None
    """The end of its pickup or loading."""
    arrived_at: int | None = None
    """When its vehicle reached the last of its stops that it has been to."""
    finished_at: int | None = None
    """When it was completed or failed."""
    report: Report | None = None
    returned_to: str | None = None
    """The depot at which its goods were left after it had failed or been cancelled."""
