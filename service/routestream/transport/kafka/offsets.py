"""How far a partition's owner has read. It is stored beside the state, in the same commit."""

from dataclasses import dataclass, field
from typing import Self

import orjson
from aiokafka import TopicPartition

KEY = b"position"


@dataclass
class StoredOffsets:
    """The offsets from which a recovery reads the journal and the inputs."""

    partitions: int
    """How many the journal had. With another number, fleets would hash away from their state."""
    journal: int = 0
    inputs: dict[TopicPartition, int] = field(default_factory=dict)
    """A partition that is not listed is read from offset 0, if its topic is in `topic_ids`."""
    topic_ids: dict[str, str | None] = field(default_factory=dict)
    """Every topic that has been given its starting offsets, with its id if that is known."""
    lists_topics: bool = True
    """False in format 1, which has no `topic_ids` and read every topic from its start."""

    def forget(self, topic: str) -> None:
        """Drop the offsets of an input topic."""
        self.inputs = {tp: offset for tp, offset in self.inputs.items() if tp.topic != topic}

    def encode(self) -> bytes:
        """Return the state record."""
        fields = {
            "partitions": self.partitions,
            "journal": self.journal,
            "inputs": [[*partition, offset] for partition, offset in self.inputs.items()],
        }
        return orjson.dumps(fields | {"topics": self.topic_ids} if self.lists_topics else fields)

    @classmethod
    def decode(cls, data: bytes) -> Self:
        """Read a state record of any format."""
        fields = orjson.loads(data)
        inputs = {TopicPartition(topic, number): at for topic, number, at in fields["inputs"]}
        topic_ids = fields.get("topics", {})
        return cls(fields["partitions"], fields["journal"], inputs, topic_ids, "topics" in fields)
