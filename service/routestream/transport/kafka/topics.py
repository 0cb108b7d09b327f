"""Creates the service's topics, and checks those that were there already."""

import asyncio
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import structlog
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import (
    InvalidConfigurationError,
    InvalidReplicationFactorError,
    InvalidRequestError,
    KafkaError,
    PolicyViolationError,
    TopicAlreadyExistsError,
    UnknownTopicOrPartitionError,
    for_code,
)
from aiokafka.partitioner import murmur2

from routestream.transport.interface import (
    JOURNAL,
    MAX_RECORD_BYTES,
    STATE,
    Unavailable,
    Unusable,
)
from routestream.transport.kafka.admin import Admin, Topic
from routestream.transport.kafka.cluster import RECORD_OVERHEAD_BYTES, Cluster
from routestream.transport.kafka.topic_settings import CONFIGS, DIRECTORY, FALLBACKS
from routestream_schemas import INPUT_TOPICS

__all__ = ["DIRECTORY", "TopicLayout", "create_topics", "partition_for", "prepare"]

_REFUSED_SETTINGS = (PolicyViolationError, InvalidConfigurationError, InvalidRequestError)
_KAFKA_MAX_MESSAGE_BYTES = 1_048_588

log = structlog.get_logger()


@dataclass(frozen=True)
class TopicLayout:
    """The service's own topics, as they were found."""

    partitions: int
    """Of the journal, and of the state."""
    record_limits: dict[str, int]
    topics: dict[str, Topic]
    """By their full names."""


@lru_cache(maxsize=4096)
def partition_for(key: bytes, partitions: int) -> int:
    """Place a key as Kafka's Java client does."""
    return int((murmur2(key) & 0x7FFFFFFF) % partitions)


async def create_topics(cluster: Cluster, admin: Admin) -> dict[str, int]:
    """Create the topics that are missing, and return how many partitions each has."""
    return {name: len(t.leaders) for name, t in (await _existing(cluster, admin)).items()}


async def prepare(cluster: Cluster, admin: Admin) -> TopicLayout:
    """Create what is missing. Raise `Unusable` for a topic that would lose events or state."""
    topics = await _existing(cluster, admin)
    journal, state = cluster.name(JOURNAL), cluster.name(STATE)
    count = len(topics[journal].leaders)
    if count != len(topics[state].leaders):
        raise Unusable(
            f"{journal} has {count} partitions and {state} has {len(topics[state].leaders)}; "
            "they must have the same number"
        )
    configs = await _configs(cluster, admin)
    for topic, policy in ((STATE, "compact"), (DIRECTORY, "compact"), (JOURNAL, "delete")):
        if (found := configs[topic].get("cleanup.policy", policy)) != policy:
            raise Unusable(
                f"the topic {cluster.name(topic)} has cleanup.policy={found}, "
                f"which would lose data; set it to {policy}"
            )
    limits = {}
    for topic, config in configs.items():
        most = int(config.get("max.message.bytes") or _KAFKA_MAX_MESSAGE_BYTES)
        limits[topic] = min(MAX_RECORD_BYTES, most - RECORD_OVERHEAD_BYTES)
        if topic not in INPUT_TOPICS and limits[topic] < 1_000_000:
            raise Unusable(
                f"the topic {cluster.name(topic)} needs a max.message.bytes of at least 1 MiB"
            )
    if topics[state].replicas == 1 and admin.broker_count > 1:
        log.warning(
            "the state has one replica, so its fleets stop when that broker does",
            topic=state,
            cure="set replication_factor or default.replication.factor before topics are created",
        )
    return TopicLayout(count, limits, topics)


async def _existing(cluster: Cluster, admin: Admin) -> dict[str, Topic]:
    names = [cluster.name(topic) for topic in CONFIGS]
    topics = await admin.topics(names)
    missing = {t: CONFIGS[t] for t in CONFIGS if not topics[cluster.name(t)].leaders}
    refused = await _create(cluster, admin, missing)
    for topic, error in refused.items():
        if not isinstance(error, _REFUSED_SETTINGS):
            raise _cannot_create(cluster, topic, error)
    await asyncio.gather(*(_create_as_allowed(cluster, admin, topic) for topic in refused))
    while not all(topic.leaders for topic in topics.values()):
        await asyncio.sleep(0.05)
        topics = await admin.topics(names)
    return topics


async def _create(
    cluster: Cluster,
    admin: Admin,
    configs: Mapping[str, Mapping[str, object]],
    *,
    validate_only: bool = False,
) -> dict[str, KafkaError]:
    """Return the error of each topic that is refused. Another instance may have been quicker."""
    if not configs:
        return {}
    settings = cluster.settings
    wanted = [
        (cluster.name(topic), 1 if topic == DIRECTORY else settings.partitions, config)
        for topic, config in configs.items()
    ]
    errors = await admin.create(wanted, settings.replication_factor, validate_only=validate_only)
    return {
        name.removeprefix(settings.topic_prefix): error
        for name, error in errors.items()
        if not isinstance(error, TopicAlreadyExistsError)
    }


async def _create_as_allowed(cluster: Cluster, admin: Admin, topic: str) -> None:
    """Find by dry runs what the cluster allows of each setting, create the topic, and say so."""
    wanted = CONFIGS[topic]
    needed = {name: value for name, value in wanted.items() if name not in FALLBACKS}
    allowed = dict(needed)
    for name in (name for name in wanted if name in FALLBACKS):
        for value in (wanted[name], *FALLBACKS[name].values):
            trial = {topic: allowed | {name: value}}
            if not await _create(cluster, admin, trial, validate_only=True):
                allowed[name] = value
                break
    if await _create(cluster, admin, {topic: allowed}):  # a dry run need not check everything
        allowed = needed
        if refused := await _create(cluster, admin, {topic: allowed}):
            raise _cannot_create(cluster, topic, refused[topic])
    for name, value in wanted.items():
        if allowed.get(name) != value:
            log.warning(
                "the cluster refused a topic setting",
                topic=cluster.name(topic),
                setting=name,
                wanted=value,
                used=allowed.get(name, "the cluster's default"),
                cost=FALLBACKS[name].cost,
            )


def _cannot_create(cluster: Cluster, topic: str, error: KafkaError) -> Unavailable:
    cause = f"cannot create the topic {cluster.name(topic)}: {error}"
    if isinstance(error, InvalidReplicationFactorError):
        cause += " (wait for the missing brokers, or set replication_factor)"
    return Unavailable(cause)


async def _configs(cluster: Cluster, admin: Admin) -> dict[str, dict[str, str]]:
    wanted = [ConfigResource(ConfigResourceType.TOPIC, cluster.name(topic)) for topic in CONFIGS]
    configs: dict[str, dict[str, str]] = {}
    while len(configs) < len(wanted):
        await asyncio.sleep(0.05 if configs else 0)
        (answer,) = await admin.describe_configs(wanted)
        for code, detail, _, name, entries in answer.resources:
            if code == UnknownTopicOrPartitionError.errno:  # this broker has yet to hear of it
                continue
            if code:
                raise Unavailable(f"cannot read the settings of {name}: {for_code(code)(detail)}")
            topic = name.removeprefix(cluster.settings.topic_prefix)
            configs[topic] = {entry[0]: entry[1] for entry in entries}
    return configs
