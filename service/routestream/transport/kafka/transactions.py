"""Names what is wrong with a cluster's transactions: it has none, or one of them hangs."""

from collections.abc import Collection, Mapping

from aiokafka import TopicPartition
from aiokafka.errors import (
    CoordinatorNotAvailableError,
    InvalidRequestError,
    UnsupportedForMessageFormatError,
    UnsupportedVersionError,
)

from routestream.transport.interface import Stall, Unavailable, Unusable

# The service's transactions time out after 15 s, and a broker looks for those every 10 s.
OWN_PATIENCE_S = 45.0
# Other producers' transactions time out after 60 s by default.
INPUT_PATIENCE_S = 90.0

# InitProducerId, AddPartitionsToTxn, AddOffsetsToTxn, EndTxn and TxnOffsetCommit.
_API_KEYS = frozenset({22, 24, 25, 26, 28})
_REFUSALS = (InvalidRequestError, UnsupportedForMessageFormatError, UnsupportedVersionError)
_NO_TRANSACTIONS = (
    "this Kafka cluster has no transactions, which the service needs to apply each event exactly "
    "once (Azure Event Hubs Standard has no transactions); use another cluster, or run embedded"
)


def check_offered(api_keys: frozenset[int]) -> None:
    """Raise `Unusable` unless a broker offers every request that a transaction needs."""
    if not api_keys >= _API_KEYS:
        raise Unusable(_NO_TRANSACTIONS)


def explain_failed_start(cause: BaseException | None, coordinator_error: int) -> None:
    """Raise a clearer error for a transactional producer that did not start, if there is one."""
    if isinstance(cause, _REFUSALS) or coordinator_error in (each.errno for each in _REFUSALS):
        raise Unusable(_NO_TRANSACTIONS)
    if coordinator_error == CoordinatorNotAvailableError.errno:
        raise Unavailable(
            "the cluster has no transaction coordinator; it needs as many brokers up as its "
            "transaction.state.log.replication.factor, which is 3 by default"
        )


class HangingTransactions:
    """Finds the partitions whose last stable offset stands still below their end."""

    def __init__(self, inputs: Collection[str], essential: Collection[str]) -> None:
        self.stalls: list[Stall] = []
        self._inputs = inputs
        self._essential = essential
        self._held: dict[TopicPartition, tuple[int, float]] = {}
        """The last stable offset of each partition with an open transaction, and since when."""

    def update(
        self, ends: Mapping[TopicPartition, int], stable: Mapping[TopicPartition, int], now: float
    ) -> None:
        """Take in the partitions' ends, and their last stable offsets as read after those."""
        held = {}
        for partition, offset in stable.items():
            if offset < ends.get(partition, 0):
                earlier = self._held.get(partition)
                held[partition] = earlier if earlier and earlier[0] == offset else (offset, now)
        self._held = held
        self.stalls = [
            self._stall(partition, offset)
            for partition, (offset, since) in held.items()
            if now - since >= self._patience_s(partition.topic)
        ]

    def _patience_s(self, topic: str) -> float:
        return INPUT_PATIENCE_S if topic in self._inputs else OWN_PATIENCE_S

    def _stall(self, partition: TopicPartition, offset: int) -> Stall:
        topic, number = partition
        detail = (
            f"a hanging transaction has hidden {topic}, partition {number}, from offset {offset} "
            f"on for over {self._patience_s(topic):.0f} s; if its producer is gone, end it with "
            f"`kafka-transactions.sh --bootstrap-server BROKER abort --topic {topic} "
            f"--partition {number} --start-offset {offset}`"
        )
        return Stall(topic, number, "hanging_transaction", topic in self._essential, detail)
