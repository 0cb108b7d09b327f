"""What only the Kafka transport has: input topics, several instances, and aiokafka's defects."""

import asyncio

import pytest
from aiokafka import TopicPartition
from aiokafka.admin import NewPartitions
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import MessageSizeTooLargeError

from routestream.transport.interface import (
    JOURNAL,
    STATE,
    Checkpoint,
    Entry,
    Message,
    Unavailable,
    Unusable,
)
from routestream.transport.kafka import nudge
from routestream.transport.kafka.cluster import Cluster
from routestream.transport.kafka.topics import DIRECTORY
from tests.broker.topics import admin_of, create, partition_counts, produce, records_of
from tests.broker.waiting import until
from tests.transport.logs import Log, acquired, take


@pytest.fixture
def log(kafka, topic_prefix):
    return Log(kafka=kafka, topic_prefix=topic_prefix)


async def test_inputs_count_as_read_only_once_committed(log):
    await create(log.settings, "customer-requests", partitions=3)
    for number, values in enumerate([[b"a"], [b"b"], [None, b"c"]]):
        await produce(log.settings, "customer-requests", *values, partition=number)
    async with log.opened() as transport:
        async with acquired(transport) as owned:
            await take(owned, 3, "inputs")
        async with acquired(transport) as owned:
            assert sorted(r.value for r in await take(owned, 3, "inputs")) == [b"a", b"b", b"c"]
            await owned.commit(Checkpoint())
        await produce(log.settings, "customer-requests", b"d", partition=1)
        async with acquired(transport) as owned:
            assert [r.value for r in await take(owned, 1, "inputs")] == [b"d"]


async def test_a_feed_topic_that_appears_later_is_read(log):
    async with (
        log.opened([log.settings.topic_prefix + "tracker"]) as transport,
        acquired(transport) as owned,
    ):
        topic = await create(log.settings, "tracker")
        await produce(log.settings, "tracker", b"fix")

        async def noticed():
            await owned.maintain()
            return (topic, 0) in owned.lag()

        await until(noticed)
        assert [r.value for r in await take(owned, 1, "inputs")] == [b"fix"]


async def test_maintenance_deletes_applied_events_and_tells_lag_monitors(log):
    async with log.opened() as transport, acquired(transport) as owned:
        await transport.append([Entry("f", b"applied"), Entry("f", b"waiting")])
        _, waiting = await take(owned, 2)
        await owned.commit(Checkpoint(resume_at=waiting.offset))
        await owned.maintain()
    assert [record.value for record in await records_of(log.settings, JOURNAL)] == [b"waiting"]
    async with admin_of(log.settings) as admin:
        offsets = await admin.list_consumer_group_offsets(Cluster(log.settings).group)
    assert offsets[TopicPartition(waiting.topic, 0)].offset == waiting.offset


async def test_aiokafka_alone_commits_a_transaction_that_lost_a_record(log):
    """Why a commit waits for each send. When this fails, aiokafka has mended it."""
    topic = await create(log.settings, "small", max_message_bytes=1000)
    async with Cluster(log.settings).producer(topic) as producer:
        await producer.begin_transaction()
        await (await producer.send(topic, b"kept"))
        refused = await producer.send(topic, b"x" * 2000)
        await producer.commit_transaction()
    assert isinstance(refused.exception(), MessageSizeTooLargeError)
    assert [record.value for record in await records_of(log.settings, "small")] == [b"kept"]


async def test_a_commit_with_a_record_that_the_broker_refuses_stores_nothing(log):
    async with log.opened() as transport:
        async with acquired(transport) as owned:
            outputs = [
                Message("request-status", "k", b"x"),
                Message("dead-letters", "k", b"x" * 2**21),
            ]
            with pytest.raises(Unavailable, match="MessageSizeTooLarge"):
                await owned.commit(Checkpoint(outputs=outputs, state={"a": b"1"}))
        async with acquired(transport) as owned:
            assert owned.state == {}
    assert await log.outputs("request-status") == []


async def test_instances_share_the_partitions_and_know_each_other(kafka, topic_prefix):
    log = Log(kafka=kafka, topic_prefix=topic_prefix, partitions=2)
    async with log.opened() as first:
        first.join("http://first")
        async with log.opened() as second:
            second.join("http://second")
            await until(lambda: len(first.assignment or ()) == len(second.assignment or ()) == 1)
            assert first.assignment | second.assignment == {0, 1}
            (number,) = second.assignment
            async with acquired(second, number) as owned:
                await owned.commit(Checkpoint(fleets=["north/east"]))
            await until(lambda: "north/east" in first.fleets())
            assert first.owner_of(number) == "http://second"
        await until(lambda: first.assignment == {0, 1})


@pytest.mark.parametrize(
    ("topic", "configs", "cause"),
    [
        (STATE, {"cleanup_policy": "delete"}, "cleanup.policy=delete.*set it to compact"),
        (JOURNAL, {"cleanup_policy": "compact"}, "cleanup.policy=compact.*set it to delete"),
        (JOURNAL, {"partitions": 3}, "has 3 partitions.*must have the same number"),
        ("dead-letters", {"max_message_bytes": 1000}, "max.message.bytes"),
    ],
)
async def test_a_topic_that_would_lose_data_is_refused(log, topic, configs, cause):
    await create(log.settings, topic, **configs)
    with pytest.raises(Unusable, match=cause):
        async with log.opened():
            pass


@pytest.mark.parametrize("topic", ["route-updates", "request-status"])
async def test_compaction_spares_what_a_subscriber_may_not_have_read_yet(log, topic):
    name = log.settings.topic_prefix + topic
    wanted = ConfigResource(ConfigResourceType.TOPIC, name, {"min.compaction.lag.ms": None})
    async with log.opened(), admin_of(log.settings) as admin:
        (answer,) = await admin.describe_configs([wanted])
    assert answer.resources[0][4][0][1] == "3600000"


async def test_state_is_refused_once_partitions_were_added(log):
    names = [log.settings.topic_prefix + topic for topic in (JOURNAL, STATE)]
    async with log.opened() as transport, acquired(transport) as owned:
        await owned.commit(Checkpoint())
    async with admin_of(log.settings) as admin:
        await admin.create_partitions({name: NewPartitions(2) for name in names})

        async def grown():
            counts = await partition_counts(admin, names)
            return all(counts[name] == 2 for name in names)

        await until(grown)
    async with log.opened() as transport:
        with pytest.raises(Unusable, match="stored under 1; that number cannot change"):
            async with acquired(transport):
                pass


async def test_nudging_a_coordinator_commits_under_another_id_and_lists_nothing(log, monkeypatch):
    monkeypatch.setattr(nudge, "EVERY_S", 0.05)
    async with log.opened() as transport, acquired(transport) as owned:
        async with admin_of(log.settings) as admin:
            own_id = f"{transport.cluster.group}-0"
            nudging = asyncio.create_task(nudge.keep_nudging(transport.cluster, admin, own_id))

            async def nudged():
                return b"nudge" in {each.key for each in await records_of(log.settings, DIRECTORY)}

            await until(nudged)
            nudging.cancel()
            await asyncio.wait([nudging])
        await owned.commit(Checkpoint(fleets=["north"]))  # it was not fenced
        assert set(transport.fleets()) == {"north"}
