"""How far a partition's holder has read. It is stored beside the state, in the same commit."""

from dataclasses import dataclass, field
from typing import Self

import orjson
from aiokafka import TopicPartition

KEY = b"position"


@dataclass
class StoredOffsets:
    partitions: int
    """How many the journal had. With another number, fleets would hash away from their state."""
    journal: int = 0
    inputs: dict[TopicPartition, int] = field(default_factory=dict)

    def encode(self) -> bytes:
        inputs = [[*partition, offset] for partition, offset in self.inputs.items()]
        return orjson.dumps(
            {"partitions": self.partitions, "journal": self.journal, "inputs": inputs}
        )

    @classmethod
    def decode(cls, data: bytes) -> Self:
        fields = orjson.loads(data)
        inputs = {TopicPartition(topic, number): at for topic, number, at in fields["inputs"]}
        return cls(fields["partitions"], fields["journal"], inputs)
