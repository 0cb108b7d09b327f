"""The versions of Kafka's requests that aiokafka lacks. On an older broker each falls back.

Metadata 12 and Fetch 13 (Kafka 3.1) carry topic ids, which tell a topic from an earlier one of the
same name. CreateTopics 4 (Kafka 2.4) lets the broker choose the replication factor.
"""

from collections.abc import Mapping, Sequence
from io import BytesIO
from typing import Any

from aiokafka.errors import UnknownTopicOrPartitionError
from aiokafka.protocol.admin import (
    CreateTopicsRequest,
    CreateTopicsRequest_v3,
    CreateTopicsResponse_v3,
)
from aiokafka.protocol.api import RequestStruct, Response
from aiokafka.protocol.fetch import FetchRequest, FetchResponse_v11
from aiokafka.protocol.metadata import MetadataRequest
from aiokafka.protocol.types import (
    Boolean,
    CompactArray,
    CompactBytes,
    CompactString,
    Int8,
    Int16,
    Int32,
    Int64,
    Schema,
)

NO_TOPIC_ID = "00" * 16
_WRONG_TOPIC_ID = (100, 103)  # UNKNOWN_TOPIC_ID and INCONSISTENT_TOPIC_ID

Versions = Mapping[int, tuple[int, int]]
"""The lowest and highest version that a broker takes, by API key."""


class _TopicId:
    @staticmethod
    def encode(value: str) -> bytes:
        return bytes.fromhex(value)

    @staticmethod
    def decode(data: BytesIO) -> str:
        return data.read(16).hex()

    repr = str


_TEXT = CompactString("utf-8")


def _fields(**fields: Any) -> Schema:
    return Schema(*fields.items(), tagged_fields=())


def _array(**fields: Any) -> CompactArray:
    return CompactArray(_fields(**fields))


def _offers(versions: Versions, request: Any) -> bool:
    lowest, highest = versions.get(request.API_KEY, (0, -1))
    return bool(lowest <= request.API_VERSION <= highest)


class _MetadataResponse12(Response):  # type: ignore[misc]
    API_KEY, API_VERSION = 3, 12
    SCHEMA = _fields(
        throttle_time_ms=Int32,
        brokers=_array(node_id=Int32, host=_TEXT, port=Int32, rack=_TEXT),
        cluster_id=_TEXT,
        controller_id=Int32,
        topics=_array(
            error_code=Int16,
            topic=_TEXT,
            topic_id=_TopicId,
            is_internal=Boolean,
            partitions=_array(
                error_code=Int16,
                partition=Int32,
                leader=Int32,
                leader_epoch=Int32,
                replicas=CompactArray(Int32),
                isr=CompactArray(Int32),
                offline_replicas=CompactArray(Int32),
            ),
            authorized_operations=Int32,
        ),
    )


class _MetadataRequest12(RequestStruct):  # type: ignore[misc]
    API_KEY, API_VERSION = 3, 12
    RESPONSE_TYPE = _MetadataResponse12
    SCHEMA = _fields(
        topics=_array(topic_id=_TopicId, name=_TEXT),
        allow_auto_topic_creation=Boolean,
        include_authorized_operations=Boolean,
    )


