"""Reads the requests of earlier days, from which each fleet's forecast starts."""

from pathlib import Path

from routestream.text import BadInput, read_messages
from routestream_schemas import EventRejected, Request, decode


def read_history(path: Path | None) -> dict[str, list[Request]]:
    """Return the file's `request.created` events by fleet. Its other events do not matter."""
    history: dict[str, list[Request]] = {}
    for number, line in read_messages(path) if path else ():
        event = decode(line)
        if isinstance(event, EventRejected):
            raise BadInput(f"{path} line {number}: {event.detail}")
        if event.type == "request.created":
            if not event.timed:
                raise BadInput(f"{path} line {number}: a past request needs its time")
            history.setdefault(event.fleet_id, []).append(event)
    return history
