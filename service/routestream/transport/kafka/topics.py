"""Creates the service's topics, and checks those that were there already."""

import asyncio
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from aiokafka.admin import NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import TopicAlreadyExistsError, for_code
from aiokafka.partitioner import murmur2

from routestream.transport.interface import (
    JOURNAL,
    MAX_RECORD_BYTES,
    STATE,
    Unavailable,
    Unusable,
)
from routestream.transport.kafka.cluster import RECORD_OVERHEAD_BYTES, Cluster
from routestream.transport.kafka.mends import Admin
from routestream_schemas import INPUT_TOPICS

DIRECTORY = "routestream-directory"

_HOUR_MS = 3_600_000
_LARGE = {"max.message.bytes": MAX_RECORD_BYTES + RECORD_OVERHEAD_BYTES}
# Only closed segments are compacted or deleted, so small ones keep a restore short.
_SMALL_SEGMENTS = {"segment.bytes": 32 * 1024 * 1024, "segment.ms": _HOUR_MS}
_COMPACTED = {"cleanup.policy": "compact", **_SMALL_SEGMENTS, **_LARGE}
# Else a subscriber that is seconds behind when a segment closes could miss a version.
_FOLLOWED = {**_COMPACTED, "min.compaction.lag.ms": _HOUR_MS}
CONFIGS: dict[str, dict[str, object]] = {
    **{topic: {} for topic in INPUT_TOPICS},
    "route-updates": _FOLLOWED,
    # Request ids never repeat, so compaction alone would keep every one for ever.
    "request-status": {
        **_FOLLOWED,
        "cleanup.policy": "compact,delete",
        "retention.ms": 30 * 24 * _HOUR_MS,
    },
    "plan-metrics": {},
    "dead-letters": {},
    # No age may delete an accepted event. A partition's holder deletes what it has applied.
    JOURNAL: {"cleanup.policy": "delete", "retention.ms": -1, **_SMALL_SEGMENTS, **_LARGE},
    # A restore reads all that is not yet compacted, and every marker that is still kept.
    STATE: {**_COMPACTED, "segment.ms": 60_000, "delete.retention.ms": 600_000},
    DIRECTORY: _COMPACTED,
}


@dataclass(frozen=True)
class TopicLayout:
    partitions: int
    """Of the journal, and of the state."""
    record_limits: dict[str, int]


@lru_cache(maxsize=4096)
def partition_for(key: bytes, partitions: int) -> int:
    """Place a key as Kafka's Java client does."""
    return int((murmur2(key) & 0x7FFFFFFF) % partitions)


async def partition_counts(admin: Admin, names: Iterable[str]) -> dict[str, int]:
    """Leave out the topics that do not exist."""
    topics = await admin.describe_topics(list(names))
    return {topic["topic"]: len(topic["partitions"]) for topic in topics if topic["partitions"]}


async def create_topics(cluster: Cluster, admin: Admin) -> dict[str, int]:
    """Create the topics that are missing, and return how many partitions each has."""
    names = [cluster.name(topic) for topic in CONFIGS]
    counts = await partition_counts(admin, names)
    missing = [topic for topic in CONFIGS if cluster.name(topic) not in counts]
    if not missing:
        return counts
    settings = cluster.settings
    brokers = len((await admin.describe_cluster())["brokers"])
    answer = await admin.create_topics(
        [
            NewTopic(
                cluster.name(topic),
                1 if topic == DIRECTORY else settings.partitions,
                settings.replication_factor or min(3, brokers),
                topic_configs={name: str(value) for name, value in CONFIGS[topic].items()},
            )
            for topic in missing
        ]
    )
    for name, code, *detail in answer.topic_errors:
        if code not in (0, TopicAlreadyExistsError.errno):
            raise Unavailable(f"cannot create the topic {name}: {for_code(code)(*detail)}")
    while len(counts) < len(names):
        await asyncio.sleep(0.05)
        counts = await partition_counts(admin, names)
    return counts


async def prepare(cluster: Cluster, admin: Admin) -> TopicLayout:
    """Create what is missing. Raise `Unusable` for a topic that would lose events or state."""
    counts = await create_topics(cluster, admin)
    journal, state = cluster.name(JOURNAL), cluster.name(STATE)
    if counts[journal] != counts[state]:
        raise Unusable(
            f"{journal} has {counts[journal]} partitions and {state} has {counts[state]}; "
            "they must have the same number"
        )
    configs = await _configs(cluster, admin)
    for topic, policy in ((STATE, "compact"), (DIRECTORY, "compact"), (JOURNAL, "delete")):
        if (found := configs[topic]["cleanup.policy"]) != policy:
            raise Unusable(
                f"the topic {cluster.name(topic)} has cleanup.policy={found}, "
                f"which would lose data; set it to {policy}"
            )
    limits = {
        topic: min(MAX_RECORD_BYTES, int(config["max.message.bytes"]) - RECORD_OVERHEAD_BYTES)
        for topic, config in configs.items()
    }
    for topic, limit in limits.items():
        if topic not in INPUT_TOPICS and limit < 1_000_000:
            raise Unusable(
                f"the topic {cluster.name(topic)} needs a max.message.bytes of at least 1 MiB"
            )
    return TopicLayout(counts[journal], limits)


async def _configs(cluster: Cluster, admin: Admin) -> dict[str, dict[str, str]]:
    wanted = [ConfigResource(ConfigResourceType.TOPIC, cluster.name(topic)) for topic in CONFIGS]
    configs = {}
    for answer in await admin.describe_configs(wanted):
        for code, detail, _, name, entries in answer.resources:
            if code:
                raise Unavailable(f"cannot read the settings of {name}: {for_code(code)(detail)}")
            topic = name.removeprefix(cluster.settings.topic_prefix)
            configs[topic] = {entry[0]: entry[1] for entry in entries}
    return configs
