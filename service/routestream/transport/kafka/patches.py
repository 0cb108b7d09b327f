"""Patches to aiokafka's producer and consumer. Its version is pinned for these."""

import asyncio
from typing import Any

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition
from aiokafka.consumer.fetcher import PartitionRecords
from aiokafka.errors import TopicAuthorizationFailedError, UnknownTopicOrPartitionError
from aiokafka.producer import sender as producer_sender
from aiokafka.producer.message_accumulator import MessageBatch
from aiokafka.producer.sender import TxnOffsetCommitHandler
from aiokafka.record.control_record import ABORT_MARKER, ControlRecord

# A transaction that follows another waits for that one's markers, which take a few milliseconds.
producer_sender.BACKOFF_OVERRIDE = 0.003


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


_note_offsets = TxnOffsetCommitHandler.handle_response
_TOPIC_IS_OUT_OF_REACH = (UnknownTopicOrPartitionError.errno, TopicAuthorizationFailedError.errno)


def _note_offsets_of_readable_topics(handler: Any, answer: Any) -> Any:
    """The group's offsets only inform monitors. aiokafka retries a deleted topic's for ever."""
    answer.errors = [
        (topic, [(number, 0 if code in _TOPIC_IS_OUT_OF_REACH else code) for number, code in codes])
        for topic, codes in answer.errors
    ]
    return _note_offsets(handler, answer)


TxnOffsetCommitHandler.handle_response = _note_offsets_of_readable_topics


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
