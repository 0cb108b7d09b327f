"""Finds a broker that answers. A frozen one accepts connections and then says nothing."""

import asyncio
import random
from collections.abc import Awaitable, Callable, Iterable, Mapping
from typing import Any, NamedTuple

from aiokafka.conn import AIOKafkaConnection, collect_hosts, create_conn
from aiokafka.errors import KafkaConnectionError
from aiokafka.protocol.metadata import MetadataRequest

CONNECT_S = 10.0
_NEXT_ADDRESS_AFTER_S = 0.5


class Address(NamedTuple):
    """Where a broker listens."""

    host: str
    port: int

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


class Greeting(NamedTuple):
    """A broker's first answers."""

    metadata: Any
    api_keys: frozenset[int]


class NoAnswer(KafkaConnectionError):  # type: ignore[misc]
    """Every broker that was asked failed."""

    def __init__(self, causes: str) -> None:
        super().__init__(causes)
        self.causes = causes


async def first_answer[Target, T](
    targets: Iterable[Target], ask: Callable[[Target], Awaitable[T]], patience_s: float
) -> tuple[Target, T]:
    """Send a hedged request: ask the next target whenever one fails or is slow to answer."""
    waiting = list(targets)
    asked: dict[asyncio.Future[T], Target] = {}
    causes = []
    try:
        while waiting or asked:
            if waiting:
                target = waiting.pop(0)
                attempt: asyncio.Future[T] = asyncio.ensure_future(ask(target))
                attempt.add_done_callback(lambda ended: ended.cancelled() or ended.exception())
                asked[attempt] = target
            done, _ = await asyncio.wait(
                asked, timeout=patience_s if waiting else None, return_when="FIRST_COMPLETED"
            )
            for attempt in done:
                target = asked.pop(attempt)
                error = ConnectionAbortedError() if attempt.cancelled() else attempt.exception()
                if error is None:
                    return target, attempt.result()
                silent = isinstance(error, TimeoutError)
                cause = "no answer in time" if silent else str(error) or type(error).__name__
                causes.append(f"{target}: {cause}")
    finally:
        for attempt in asked:
            attempt.cancel()
    raise NoAnswer("; ".join(causes))


class Bootstrap:
    """The addresses of a cluster: those in the settings, and the brokers that it last listed."""

    def __init__(self, servers: str, access: Mapping[str, Any]) -> None:
        hosts = collect_hosts(servers, randomize=False)
        self._configured = [Address(host, port) for host, port, _ in hosts]
        self._access = access
        self._listed: list[Address] = []
        self._answered: list[Address] = []
        self._cluster_id: str | None = None

    async def connect(self, address: Address, **options: Any) -> AIOKafkaConnection:
        """Open a connection and sign in."""
        async with asyncio.timeout(CONNECT_S):
            return await create_conn(*address, client_id="routestream", **self._access, **options)

    async def greet(self) -> Greeting:
        """Ask the address that answered last, and then the others. Raises `NoAnswer`."""
        addresses = dict.fromkeys([*self._answered, *self._configured, *self._listed])
        address, greeting = await first_answer(addresses, self._greet, _NEXT_ADDRESS_AFTER_S)
        self._answered = [address]
        self._listed = [Address(host, port) for _, host, port, *_ in greeting.metadata.brokers]
        random.shuffle(self._listed)
        self._cluster_id = getattr(greeting.metadata, "cluster_id", None)
        return greeting

    async def _greet(self, address: Address) -> Greeting:
        connection = await self.connect(address, request_timeout_ms=CONNECT_S * 1000)
        try:
            metadata = await connection.send(MetadataRequest([]))
        finally:
            connection.close()
        if not metadata.brokers:  # aiokafka takes the refusal of an OAuth token for a success
            raise ConnectionError("it lists no brokers; is the token valid?")
        known = getattr(metadata, "cluster_id", None) == self._cluster_id
        if not known and address not in self._configured:
            raise ConnectionError("it now belongs to another cluster")
        return Greeting(metadata, frozenset(connection._versions))
