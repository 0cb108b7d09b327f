"""The settings that the service's topics are created with, and what to ask for if refused."""

from typing import NamedTuple

from routestream.transport.interface import JOURNAL, MAX_RECORD_BYTES, STATE
from routestream.transport.kafka.cluster import RECORD_OVERHEAD_BYTES
from routestream_schemas import INPUT_TOPICS

DIRECTORY = "routestream-directory"

_MIB = 1024 * 1024
_MINUTE_MS = 60_000
_HOUR_MS = 60 * _MINUTE_MS
_DAY_MS = 24 * _HOUR_MS

_LARGE = {"max.message.bytes": MAX_RECORD_BYTES + RECORD_OVERHEAD_BYTES}
# Only closed segments are compacted or deleted, so small ones keep a restore short.
_SMALL_SEGMENTS = {"segment.bytes": 32 * _MIB, "segment.ms": _HOUR_MS}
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
        "retention.ms": 30 * _DAY_MS,
    },
    "plan-metrics": {},
    "dead-letters": {},
    # No age may delete an accepted event. A partition's owner deletes what it has applied.
    JOURNAL: {"cleanup.policy": "delete", "retention.ms": -1, **_SMALL_SEGMENTS, **_LARGE},
    # A restore reads all that is not yet compacted, and every marker that is still kept.
    STATE: {**_COMPACTED, "segment.ms": _MINUTE_MS, "delete.retention.ms": 10 * _MINUTE_MS},
    DIRECTORY: _COMPACTED,
}


class Fallback(NamedTuple):
    """The values to try in turn for a refused setting, before leaving it to the broker."""

    values: tuple[object, ...]
    cost: str


_SLOW_CLEANING = "old records are cleaned later, so they take more disk and a restore reads more"
FALLBACKS = {
    "max.message.bytes": Fallback(
        (8 * _MIB, 4 * _MIB, 2 * _MIB),
        "an event that would make a larger record is refused as too_large",
    ),
    "segment.bytes": Fallback((50 * _MIB, 100 * _MIB), _SLOW_CLEANING),
    "segment.ms": Fallback((10 * _MINUTE_MS, 4 * _HOUR_MS, _DAY_MS), _SLOW_CLEANING),
    "delete.retention.ms": Fallback((), _SLOW_CLEANING),
    "min.compaction.lag.ms": Fallback(
        (), "a subscriber that is behind may find only the latest message of a key"
    ),
    "retention.ms": Fallback(
        (30 * _DAY_MS, 7 * _DAY_MS),
        "older records are deleted, even events that an outage has kept from being applied",
    ),
}
"""Every setting but `cleanup.policy`, without which a topic would lose data."""
