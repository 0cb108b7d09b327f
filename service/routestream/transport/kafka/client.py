"""The network client under every producer, consumer and admin client.

aiokafka's own waits 40 s for a frozen broker, and meanwhile can open no other connection. This one
asks another broker for metadata when an answer is slow, and fails every request to a broker as soon
as the cluster has dropped it. It also never creates a topic by asking about it, and never lists all
of a cluster's topics.
"""

import asyncio
import random
import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from aiokafka.client import AIOKafkaClient, ConnectionGroup
from aiokafka.conn import AIOKafkaConnection
from aiokafka.errors import KafkaConnectionError, KafkaError, NodeNotReadyError
from aiokafka.protocol.fetch import FetchRequest
from aiokafka.protocol.metadata import MetadataRequest

from routestream.transport.kafka.bootstrap import Address, Bootstrap, NoAnswer, first_answer
from routestream.transport.kafka.protocol import FetchByTopicId

_SLOW_S = 2.0
_NEXT_BROKER_AFTER_S = 1.0  # a request may wait half of this behind a fetch

_Link = tuple[int, ConnectionGroup]


class FailoverClient(AIOKafkaClient):  # type: ignore[misc]
    """An `AIOKafkaClient` that one silent broker cannot hold up. See `with_failover`."""

    topic_ids: Mapping[str, str | None]
    """Fetches name these topics by id, so they never read one that was made again."""

    def _set_up(self, bootstrap: Bootstrap) -> None:
        self.topic_ids = {}
        self._bootstrap = bootstrap
        self._connecting: dict[_Link, asyncio.Task[AIOKafkaConnection | None]] = {}
        self._answered: int | None = None
        self._refreshed: tuple[frozenset[str], float] = (frozenset(), 0)
        self._is_closed = False

    async def bootstrap(self) -> None:
        """Learn the cluster's brokers from the first that answers."""
        self.cluster.update_metadata((await self._bootstrap.greet()).metadata)
        self._sync_task = asyncio.create_task(self._md_synchronizer())

    async def close(self) -> None:
        """Close every connection, and open no more."""
        self._is_closed = True
        for task in self._connecting.values():
            task.cancel()
        await super().close()

    async def ask_any(self, request: Any) -> Any:
        """Return the first answer to a request that any broker can serve, and may serve twice."""
        nodes = [broker.nodeId for broker in self.cluster.brokers()]
        random.shuffle(nodes)
        self._answered, answer = await first_answer(
            nodes, lambda node: self.send(node, request), _NEXT_BROKER_AFTER_S
        )
        return answer

    def get_random_node(self) -> Any:
        """Return the broker that answered last, if the cluster still lists it."""
        if self._answered is not None and self.cluster.broker_metadata(self._answered):
            return self._answered
        return super().get_random_node()

    async def send(
        self, node_id: int, request: Any, *, group: ConnectionGroup = ConnectionGroup.DEFAULT
    ) -> Any:
        """Send a request to one broker, and return its answer."""
        with self._refreshing_while_slow():
            if not (self.topic_ids and isinstance(request, FetchRequest)):
                return await super().send(node_id, request, group=group)
            fetch = FetchByTopicId(request, self.topic_ids)
            answer = fetch.by_name(await super().send(node_id, fetch, group=group))
        if fetch.found_only_errors:  # the consumer would ask again at once
            await asyncio.sleep(self._retry_backoff)
        return answer

    async def coordinator_lookup(self, coordinator_type: int, coordinator_key: str) -> Any:
        """Find a coordinator. A lost connection is made retriable: else it kills a producer."""
        try:
            return await super().coordinator_lookup(coordinator_type, coordinator_key)
        except KafkaConnectionError as error:
            raise NodeNotReadyError(str(error)) from error

    async def _metadata_update(self, cluster: Any, topics: Collection[str] | None) -> bool:
        # A consumer asks without a pause for as long as one of its partitions has no leader.
        last_topics, last_at = self._refreshed
        if last_topics == frozenset(topics or ()):
            await asyncio.sleep(last_at + self._retry_backoff - time.monotonic())
        self._refreshed = (frozenset(topics or ()), time.monotonic())
        request = MetadataRequest(list(topics or ()), allow_auto_topic_creation=False)
        try:
            metadata = await self.ask_any(request)
        except NoAnswer:
            return False
        if not metadata.brokers:
            return False
        cluster.update_metadata(metadata)
        self._drop_unlisted_brokers()
        return True

    def _drop_unlisted_brokers(self) -> None:
        listed = {broker.nodeId for broker in self.cluster.brokers()}
        for (node, _), task in self._connecting.items():
            if node not in listed:
                task.cancel()
        for (node, _), connection in self._conns.items():
            if node not in listed:
                connection.close()

    async def _get_conn(
        self, node_id: int, *, group: ConnectionGroup = ConnectionGroup.DEFAULT, **_: object
    ) -> AIOKafkaConnection | None:
        link = (node_id, group)
        connection = self._conns.get(link)
        if connection is not None and connection.connected():
            return connection
        if self._is_closed:
            return None
        task = self._connecting.get(link)
        if task is None:
            task = self._connecting[link] = asyncio.create_task(self._connect(link))
            task.add_done_callback(lambda _: self._connecting.pop(link))
        with self._refreshing_while_slow():
            await asyncio.wait([task])
        return None if task.cancelled() else task.result()

    async def _connect(self, link: _Link) -> AIOKafkaConnection | None:
        try:
            if (broker := self.cluster.broker_metadata(link[0])) is None:
                raise NodeNotReadyError(link[0])
            self._conns[link] = await self._bootstrap.connect(
                Address(broker.host, broker.port),
                request_timeout_ms=self._request_timeout_ms,
                max_idle_ms=self._connections_max_idle_ms,
                on_close=self._on_connection_closed,
            )
        except OSError, KafkaError:
            self.force_metadata_update()
            return None
        return self._conns[link]

    @contextmanager
    def _refreshing_while_slow(self) -> Iterator[None]:
        timer: asyncio.TimerHandle

        def refresh() -> None:
            nonlocal timer
            self.force_metadata_update()
            timer = self._loop.call_later(_SLOW_S, refresh)

        timer = self._loop.call_later(_SLOW_S, refresh)
        try:
            yield
        finally:
            timer.cancel()


def client_of(owner: Any) -> FailoverClient:
    """Return the network client of a producer, a consumer or an admin client."""
    client: FailoverClient = getattr(owner, "client", None) or owner._client
    return client


def with_failover[T](owner: T, bootstrap: Bootstrap) -> T:
    """Turn the client that `owner` made for itself into a `FailoverClient`, before it starts."""
    client = client_of(owner)
    client.__class__ = FailoverClient
    client._set_up(bootstrap)
    return owner
