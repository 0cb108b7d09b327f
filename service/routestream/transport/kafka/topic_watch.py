"""Keeps track of which of the service's topics exist, and of those that are made again."""

import time
from collections import Counter
from collections.abc import Collection, Mapping

from aiokafka import TopicPartition
from aiokafka.errors import InvalidTopicError, TopicAuthorizationFailedError
from aiokafka.errors import UnknownTopicOrPartitionError as UnknownTopicError

from routestream.transport.interface import Stall, Unavailable
from routestream.transport.kafka.admin import Topic

# A broker may hear of a new topic a moment after the others.
_CHECKS_TO_BE_SURE = 3
_DENIED_FOR_S = 6.0
_ABSENT = (UnknownTopicError.errno, InvalidTopicError.errno)


class TopicWatch:
    """The topics as the brokers last described them. It does no I/O."""

    def __init__(self, inputs: Collection[str], written: Collection[str]) -> None:
        self.names = [*inputs, *written]
        self.inputs = inputs
        self.present: dict[str, Topic] = {}
        self._ids: dict[str, str | None] = {}
        self._retired_ids: set[str | None] = set()
        self._absent: Counter[str] = Counter()
        self._denied_at: dict[str, float] = {}

    def update(self, topics: Mapping[str, Topic]) -> None:
        """Take in an answer. Raises `Unavailable` if a topic that the service writes is gone."""
        for name, topic in topics.items():
            if topic.error_code == TopicAuthorizationFailedError.errno:
                self.deny(name)
            elif topic.error_code in _ABSENT:
                self._note_absent(name)
            elif topic.leaders and topic.id not in self._retired_ids:
                self._note_present(name, topic)

    def deny(self, name: str) -> None:
        """Note that ACLs have just kept the service from a topic."""
        self._denied_at[name] = time.monotonic()

    def is_absent(self, name: str) -> bool:
        """Say whether the last answer was that the topic does not exist."""
        return self._absent[name] > 0

    def partitions(self) -> list[TopicPartition]:
        """Return every partition of the topics that exist."""
        return [TopicPartition(name, n) for name, t in self.present.items() for n in t.leaders]

    def stalls(self, essential: Collection[str]) -> list[Stall]:
        """Return the topics that cannot be read. No fleet runs without the `essential` ones."""
        stalls = []
        for name, checks in self._absent.items():
            if checks >= _CHECKS_TO_BE_SURE:
                detail = f"the topic {name} does not exist; it will be read once it is created"
                stalls.append(Stall(name, 0, "topic_missing", False, detail))
        for name, at in self._denied_at.items():
            if time.monotonic() - at < _DENIED_FOR_S:
                detail = f"the service may not read the topic {name}; grant it Read there"
                stalls.append(Stall(name, 0, "not_authorized", name in essential, detail))
        return stalls

    def _note_absent(self, name: str) -> None:
        self._absent[name] += 1
        if self._absent[name] >= _CHECKS_TO_BE_SURE:
            self.present.pop(name, None)
            self._check_not_written(name)

    def _note_present(self, name: str, topic: Topic) -> None:
        earlier = self._ids.get(name)
        if earlier and topic.id and topic.id != earlier:
            self._retired_ids.add(earlier)
            self._check_not_written(name)
        elif topic.id and len(topic.leaders) < len(self.present.get(name, topic).leaders):
            return  # a topic never loses partitions, so this broker is behind
        self._ids[name] = topic.id or earlier
        self.present[name] = topic
        del self._absent[name]

    def _check_not_written(self, name: str) -> None:
        if name not in self.inputs:
            raise Unavailable(f"the topic {name} was deleted, and what it held is lost")
