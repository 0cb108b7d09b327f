"""Which input partitions a journal partition reads, and where it starts on each."""

import asyncio
from collections.abc import Mapping
from contextlib import suppress

from aiokafka import TopicPartition

from routestream.transport.interface import Skipped, Unavailable
from routestream.transport.kafka.admin import Boundary
from routestream.transport.kafka.cluster import failing_as
from routestream.transport.kafka.connection import Connection
from routestream.transport.kafka.offsets import StoredOffsets

_FINDING_OFFSETS_S = 3.0


class InputShare:
    """One journal partition's share. Input partitions, however many, are dealt out in turn."""

    def __init__(self, connection: Connection, partition: int) -> None:
        self._connection = connection
        self._topics = connection.topics
        self._partition = partition

    def partitions(self, position: StoredOffsets) -> dict[TopicPartition, str | None]:
        """Return the partitions to read now, each with its topic's id."""
        return {
            partition: self._topics.present[name].id
            for name in self._topics.inputs
            if name in position.topic_ids
            for partition in self._partitions_of(name)
        }

    async def start_new_topics(self, position: StoredOffsets) -> None:
        """Give starting offsets to each input topic that has never been read.

        A topic that does not exist yet has no history, so all that it ever holds will be read.
        """
        if not position.lists_topics:
            position.topic_ids |= dict.fromkeys(self._topics.inputs)
            position.lists_topics = True
        for name in self._topics.inputs:
            if name in position.topic_ids:
                continue
            if topic := self._topics.present.get(name):
                from_latest = name in self._connection.from_latest
                starts = await self._offsets(name, "end" if from_latest else "start")
                if starts is not None or not from_latest:  # else it is tried again later
                    position.inputs |= starts or {}
                    position.topic_ids[name] = topic.id
            elif self._topics.is_absent(name):
                position.topic_ids[name] = None

    def rewind_remade_topics(
        self, position: StoredOffsets, unread: Mapping[tuple[str, int], int]
    ) -> list[Skipped]:
        """Go back to the start of each topic that has a new id, and return what that lost."""
        skipped = []
        for name in self._topics.inputs:
            topic = self._topics.present.get(name)
            if topic is None or topic.id is None or name not in position.topic_ids:
                continue
            if position.topic_ids[name] not in (None, topic.id):
                detail = (
                    f"{name} was deleted and made again, and is read from its start; "
                    "whatever was still unread in the old topic is lost"
                )
                skipped += [
                    Skipped(name, tp.partition, "topic_deleted", max(1, unread.get(tp, 0)), detail)
                    for tp in position.inputs
                    if tp.topic == name
                ]
                position.forget(name)
            position.topic_ids[name] = topic.id
        return skipped

    def _partitions_of(self, name: str) -> list[TopicPartition]:
        topic, step = self._topics.present.get(name), self._connection.layout.partitions
        numbers = range(self._partition, len(topic.leaders) if topic else 0, step)
        return [TopicPartition(name, number) for number in numbers]

    async def _offsets(self, name: str, boundary: Boundary) -> dict[TopicPartition, int] | None:
        """Return None if a partition has no leader, rather than hold up the fleets."""
        partitions, found = self._partitions_of(name), dict[TopicPartition, int]()
        with suppress(Unavailable):
            async with failing_as(f"finding the {boundary} of {name}", _FINDING_OFFSETS_S):
                while left := [tp for tp in partitions if tp not in found]:
                    found |= await self._connection.admin.offsets(left, boundary)
                    await asyncio.sleep(0 if len(found) == len(partitions) else 0.05)
            return found
        return None
