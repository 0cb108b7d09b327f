"""A fleet whose every change either succeeds whole, fit to be committed, or is undone."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import structlog

from routestream.dispatch import Fleet, StateFormatError
from routestream.runtime.context import Context
from routestream.runtime.state_layout import key_prefix
from routestream.transport.interface import STATE, Message, Unusable
from routestream.travel import TravelError
from routestream_schemas import OUTPUT_TOPICS, Output, encode, key_of, topic_of

log = structlog.get_logger()


class Change(NamedTuple):
    """What one change to a fleet adds to the next checkpoint."""

    outputs: list[Output]
    messages: list[Message]
    """The same, encoded."""
    state: dict[str, bytes | None]
    fixes: Counter[str]
    """The positions behind it, by verdict."""


class Undone(Exception):
    """A change failed, and the fleet is as it was before it."""

    def __init__(self, reason: str, detail: str) -> None:
        super().__init__(detail)
        self.reason = reason


def publishing(outputs: list[Output]) -> Change:
    """Return the change that publishes these outputs and stores nothing."""
    messages = [Message(topic_of(output), key_of(output), encode(output)) for output in outputs]
    return Change(outputs, messages, {}, Counter())


class GuardedFleet:
    """A fleet with a copy of its records, from which it is rebuilt when a change fails."""

    def __init__(self, fleet_id: str, records: Mapping[str, bytes], context: Context) -> None:
        self._fleet_id = fleet_id
        self._prefix = key_prefix(fleet_id)
        self._records = dict(records)
        self._context = context
        self._limits = {
            topic: context.transport.record_limit(topic) for topic in (*OUTPUT_TOPICS, STATE)
        }
        self.fleet: Fleet | None = self._restored()
        """None if its records cannot be read. They are then left as they are."""

    @property
    def holds_nothing(self) -> bool:
        """Whether the fleet is empty, and so may be dropped."""
        return self.fleet is not None and self.fleet.empty

    def change(self, action: Callable[[Fleet], Iterable[Output] | None]) -> Change:
        """Run `action`, and return what it changed. Raises `Undone`.

        `action` may return outputs that it has flushed itself.
        """
        fleet = self.fleet
        if fleet is None:
            raise Undone("internal_error", "the fleet's stored state cannot be read; see the log")
        try:
            change = publishing([*(action(fleet) or ()), *fleet.flush()])
            changed = fleet.changed_records().items()
            records = {key: value and _compact(value) for key, value in changed}
            change.fixes.update(fleet.take_fix_counts())
            change.state.update((self._prefix + key, value) for key, value in records.items())
            self._check_sizes(change)
        except Exception as error:
            raise self.undo(error) from error
        for key, value in records.items():
            if value is None:
                self._records.pop(key, None)
            else:
                self._records[key] = value
        return change

    def undo(self, error: Exception) -> Undone:
        """Log a failure and rebuild the fleet as it was before. Return the error to raise."""
        log.error("a change to a fleet failed and was undone", fleet=self._fleet_id, exc_info=error)
        self._context.metrics.failed(self._fleet_id)
        self.fleet = self._restored()
        if isinstance(error, Undone):
            return error
        return Undone("internal_error", f"applying it raised {type(error).__name__}; see the log")

    def erase(self) -> Change:
        """Start again with an empty fleet. Return the change that deletes the old one's records."""
        keys, self._records = list(self._records), {}
        self.fleet = self._restored()
        return Change([], [], {self._prefix + key: None for key in keys}, Counter())

    def _restored(self) -> Fleet | None:
        context, fleet_id = self._context, self._fleet_id
        options: dict[str, Any] = {
            "open_travel": context.roads.open,
            "limits": context.settings.limits,
            "history": context.history.get(fleet_id, ()),
        }
        if not self._records:
            return Fleet(fleet_id, **options)
        try:
            return Fleet.restore(fleet_id, self._records, **options)
        # The operator can mend these two, and the fleet's orders must wait for that.
        except StateFormatError as error:
            raise Unusable(str(error)) from None
        except TravelError as error:
            raise Unusable(f"cannot restore the fleet {fleet_id!r}: {error}") from None
        except Exception:
            log.exception("a fleet's state cannot be read", fleet=self._fleet_id)
            self._context.metrics.failed(self._fleet_id)
            return None

    def _check_sizes(self, change: Change) -> None:
        """The log would refuse the whole commit for one such record, every time it was tried."""
        states = ((STATE, key, value) for key, value in change.state.items() if value)
        for topic, key, value in (*change.messages, *states):
            if (size := len(key.encode()) + len(value)) > (limit := self._limits[topic]):
                detail = f"it would make a record of {size} bytes in {topic}"
                raise Undone("too_large", f"{detail}, over the limit of {limit}")


def _compact(value: bytes) -> bytes:
    """Copy a record that is to be kept: orjson leaves each in a buffer of up to 8 KiB."""
    return bytes(memoryview(value))
