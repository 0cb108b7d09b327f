"""The history of requests that the fleet has otherwise forgotten."""

from collections.abc import Iterator
from typing import NamedTuple

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.units import millis, seconds
from routestream.dispatch.requests.history import HistoryRow
from routestream_schemas import Request


class Entry(NamedTuple):
    """One row of the history."""

    time: float
    row: bytes
    """As JSON, which takes far less memory than the model."""
    retry: Request | None
    """For a failed request, what another attempt would ask for."""


class Archive:
    """Rows of the history, oldest first."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.entries: dict[int, Entry] = {}
        """By serial number."""
        self._retries: dict[str, int] = {}
        self._first = 0

    def __len__(self) -> int:
        return len(self.entries)

    def add(self, row: HistoryRow, changes: Changes, retry: Request | None = None) -> None:
        """Keep a row, and drop the oldest if there are too many."""
        self.drop_retry(row.request_id, changes)
        number = self._first + len(self.entries)
        self.restore(
            number, Entry(row.time, row.model_dump_json(exclude_none=True).encode(), retry)
        )
        changes.record_changed("history", str(number))
        self.forget_old(changes)

    def restore(self, number: int, entry: Entry) -> None:
        """Take up a stored entry. Entries come in the order of their numbers."""
        if not self.entries:
            self._first = number
        self.entries[number] = entry
        if entry.retry:
            self._retries[entry.retry.request_id] = number

    def between(self, start: float, end: float) -> Iterator[HistoryRow]:
        """The rows dated from `start` up to, but not including, `end`."""
        for entry in self.entries.values():
            if start <= entry.time < end:
                yield HistoryRow.model_validate_json(entry.row)

    def failed(self, request_id: str) -> Entry | None:
        """The entry of a failed request that has not been tried again."""
        number = self._retries.get(request_id)
        return None if number is None else self.entries[number]

    def drop_retry(self, request_id: str, changes: Changes) -> None:
        """The request has had another attempt, or its id has passed to other work."""
        if (number := self._retries.pop(request_id, None)) is not None:
            self.entries[number] = self.entries[number]._replace(retry=None)
            changes.record_changed("history", str(number))

    def forget_old(self, changes: Changes) -> None:
        """Drop the rows that are too old or too many."""
        limits, entries = self._context.limits, self.entries
        oldest = seconds(self._context.now - millis(limits.history_s))
        while entries and (
            len(entries) > limits.history_rows or entries[self._first].time < oldest
        ):
            if retry := entries.pop(self._first).retry:
                del self._retries[retry.request_id]
            changes.record_changed("history", str(self._first))
            self._first += 1
