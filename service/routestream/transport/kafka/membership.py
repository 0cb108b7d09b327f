"""The consumer group through which instances share the journal's partitions."""

from collections.abc import Callable, Collection

from aiokafka import ConsumerRebalanceListener, TopicPartition

from routestream.transport.interface import JOURNAL
from routestream.transport.kafka import patches
from routestream.transport.kafka.cluster import Cluster, failing_as


class Membership(ConsumerRebalanceListener):  # type: ignore[misc]
    """Only decides who should own what; it reads nothing.

    Every rebalance revokes everything, but work goes on through it. That is safe because a new
    owner's transactional id fences the old one, and it spares restoring what did not move.
    """

    def __init__(self, cluster: Cluster, assign: Callable[[frozenset[int] | None], None]) -> None:
        session_ms = int(cluster.settings.session_timeout_s * 1000)
        self._assign = assign
        self._topic = cluster.name(JOURNAL)
        self._consumer = cluster.consumer(
            group_id=cluster.group,
            session_timeout_ms=session_ms,
            rebalance_timeout_ms=session_ms,
            heartbeat_interval_ms=session_ms // 8,
            request_timeout_ms=session_ms + 30_000,
        )

    async def run(self) -> None:
        """Stay in the group until cancelled. Raises `Unavailable`."""
        try:
            async with failing_as("joining the consumer group"):
                await self._consumer.start()
            self._consumer.subscribe([self._topic], listener=self)
            async with failing_as("staying in the consumer group", seconds=None):
                while True:
                    await self._consumer.getmany(timeout_ms=1000)
        finally:
            await patches.stop(self._consumer)

    def on_partitions_revoked(self, revoked: Collection[TopicPartition]) -> None:
        """Report that a rebalance has begun."""
        self._assign(None)

    def on_partitions_assigned(self, assigned: Collection[TopicPartition]) -> None:
        """Report the new assignment."""
        self._consumer.pause(*assigned)
        self._assign(frozenset(partition.partition for partition in assigned))
