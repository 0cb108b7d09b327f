"""Reads a consistent snapshot of a service's topics, whether or not the service is running.

One partition's transaction writes to the journals of others, so no moment can be read at once.
Instead each step reads what is at least as new as the step before:

1. The state of every partition.
2. The journal, which so holds all that this state has applied.
3. The state again, for its input offsets alone, which so cover all of that journal.
4. The rest of the journal, which so holds every input below those offsets, and perhaps some more.
"""

from aiokafka import ConsumerRecord, TopicPartition

from routestream.transport.interface import JOURNAL, STATE, Unavailable, Unusable
from routestream.transport.kafka import offsets
from routestream.transport.kafka.cluster import Cluster
from routestream.transport.kafka.offsets import StoredOffsets
from routestream.transport.kafka.partition import as_record
from routestream.transport.kafka.reader import Reader
from routestream.transport.kafka.settings import KafkaSettings
from routestream.transport.kafka.store import Store, stored_offsets
from routestream.transport.snapshot import InputTopic, Snapshot, StoredPartition
from routestream_schemas import INPUT_TOPICS

_TRIES = 5


async def read_snapshot(settings: KafkaSettings) -> Snapshot:
    """Return all that the service has stored or has yet to read. It writes nothing."""
    for _ in range(_TRIES):
        async with Store(Cluster(settings)) as store:
            await store.connect()
            if snapshot := await _read(store):
                return snapshot
    raise Unavailable("the service kept trimming its journal while it was read; try again")


async def _read(store: Store) -> Snapshot | None:
    """Return None if the service deleted journal records that the state, as read, still needs."""
    journal, state = store.cluster.name(JOURNAL), store.cluster.name(STATE)
    topics = await store.topics([journal, state])
    if missing := {journal, state} - topics.keys():
        raise Unusable(f"there is no topic {max(missing)} to back up; check --topic-prefix")
    count = len(topics[state].leaders)
    partitions = store.partitions(JOURNAL, count)
    starts = await store.boundaries(partitions, "start")

    latest, catch_up_states = await store.states(count)
    states = [dict(each) for each in latest]
    journals, catch_up_journals = await store.journals(states, topics[journal])
    overlaps = [records[-1].offset + 1 if records else 0 for records in journals]
    await catch_up_states()
    await catch_up_journals()

    needed = [position.journal for position in stored_offsets(states)]
    for partition, start in (await store.boundaries(partitions, "start")).items():
        records = journals[partition.partition]
        first_read = records[0].offset if records else start
        if start > starts[partition] and first_read > needed[partition.partition] < start:
            return None
    for each in states:
        each.pop(offsets.KEY.decode(), None)
    return Snapshot(
        list(map(StoredPartition, states, journals, overlaps, strict=True)),
        sorted((await store.directory()).fleets),
        await _inputs(store, stored_offsets(latest)),
    )


async def _inputs(store: Store, positions: list[StoredOffsets]) -> list[InputTopic]:
    roles = {store.cluster.name(role): role for role in INPUT_TOPICS}
    names = {name for position in positions for name in position.topic_ids}
    names |= {partition.topic for position in positions for partition in position.inputs}
    inputs = {}
    for name, topic in (
        await store.topics({*names, *roles} - {store.cluster.name(JOURNAL)})
    ).items():
        read = {
            partition.partition: offset
            for position in positions
            for partition, offset in position.inputs.items()
            if partition.topic == name and position.topic_ids.get(name) in (None, topic.id)
        }
        starts = {number: read.get(number, 0) for number in topic.leaders}
        inputs[name] = InputTopic(name, roles.get(name), store.identity(name, topic), starts)
    await _add_unread(store, {name: topic for name, topic in inputs.items() if topic.role})
    return list(inputs.values())


async def _add_unread(store: Store, topics: dict[str, InputTopic]) -> None:
    def note(record: ConsumerRecord) -> None:
        if record.value is not None:
            topics[record.topic].unread.append(as_record(record))

    starts = {
        TopicPartition(name, number): offset
        for name, topic in topics.items()
        for number, offset in topic.offsets.items()
    }
    if starts:
        reader = Reader(store.cluster, bulk=True)
        store.push_async_callback(reader.close)
        await reader.start(starts)
        # Not the true ends: a producer may keep its transaction open for minutes.
        await reader.read_to(await store.boundaries(starts, "stable"), note)