class MetadataWithTopicIds:
    """A request for the metadata of some topics, which creates none of them."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = list(names)

    def prepare(self, versions: Versions) -> Any:
        """Return the request in a version that the broker takes."""
        if not _offers(versions, _MetadataRequest12):
            return MetadataRequest(self._names, allow_auto_topic_creation=False).prepare(versions)
        return _MetadataRequest12([(NO_TOPIC_ID, name) for name in self._names], False, False)


class _FetchResponse13(Response):  # type: ignore[misc]
    API_KEY, API_VERSION = 1, 13
    SCHEMA = _fields(
        throttle_time_ms=Int32,
        error_code=Int16,
        session_id=Int32,
        topics=_array(
            topic_id=_TopicId,
            partitions=_array(
                partition=Int32,
                error_code=Int16,
                high_watermark=Int64,
                last_stable_offset=Int64,
                log_start_offset=Int64,
                aborted_transactions=_array(producer_id=Int64, first_offset=Int64),
                preferred_read_replica=Int32,
                records=CompactBytes,
            ),
        ),
    )


class _FetchRequest13(RequestStruct):  # type: ignore[misc]
    API_KEY, API_VERSION = 1, 13
    RESPONSE_TYPE = _FetchResponse13
    SCHEMA = _fields(
        replica_id=Int32,
        max_wait_ms=Int32,
        min_bytes=Int32,
        max_bytes=Int32,
        isolation_level=Int8,
        session_id=Int32,
        session_epoch=Int32,
        topics=_array(
            topic_id=_TopicId,
            partitions=_array(
                partition=Int32,
                current_leader_epoch=Int32,
                fetch_offset=Int64,
                last_fetched_epoch=Int32,
                log_start_offset=Int64,
                max_bytes=Int32,
            ),
        ),
        forgotten_topics=_array(topic_id=_TopicId, partitions=CompactArray(Int32)),
        rack_id=_TEXT,
    )


class FetchByTopicId:
    """One of aiokafka's fetches, sent with topic ids in place of names."""

    def __init__(self, request: FetchRequest, topic_ids: Mapping[str, str | None]) -> None:
        self.found_only_errors = False
        self._request = request
        self._ids = {name: topic_ids.get(name) for name, _ in request.topics}

    def prepare(self, versions: Versions) -> Any:
        """Return the request in a version that the broker takes."""
        request = self._request
        if not (_offers(versions, _FetchRequest13) and all(self._ids.values())):
            return request.prepare(versions)
        topics: list[object] = [
            (self._ids[name], [(n, -1, offset, -1, -1, most) for n, offset, most in wanted])
            for name, wanted in request.topics
        ]
        limits = (request._max_wait_ms, request._min_bytes, request._max_bytes)
        return _FetchRequest13(-1, *limits, request._isolation_level, 0, -1, topics, [], "")

    def by_name(self, answer: Any) -> Any:
        """Return the broker's answer in the form that aiokafka reads."""
        if not isinstance(answer, _FetchResponse13):
            return answer
        names = {topic_id: name for name, topic_id in self._ids.items()}
        topics = [
            (names[topic_id], [_as_version_11(*partition) for partition in partitions])
            for topic_id, partitions in answer.topics
        ]
        found = [partition for _, partitions in topics for partition in partitions]
        failed = answer.error_code or any(partition[1] for partition in found)
        self.found_only_errors = bool(failed) and not any(partition[-1] for partition in found)
        return FetchResponse_v11(0, answer.error_code, answer.session_id, topics)


def _as_version_11(number: int, code: int, *fields: Any) -> tuple[Any, ...]:
    *offsets, aborted, replica, records = fields
    code = UnknownTopicOrPartitionError.errno if code in _WRONG_TOPIC_ID else code
    return number, code, *offsets, aborted or [], replica, records or b""


class _CreateTopicsRequest4(RequestStruct):  # type: ignore[misc]
    API_KEY, API_VERSION = 19, 4
    RESPONSE_TYPE = CreateTopicsResponse_v3
    SCHEMA = CreateTopicsRequest_v3.SCHEMA


class CreateTopics:
    """A request to create topics, each a name, a number of partitions and its settings."""

    def __init__(
        self,
        topics: Sequence[tuple[str, int, Mapping[str, object]]],
        replicas: int | None,
        validate_only: bool,
    ) -> None:
        """With no number of `replicas` the broker chooses. One too old for that is asked for 3."""
        self._topics = topics
        self._replicas = replicas
        self._validate_only = validate_only

    def prepare(self, versions: Versions) -> Any:
        """Return the request in a version that the broker takes."""
        has_default = _offers(versions, _CreateTopicsRequest4)
        replicas = self._replicas or (-1 if has_default else 3)
        topics: list[object] = [
            (name, partitions, replicas, [], [(key, str(value)) for key, value in configs.items()])
            for name, partitions, configs in self._topics
        ]
        if has_default:
            return _CreateTopicsRequest4(topics, 30_000, self._validate_only)
        return CreateTopicsRequest(topics, 30_000, self._validate_only).prepare(versions)
