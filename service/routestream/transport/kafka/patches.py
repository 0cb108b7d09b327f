"""Everything that reaches into aiokafka's private parts. Its version is pinned for these."""

import asyncio
from typing import Any, TypeVar

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.consumer.fetcher import PartitionRecords
from aiokafka.errors import for_code
from aiokafka.producer.message_accumulator import MessageBatch
from aiokafka.protocol.admin import DeleteRecordsRequest
from aiokafka.protocol.metadata import MetadataRequest
from aiokafka.record.control_record import ABORT_MARKER, ControlRecord

T = TypeVar("T")


def _contains_abort_marker(_: object, batch: Any) -> bool:
    """Compaction can leave an empty control batch. aiokafka raises there; Java reads on."""
    marker = next(batch, None)
    return marker is not None and bool(ControlRecord.parse(marker.key) == ABORT_MARKER)


UNPATCHED = PartitionRecords._contains_abort_marker
PartitionRecords._contains_abort_marker = _contains_abort_marker

_fail_batch = MessageBatch.failure


def _fail_batch_quietly(batch: Any, exception: BaseException) -> None:
    """The writer reports the failure once. Else asyncio logs it again for each future in here."""
    _fail_batch(batch, exception)
    for future in (batch.future, batch._drain_waiter):
        if not future.cancelled():
            future.exception()


MessageBatch.failure = _fail_batch_quietly


class Admin(AIOKafkaAdminClient):  # type: ignore[misc]
    """Creates no topic by asking about it. Never lists a whole cluster: that stalls the loop."""

    async def _get_cluster_metadata(self, topics: list[str] | None = None) -> Any:
        request = MetadataRequest(topics or [], allow_auto_topic_creation=False)
        return await self._send_request(request)

    async def delete_before(self, partition: TopicPartition, offset: int) -> None:
        """Do what `delete_records` does, which needs the list of the whole cluster."""
        self._client.cluster.update_metadata(await self._get_cluster_metadata([partition.topic]))
        leader = self._client.cluster.leader_for_partition(partition)
        doomed = [(partition.topic, [(partition.partition, offset)])]
        answer = await self._client.send(leader, DeleteRecordsRequest(doomed, 5000))
        ((_, ((_, _, code, *_),), *_),) = answer.topics
        if code:
            raise for_code(code)


class _NoTopics(list[str]):
    def __bool__(self) -> bool:
        return True


def with_own_topics_only(owner: T) -> T:
    """A client that has named no topic yet would fetch the metadata of all of them."""
    client = getattr(owner, "client", None) or owner._client  # type: ignore[attr-defined]
    update = client._metadata_update
    client._metadata_update = lambda cluster, topics: update(cluster, topics or _NoTopics())
    return owner


async def discard(producer: AIOKafkaProducer) -> None:
    """End a producer now. Its own `stop` flushes first, and retries for ever in an outage."""
    producer._closed = True
    producer.client.send = _refuse
    sender = producer._sender.sender_task
    while sender is not None and not sender.done():
        sender.cancel()
        await asyncio.wait([sender], timeout=0.2)
    await close(producer.client)
    ending = producer._txn_manager._transaction_waiter
    if ending is not None and ending.done() and not ending.cancelled():
        ending.exception()  # reported already; else asyncio would log it again


def cause_of_death(producer: AIOKafkaProducer) -> BaseException | None:
    """Return what killed a producer. Its later errors say only that its state is wrong."""
    sender = producer._sender.sender_task
    if sender is None or not sender.done() or sender.cancelled():
        return None
    cause: BaseException | None = sender.exception()
    return cause


async def stop(consumer: AIOKafkaConsumer) -> None:
    """Stop a consumer, which leaves its group if the broker answers soon."""
    stopping = asyncio.ensure_future(consumer.stop())
    await asyncio.wait([stopping], timeout=2)
    consumer._client.send = _refuse
    while not stopping.done():
        stopping.cancel()
        await asyncio.wait([stopping], timeout=0.2)
    if stopping.cancelled() or stopping.exception():
        if consumer._fetcher is not None:
            consumer._fetcher._fetch_task.cancel()
        await close(consumer._client)


async def _refuse(*_: object, **__: object) -> None:
    """End any task of a stopped client that still tries to send, rather than reconnect."""
    raise asyncio.CancelledError


async def close(client: Any) -> None:
    """Close connections in a task apart: it may wait on futures that were cancelled, or hang."""
    closing = asyncio.ensure_future(client.close())
    closing.add_done_callback(lambda _: closing.cancelled() or closing.exception())
    await asyncio.wait([closing], timeout=2)
    closing.cancel()


def position(consumer: AIOKafkaConsumer, partition: TopicPartition) -> int | None:
    """Return what the consumer's own `position` does, without waiting."""
    state = consumer._subscription.subscription.assignment.state_value(partition)
    return int(state.position) if state.has_valid_position else None
