"""Reads the record batches on which aiokafka raises, and would raise again at every fetch.

A header's name that is not UTF-8 is read with replacement characters. A batch that cannot be
decoded at all becomes one `Unreadable` record. Importing this module patches aiokafka's consumer.
"""

import struct
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

from aiokafka import ConsumerRecord
from aiokafka.consumer import fetcher
from aiokafka.record.default_records import _DefaultRecordBatchPy
from aiokafka.record.memory_records import MemoryRecords

# A batch's base offset, length and format version, and in version 2 its last offset's delta.
_HEAD = struct.Struct(">qi4xb6xi")
_UNCOUNTED_BYTES = 12


class Unreadable(ConsumerRecord):  # type: ignore[misc]
    """Stands for `count` offsets that cannot be decoded. It has the last of them."""

    count: int
    detail: str


class _LenientBytes(bytearray):
    def __getitem__(self, index: Any) -> Any:
        part = super().__getitem__(index)
        return _LenientBytes(part) if isinstance(index, slice) else part

    def decode(self, encoding: str = "utf-8", errors: str = "replace") -> str:
        return super().decode(encoding, errors)


class _LenientBatch(_DefaultRecordBatchPy):  # type: ignore[misc]
    """aiokafka's parser in pure Python. The only text that it decodes is headers' names."""

    _buffer: bytearray

    def __iter__(self) -> Any:
        self._maybe_uncompress()
        self._buffer = _LenientBytes(self._buffer)
        return self


class _Fetched:
    """A partition's fetched batches, which keeps their bytes for a second reading."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        batches = MemoryRecords(data)
        self.has_next, self.next_batch = batches.has_next, batches.next_batch
        self.size_in_bytes = batches.size_in_bytes


_unpack = fetcher.PartitionRecords._unpack_records


def _unpack_leniently(records: Any) -> Iterator[ConsumerRecord]:
    try:
        yield from _unpack(records)
    except Exception:
        for data, version, last in _batches(records._records.data):
            if last >= records.next_fetch_offset:
                yield from _unpack_one(records, data, version, last)


def _batches(data: bytes) -> Iterator[tuple[bytes, int, int]]:
    """Yield each whole batch with its version and last offset. A fetch may cut the last short."""
    start = 0
    while start + _HEAD.size <= len(data):
        offset, length, version, delta = _HEAD.unpack_from(data, start)
        end = start + _UNCOUNTED_BYTES + length
        if length <= 0 or end > len(data):
            return
        yield data[start:end], version, offset + delta if version >= 2 else offset
        start = end


def _unpack_one(records: Any, data: bytes, version: int, last: int) -> Iterator[ConsumerRecord]:
    try:
        left = [_LenientBatch(data) if version >= 2 else MemoryRecords(data).next_batch()]
        records._records = SimpleNamespace(has_next=lambda: bool(left), next_batch=left.pop)
        yield from _unpack(records)
    except Exception as error:
        first, (topic, number) = records.next_fetch_offset, records._tp
        marker = Unreadable(topic, number, last, -1, 0, None, None, None, -1, -1, ())
        marker.count = max(1, last + 1 - first)
        marker.detail = (
            f"offsets {first} to {last} of {topic}, partition {number}, cannot be decoded: {error}"
        )
        records.next_fetch_offset = last + 1
        yield marker


fetcher.MemoryRecords = _Fetched
fetcher.PartitionRecords._unpack_records = _unpack_leniently
