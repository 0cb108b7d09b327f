"""Hands committed outputs to those in this process who follow them."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterable
from typing import Literal, Self

from routestream_schemas import Output

MAX_QUEUED = 20_000

Ending = Literal["overflow", "moved", "stopped"]


class Subscription:
    """An async iterator of outputs. It ends, with the cause in `ended`, rather than skip one."""

    def __init__(self, fleet_id: str | None, on_end: Callable[[Subscription], None]) -> None:
        self.fleet_id = fleet_id
        self.ended: Ending | None = None
        self._on_end = on_end
        self._outputs: deque[Output] = deque()
        self._arrived = asyncio.Event()

    def drain(self) -> list[Output]:
        """Take what is there, without waiting."""
        outputs = list(self._outputs)
        self._outputs.clear()
        return outputs

    def put(self, output: Output) -> None:
        """Queue an output, or end the subscription if its reader is too far behind."""
        if len(self._outputs) >= MAX_QUEUED:
            self.end("overflow")
        elif self.ended is None:
            self._outputs.append(output)
            self._arrived.set()

    def end(self, ending: Ending) -> None:
        """End the subscription. What is queued can still be read."""
        if self.ended is None:
            self.ended = ending
            self._arrived.set()
            self._on_end(self)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.end("stopped")

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Output:
        while not self._outputs:
            if self.ended is not None:
                raise StopAsyncIteration
            self._arrived.clear()
            await self._arrived.wait()
        return self._outputs.popleft()


class Subscriptions:
    """The open subscriptions of one instance."""

    def __init__(self) -> None:
        self._partitions: dict[Subscription, int | None] = {}

    def add(self, fleet_id: str | None, partition: int | None) -> Subscription:
        """Subscribe to one fleet on its partition, or with None to all."""
        subscription = Subscription(fleet_id, self._remove)
        self._partitions[subscription] = partition
        return subscription

    def publish(self, outputs: Iterable[Output]) -> None:
        """Give committed outputs to those who follow their fleets."""
        for subscription in list(self._partitions):
            for output in outputs:
                if subscription.fleet_id in (None, output.fleet_id):
                    subscription.put(output)

    def lose(self, partition: int) -> None:
        """End those that could now miss an output, or never hear of a commit that did succeed."""
        for subscription, followed in list(self._partitions.items()):
            if followed in (None, partition):
                subscription.end("moved")

    def stop(self) -> None:
        """End every subscription."""
        for subscription in list(self._partitions):
            subscription.end("stopped")

    def _remove(self, subscription: Subscription) -> None:
        del self._partitions[subscription]
