"""Fills a service's empty topics from a backup, in one transaction."""

import asyncio
from collections.abc import Iterator
from contextlib import suppress

from aiokafka import AIOKafkaProducer, TopicPartition
from aiokafka.errors import CoordinatorNotAvailableError, for_code

from routestream.transport.interface import (
    APPLIED_KEY,
    JOURNAL,
    STATE,
    Checkpoint,
    Unavailable,
    Unusable,
)
from routestream.transport.kafka import directory, offsets, patches, transactions
from routestream.transport.kafka.cluster import Cluster, failing_as
from routestream.transport.kafka.offsets import StoredOffsets
from routestream.transport.kafka.settings import KafkaSettings
from routestream.transport.kafka.store import Store, stored_offsets
from routestream.transport.kafka.topics import DIRECTORY, TopicLayout, partition_for, prepare
from routestream.transport.kafka.writer import Write, write
from routestream.transport.snapshot import Contents, InputTopic, check_empty

_TRANSACTION_S = 300


async def write_contents(settings: KafkaSettings, contents: Contents) -> None:
    """Store all of it, or none.

    Raises `Unusable` if the topics hold fleets, or a service is running on them.
    """
    cluster = Cluster(settings)
    async with Store(cluster) as store:
        transactions.check_offered(await cluster.reach())
        await store.connect()
        async with failing_as("preparing the topics", seconds=60):
            layout = await prepare(cluster, store.admin)
        # Starting it fences another restore, and aborts what an interrupted one left open.
        transactional_id = f"{cluster.group}-restore"
        producer = cluster.producer(transactional_id, _TRANSACTION_S)
        store.push_async_callback(patches.discard, producer)
        async with failing_as("starting a transaction"):
            await producer.start()

        states, _ = await store.states(layout.partitions)
        journals, _ = await store.journals(states, layout.topics[cluster.name(JOURNAL)])
        place = f"the store on Kafka ({cluster.name(STATE)} and {cluster.name(JOURNAL)})"
        check_empty(place, (key for state in states for key in state), any(journals))
        await _check_target(store, layout, contents)

        positions = await _positions(store, layout, stored_offsets(states))
        moved = await _resume_same_topics(store, positions, contents.inputs)
        listed = await store.directory()
        listing = Checkpoint(
            fleets=contents.fleets,
            removed_fleets=list(listed.fleets),
            unconfigured=dict.fromkeys(listed.unconfigured, 0),
        )
        try:
            async with failing_as("restoring", _TRANSACTION_S):
                await producer.begin_transaction()
                await _send_unread(producer, cluster, layout, moved)
                await write(producer, _writes(cluster, contents, positions))
                # Last, since instances read the directory uncommitted.
                entries = directory.records_of(listing)
                await write(producer, ((cluster.name(DIRECTORY), 0, *each) for each in entries))
                await producer.commit_transaction()
        except BaseException:
            await _abort(cluster, transactional_id)
            raise


async def _check_target(store: Store, layout: TopicLayout, contents: Contents) -> None:
    cluster, settings = store.cluster, store.cluster.settings
    async with failing_as("looking for running instances"):
        while True:
            with suppress(CoordinatorNotAvailableError):  # a new cluster has yet to make one
                (answer,) = await store.admin.describe_consumer_groups([cluster.group])
                (group,) = answer.to_object()["groups"]
                if not for_code(group["error_code"]).retriable:
                    break
            await asyncio.sleep(0.1)
    if group["members"]:
        raise Unusable("the service is running on these topics; stop every instance first")
    if "partitions" in settings.model_fields_set and settings.partitions != layout.partitions:
        raise Unusable(
            f"{cluster.name(JOURNAL)} exists with {layout.partitions} partitions, not "
            f"{settings.partitions}; delete it and {cluster.name(STATE)}, or use another prefix"
        )
    sizes = {
        STATE: (len(key.encode()) + len(value) for _, key, value in contents.state),
        JOURNAL: (len(fleet_id.encode()) + len(value) for fleet_id, value in contents.journal),
    }
    for topic, found in sizes.items():
        if (largest := max(found, default=0)) > layout.record_limits[topic]:
            raise Unusable(
                f"the backup has a record of {largest} bytes, and {cluster.name(topic)} takes "
                f"{layout.record_limits[topic]}; raise its max.message.bytes"
            )


async def _positions(
    store: Store, layout: TopicLayout, earlier: list[StoredOffsets]
) -> list[StoredOffsets]:
    """Begin each journal at its end, and keep what a service without fleets has read here."""
    partitions = store.partitions(JOURNAL, layout.partitions)
    ends = await store.ends.of(partitions)
    for partition, position in zip(partitions, earlier, strict=True):
        position.partitions, position.journal = layout.partitions, ends[partition]
        position.topic_ids[partition.topic] = layout.topics[partition.topic].id
    return earlier


async def _resume_same_topics(
    store: Store, positions: list[StoredOffsets], inputs: list[InputTopic]
) -> list[InputTopic]:
    """Set the offsets of each input that is the very topic that was backed up. Return the rest."""
    names = [store.cluster.name(topic.role) if topic.role else topic.name for topic in inputs]
    found, others = await store.topics(names), []
    for name, topic in zip(names, inputs, strict=True):
        if name not in found or store.identity(name, found[name]) != topic.identity:
            others.append(topic)
            continue
        for position in positions:
            position.forget(name)
            position.topic_ids[name] = found[name].id
        for number, offset in topic.offsets.items():
            positions[number % len(positions)].inputs[TopicPartition(name, number)] = offset
    return others


async def _send_unread(
    producer: AIOKafkaProducer, cluster: Cluster, layout: TopicLayout, inputs: list[InputTopic]
) -> None:
    """Copy the records that waited in other input topics, in their order and with their times."""
    sends = []
    for topic in (topic for topic in inputs if topic.role):
        name = cluster.name(topic.role or "")
        for record in topic.unread:
            number = record.partition % len(layout.topics[name].leaders)
            sent_ms = round(record.timestamp * 1000) if record.timestamp else None
            sends.append(await producer.send(name, record.value, record.key, number, sent_ms))
    await asyncio.gather(*sends)


def _writes(
    cluster: Cluster, contents: Contents, positions: list[StoredOffsets]
) -> Iterator[Write]:
    state, journal, count = cluster.name(STATE), cluster.name(JOURNAL), len(positions)
    for fleet_id, key, value in contents.state:
        yield state, partition_for(fleet_id.encode(), count), key.encode(), value
    for fleet_id, value in contents.journal:
        yield journal, partition_for(fleet_id.encode(), count), fleet_id.encode(), value
    for number, position in enumerate(positions):
        yield state, number, offsets.KEY, position.encode()
        yield state, number, APPLIED_KEY.encode(), None


async def _abort(cluster: Cluster, transactional_id: str) -> None:
    """End the open transaction now, rather than let it hide the topics until it times out."""
    successor = cluster.producer(transactional_id)
    with suppress(Unavailable):
        async with failing_as("aborting", seconds=5):
            await successor.start()
    await patches.discard(successor)
