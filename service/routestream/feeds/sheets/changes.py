"""What a sheet would change in a running fleet."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel

from routestream.feeds.sheets.kind import Fields
from routestream_schemas import decode_stored, to_dict

_ENVELOPE = ("type", "fleet_id", "time", "received_at", "event_id")
_TASKS = ("pickup", "delivery", "visit")


@dataclass
class Changes:
    """The events that bring a fleet into line with a sheet, and an account of them."""

    events: list[Fields] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    """One for each change and each difference that was left, and then any advice."""
    counts: Counter[str] = field(default_factory=Counter)

    @property
    def summary(self) -> str:
        """The counts in words, such as "2 new, 1 changed, 40 unchanged"."""
        return ", ".join(f"{count} {what}" for what, count in self.counts.items()) or "no rows"

    def record(self, what: str, line: str | None = None, *events: Fields) -> None:
        """Count a row under `what`, such as "new"."""
        self.counts[what] += 1
        self.lines += [f"{what}: {line}"] if line else []
        self.events += events


def normal_form(event: Fields) -> Fields:
    """Return an event's own fields as the service gives them back, with their defaults."""
    model: BaseModel = decode_stored(event)
    return {name: value for name, value in to_dict(model).items() if name not in _ENVELOPE}


def differences(ours: Fields, theirs: Fields) -> list[str]:
    """Return the names of the fields that differ. A stop's own fields are named one by one."""
    names = []
    for name in dict.fromkeys([*ours, *theirs]):
        one: Any = ours.get(name)
        other: Any = theirs.get(name)
        if name in _TASKS and one and other:
            names += [f"{name}.{part}" for part in differences(one, other)]
        elif one != other and (one not in (None, {}, []) or other not in (None, {}, [])):
            names.append(name)
    return names
