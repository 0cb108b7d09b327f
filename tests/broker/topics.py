"""Reads and changes topics from outside, as an operator's tools would."""

import asyncio
from contextlib import asynccontextmanager

from aiokafka import TopicPartition
from aiokafka.admin import NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import KafkaError
from aiokafka.protocol.metadata import MetadataRequest

from routestream.transport.kafka.client import client_of
from routestream.transport.kafka.cluster import Cluster
from routestream.transport.kafka.reader import Reader, end_offsets
from routestream.transport.kafka.topic_settings import CONFIGS
from routestream.transport.kafka.writer import Writer
from tests.broker.waiting import until

EAGER_COMPACTION = {
    "cleanup.policy": "compact",
    "segment.ms": 100,
    "min.cleanable.dirty.ratio": 0,
    "delete.retention.ms": 100,
}


@asynccontextmanager
async def admin_of(settings):
    admin = Cluster(settings).admin()
    await admin.start()
    try:
        yield admin
    finally:
        await admin.close()


async def partition_counts(admin, names):
    return {name: len(t.leaders) for name, t in (await admin.topics(names)).items() if t.leaders}


async def create(settings, topic, partitions=1, **configs):
    """Create a topic under the prefix, and return its full name."""
    name = settings.topic_prefix + topic
    configs = {key.replace("_", "."): str(value) for key, value in configs.items()}
    async with admin_of(settings) as admin:
        await admin.create_topics([NewTopic(name, partitions, 1, topic_configs=configs)])
        await until(lambda: partition_counts(admin, [name]))
    return name


async def delete(settings, topic):
    name = settings.topic_prefix + topic
    async with admin_of(settings) as admin:
        await admin.delete_topics([name])

        async def gone():
            return not await partition_counts(admin, [name])

        await until(gone)


async def produce(settings, topic, *values, partition=0):
    writer = Writer(Cluster(settings))
    await writer.write((settings.topic_prefix + topic, partition, b"any", v) for v in values)
    await writer.close()


async def expire(settings, topic, before, partition=0):
    """Move a partition's start, as retention does."""
    async with admin_of(settings) as admin:
        await admin.delete_before(TopicPartition(settings.topic_prefix + topic, partition), before)


async def settings_of(settings, topic):
    async with admin_of(settings) as admin:
        resource = ConfigResource(ConfigResourceType.TOPIC, settings.topic_prefix + topic)
        (answer,) = await admin.describe_configs([resource])
    return {name: value for name, value, *_ in answer.resources[0][4]}


async def configure(settings, topic, configs):
    """Replace all of a topic's settings."""
    configs = {name: str(value) for name, value in configs.items()}
    async with admin_of(settings) as admin:
        resource = ConfigResource(ConfigResourceType.TOPIC, settings.topic_prefix + topic, configs)
        (answer,) = await admin.alter_configs([resource])
    assert [error for error, *_ in answer.resources] == [0]


async def records_of(settings, topic, **options):
    """Return all that a `read_committed` subscriber gets from a topic."""
    cluster = Cluster(settings)
    name = cluster.name(topic)
    async with admin_of(settings) as admin:
        count = (await partition_counts(admin, [name]))[name]
    partitions = [TopicPartition(name, number) for number in range(count)]
    records, reader = [], Reader(cluster, bulk=True, **options)
    try:
        await reader.start(dict.fromkeys(partitions, 0))
        await reader.read_to(await end_offsets(cluster, partitions), records.append)
    finally:
        await reader.close()
    return records


async def until_in_sync(settings, brokers):
    """Wait until just these brokers are the in-sync replicas of all the service's partitions."""
    cluster, nodes = Cluster(settings), {broker.node_id for broker in brokers}
    names = ["__consumer_offsets", "__transaction_state", *map(cluster.name, CONFIGS)]
    request = MetadataRequest(names, allow_auto_topic_creation=False)
    alive = settings.model_copy(update={"kafka": brokers[0].address})
    async with admin_of(alive) as admin:

        async def in_sync():
            await asyncio.sleep(0.2)
            try:
                answer = await client_of(admin).send(brokers[0].node_id, request)
            except KafkaError:
                return False
            found = [each for topic in answer.to_object()["topics"] for each in topic["partitions"]]
            return found and all(set(each["isr"]) == nodes for each in found)

        await until(in_sync, seconds=240)
