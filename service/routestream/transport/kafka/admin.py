"""Asks a cluster about its topics, offsets and coordinators, and changes its topics."""

import asyncio
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from aiokafka import TopicPartition
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.client import CoordinationType
from aiokafka.errors import KafkaError, for_code
from aiokafka.protocol.admin import DeleteRecordsRequest
from aiokafka.protocol.coordination import FindCoordinatorRequest
from aiokafka.protocol.offset import OffsetRequest

from routestream.transport.kafka.protocol import NO_TOPIC_ID, CreateTopics, MetadataWithTopicIds

Boundary = Literal["start", "stable", "end"]
"""A partition's log start offset, last stable offset, or high watermark."""

_TIMESTAMP_AND_ISOLATION = {"start": (-2, 0), "stable": (-1, 1), "end": (-1, 0)}
_OFFSETS_S = 3.0


class Topic(NamedTuple):
    """What a broker says of a topic. One that is missing has an error code, and no partitions."""

    error_code: int
    id: str | None
    """None before Kafka 3.1."""
    leaders: dict[int, int]
    """The leading broker of each partition."""
    replicas: int


class Coordinator(NamedTuple):
    """The broker that coordinates a transactional id, unless there is an error code."""

    error_code: int
    node_id: int


class Admin(AIOKafkaAdminClient):  # type: ignore[misc]
    """aiokafka's admin client, with the calls that it lacks or that would list a whole cluster."""

    cluster_id: str | None = None
    """As of the last call of `topics`, like `broker_count`."""
    broker_count = 0

    async def topics(self, names: Iterable[str]) -> dict[str, Topic]:
        """Describe topics, and create none."""
        answer = (await self._send_request(MetadataWithTopicIds(list(names)))).to_object()
        self.cluster_id, self.broker_count = answer.get("cluster_id"), len(answer["brokers"])
        return {
            topic["topic"]: Topic(
                topic["error_code"],
                None if topic.get("topic_id") == NO_TOPIC_ID else topic.get("topic_id"),
                {each["partition"]: each["leader"] for each in topic["partitions"]},
                min((len(each["replicas"]) for each in topic["partitions"]), default=0),
            )
            for topic in answer["topics"]
        }

    async def offsets(
        self, partitions: Collection[TopicPartition], boundary: Boundary
    ) -> dict[TopicPartition, int]:
        """Return a boundary of each partition, leaving out those whose leader does not answer."""
        topics = await self.topics({partition.topic for partition in partitions})
        timestamp, isolation = _TIMESTAMP_AND_ISOLATION[boundary]
        wanted: defaultdict[int, defaultdict[str, list[tuple[int, int]]]]
        wanted = defaultdict(lambda: defaultdict(list))
        for name, number in partitions:
            if (leader := topics[name].leaders.get(number, -1)) >= 0:
                wanted[leader][name].append((number, timestamp))

        async def ask(leader: int) -> Any:
            request = OffsetRequest(-1, isolation, list(wanted[leader].items()))
            try:
                async with asyncio.timeout(_OFFSETS_S):
                    return (await self._client.send(leader, request)).topics
            except KafkaError, TimeoutError:
                return ()

        return {
            TopicPartition(name, number): offset
            for answer in await asyncio.gather(*map(ask, wanted))
            for name, found in answer
            for number, code, _, offset in found
            if not code
        }

    async def create(
        self,
        topics: Sequence[tuple[str, int, Mapping[str, object]]],
        replicas: int | None,
        *,
        validate_only: bool = False,
    ) -> dict[str, KafkaError]:
        """Create topics, as `CreateTopics` describes them. Return the error of each refused one."""
        answer = await self._send_to_controller(CreateTopics(topics, replicas, validate_only))
        return {name: for_code(code)(*why) for name, code, *why in answer.topic_errors if code}

    async def delete_before(self, partition: TopicPartition, offset: int) -> None:
        """Delete a partition's records below an offset."""
        topic = (await self.topics([partition.topic]))[partition.topic]
        doomed = [(partition.topic, [(partition.partition, offset)])]
        leader = topic.leaders.get(partition.partition, -1)
        answer = await self._client.send(leader, DeleteRecordsRequest(doomed, 5000))
        ((_, ((_, _, code),)),) = answer.topics
        if code:
            raise for_code(code)

    async def coordinator(self, transactional_id: str) -> Coordinator:
        """Ask which broker coordinates the transactions of an id."""
        request = FindCoordinatorRequest(transactional_id, CoordinationType.TRANSACTION)
        answer = await self._send_request(request)
        return Coordinator(answer.error_code, answer.coordinator_id)

    async def _send_request(self, request: Any, node_id: int | None = None) -> Any:
        if node_id is None:
            return await self._client.ask_any(request)
        return await self._client.send(node_id, request)

    async def _send_request_to_node(self, node_id: int, request: Any) -> Any:
        # aiokafka would keep trying a controller that the cluster has dropped.
        return await self._client.send(node_id, request)
