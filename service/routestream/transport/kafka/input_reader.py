"""Reads a partition's journal and inputs, so that trouble on one topic holds up no other."""

import time
from collections.abc import Callable, Collection, Mapping

from aiokafka import ConsumerRecord, TopicPartition
from aiokafka.errors import OffsetOutOfRangeError, TopicAuthorizationFailedError

from routestream.transport.interface import JOURNAL, Skipped
from routestream.transport.kafka import patches
from routestream.transport.kafka.batches import Unreadable
from routestream.transport.kafka.client import client_of
from routestream.transport.kafka.cluster import Cluster, failing_as
from routestream.transport.kafka.reader import Reader

_ASK_AGAIN_S = 2.0
_URGENT = (JOURNAL, "customer-requests", "fleet-events")


class InputReader(Reader):
    """A reader that goes on past what it cannot read, and says what that was."""

    def __init__(
        self,
        cluster: Cluster,
        wake: Callable[[], None],
        topic_ids: Mapping[str, str | None],
        identified: Collection[str],
        on_denied: Callable[[str], None],
    ) -> None:
        """The offsets of `identified` topics are known to belong to these `topic_ids`.

        `on_denied` is called every few seconds with each topic that ACLs keep it from.
        """
        super().__init__(cluster, wake, auto_offset_reset="none")
        client_of(self._consumer).topic_ids = topic_ids
        self._identified = identified
        self._on_denied = on_denied
        self._urgent = set(map(cluster.name, _URGENT))
        self._skipped: list[Skipped] = []
        self._resume_at: float | None = None

    def take_skipped(self) -> list[Skipped]:
        """Return what was passed over since the last call."""
        skipped, self._skipped = self._skipped, []
        return skipped

    def positions(self) -> dict[TopicPartition, int]:
        """Return the next offset of each partition. Straight after `take`, all before is taken."""
        found = {tp: patches.position(self._consumer, tp) for tp in self._consumer.assignment()}
        return {tp: offset for tp, offset in found.items() if offset is not None}

    async def _fetch(self) -> Mapping[TopicPartition, list[ConsumerRecord]]:
        if self._resume_at is not None and time.monotonic() >= self._resume_at:
            self._resume_at = None
            self._consumer.resume(*self._consumer.paused())
        try:
            return await super()._fetch()
        except OffsetOutOfRangeError as error:
            for partition, offset in error.args[0].items():
                await self._move_into_range(partition, offset)
        except TopicAuthorizationFailedError as error:
            topic = error.args[0]
            self._consumer.pause(*(tp for tp in self._consumer.assignment() if tp.topic == topic))
            self._resume_at = self._resume_at or time.monotonic() + _ASK_AGAIN_S
            self._on_denied(topic)
        return {}

    async def _move_into_range(self, partition: TopicPartition, offset: int) -> None:
        topic, number = partition
        async with failing_as(f"finding what is left of {topic}"):
            start = (await self._consumer.beginning_offsets([partition]))[partition]
            end = (await self._consumer.end_offsets([partition]))[partition]
        where = f"{topic}, partition {number},"
        if offset < start:
            detail = f"offsets {offset} to {start - 1} of {where} were deleted before being read"
            skipped = Skipped(topic, number, "expired", start - offset, detail)
        elif offset > end:
            # With the same id it is the same topic, cut short, and what is left was read before.
            start = end if topic in self._identified else start
            detail = (
                f"{where} ends at offset {end} but was read up to {offset}, so it was cut short "
                f"or made again; reading on from {start}"
            )
            skipped = Skipped(topic, number, "topic_deleted", 1, detail)
        else:
            return
        self._consumer.seek(partition, start)
        self._skipped.append(skipped)
        self._announce()

    def _can_wait(self, partitions: Collection[TopicPartition]) -> bool:
        return not any(partition.topic in self._urgent for partition in partitions)

    def _pass_over(self, batch: Unreadable) -> None:
        skipped = Skipped(batch.topic, batch.partition, "unreadable", batch.count, batch.detail)
        self._skipped.append(skipped)
