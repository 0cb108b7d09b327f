"""Tells a sender what became of each event, once that is committed.

The sender gives each event a receipt id, which goes with it through the journal. The fleet's owner
stores the outcomes in its partition's state, in the same transaction as their effects. The owner
tells its own senders at once; other processes read the outcomes from the state topic.
"""

import asyncio
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import NamedTuple

import orjson

from routestream.transport.interface import Record
from routestream_schemas import EventRejected, to_dict

HEADER = "routestream-receipt"
"""The Kafka header in which a producer gives an event's receipt id."""
KEY_PREFIX = "receipts/"

_LONGEST_ID = 64
_RECORD_BYTES = 256 * 1024


class EventOutcome(NamedTuple):
    """What became of one event."""

    outcome: str
    """`applied`, `duplicate`, `stale`, `kept`, `ignored` or `rejected`; `pending` if not known in
    time. A pending event is stored, and will be applied."""
    rejection: EventRejected | None = None
    """Why it was refused; or for an applied `fleet.configured`, a warning of what it reset."""


PENDING = EventOutcome("pending")


class Wait:
    """One sender's wait for the outcomes of its events."""

    def __init__(self, count: int) -> None:
        self.token = uuid.uuid4().hex
        self.ids = [f"{self.token}/{index}" for index in range(count)]
        """The receipt id for each event."""
        self._outcomes: dict[str, EventOutcome] = {}
        self._complete = asyncio.Event()

    def note(self, receipt: str, outcome: EventOutcome) -> None:
        """Take the outcome of one event."""
        self._outcomes[receipt] = outcome
        if len(self._outcomes) >= len(self.ids):
            self._complete.set()

    async def outcomes(self, timeout_s: float) -> list[EventOutcome]:
        """Return each event's outcome, once all are known or the time is up."""
        if self.ids:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._complete.wait(), timeout_s)
        return [self._outcomes.get(receipt, PENDING) for receipt in self.ids]


class Receipts:
    """The waits of one process."""

    def __init__(self) -> None:
        self._waits: dict[str, Wait] = {}

    @contextmanager
    def expecting(self, count: int) -> Iterator[Wait]:
        """Begin a wait for `count` events. Enter it before they are sent."""
        wait = Wait(count)
        self._waits[wait.token] = wait
        try:
            yield wait
        finally:
            del self._waits[wait.token]

    def deliver(self, outcomes: Mapping[str, EventOutcome]) -> None:
        """Pass committed outcomes to whoever waits for them here."""
        for receipt, outcome in outcomes.items():
            if wait := self._waits.get(receipt.partition("/")[0]):
                wait.note(receipt, outcome)

    def deliver_stored(self, value: bytes) -> None:
        """Do the same with a state record that `encode_receipts` made."""
        if not self._waits:
            return
        with suppress(ValueError, TypeError):  # a damaged record costs only the wait
            self.deliver(
                {
                    receipt: EventOutcome(
                        outcome, refusal and EventRejected.model_validate(refusal)
                    )
                    for receipt, outcome, refusal in orjson.loads(value)
                }
            )


def requested_receipt(record: Record) -> str | None:
    """Return the receipt id in a record's headers, if it has one."""
    for name, value in record.headers:
        if name == HEADER and value and len(value) <= _LONGEST_ID:
            return value.decode(errors="replace")
    return None


def encode_receipts(outcomes: Mapping[str, EventOutcome]) -> dict[str, bytes]:
    """Return outcomes as state records. Every commit uses the same few keys again."""
    rows = (
        orjson.dumps((receipt, outcome, rejection and to_dict(rejection)))
        for receipt, (outcome, rejection) in outcomes.items()
    )
    return {
        f"{KEY_PREFIX}{number}": b"[%b]" % b",".join(part)
        for number, part in enumerate(_parts(rows))
    }


def _parts(rows: Iterable[bytes]) -> Iterator[list[bytes]]:
    part: list[bytes] = []
    size = 0
    for row in rows:
        part.append(row)
        size += len(row)
        if size >= _RECORD_BYTES:
            yield part
            part, size = [], 0
    if part:
        yield part
