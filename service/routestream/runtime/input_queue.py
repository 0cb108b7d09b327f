"""The inputs of one fleet that are read from the journal but not yet applied."""

import time
from collections import deque
from collections.abc import Iterator

from routestream.runtime.journal import Item, read_record
from routestream.transport.interface import Record


class InputQueue:
    """A queue of journal records, each parsed only when its turn is near.

    Unparsed, an input takes a tenth of the memory. `in_batches` keeps runs of positions together.
    """

    def __init__(self, *, in_batches: bool) -> None:
        self.unparsed_bytes = 0
        self._in_batches = in_batches
        self._items: deque[Item] = deque()
        self._records: deque[tuple[Record, int]] = deque()

    def __bool__(self) -> bool:
        return bool(self._items or self._records)

    def __iter__(self) -> Iterator[Item]:
        """Yield the items in order, leaving them queued."""
        index = 0
        while index < len(self._items) or self._parse_next():
            yield self._items[index]
            index += 1

    @property
    def first(self) -> Item | None:
        """The next item to apply."""
        return next(iter(self), None)

    @property
    def first_offset(self) -> int | None:
        """The journal offset of the next item."""
        if self._items:
            return self._items[0].offset
        return self._records[0][0].offset if self._records else None

    def add(self, record: Record, applied_to: int = -1) -> None:
        """Queue a record's items, but for those up to the index `applied_to`."""
        self._records.append((record, applied_to))
        self.unparsed_bytes += len(record.value or b"")
        if applied_to >= 0:  # it may hold nothing more, and must not look like waiting input
            self._parse_next()

    def remove(self, count: int) -> None:
        """Take the first items off, once they are applied."""
        for _ in range(count):
            self._items.popleft()

    def _parse_next(self) -> bool:
        if not self._records:
            return False
        record, applied_to = self._records[0]
        items = read_record(record, time.time())
        if applied_to >= 0 or not self._in_batches:
            items = [one for item in items for one in item.singly() if one.place > applied_to]
        self._records.popleft()
        self.unparsed_bytes -= len(record.value or b"")
        self._items += items
        return bool(items) or self._parse_next()
