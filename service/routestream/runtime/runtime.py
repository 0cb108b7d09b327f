"""One instance of the service, without its HTTP server."""

import asyncio
import threading
import time
from collections.abc import AsyncIterator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import asynccontextmanager, nullcontext, suppress
from typing import Self

import structlog

from routestream.dispatch import Fleet, Quote
from routestream.runtime.assignment import Assignment
from routestream.runtime.context import Context
from routestream.runtime.errors import OwnedElsewhere, UnknownFleet
from routestream.runtime.fleet_quota import FleetQuota
from routestream.runtime.history import read_history
from routestream.runtime.ingest import Ingest
from routestream.runtime.metrics import Metrics
from routestream.runtime.partition import Partition
from routestream.runtime.receipts import KEY_PREFIX, EventOutcome
from routestream.runtime.recording import Recorder
from routestream.runtime.searches import Searches
from routestream.runtime.settings import Settings
from routestream.runtime.submissions import Submissions
from routestream.runtime.subscriptions import Subscription
from routestream.runtime.unused_settings import (
    warn_of_other_partition_count,
    warn_of_unused_settings,
)
from routestream.transport.embedded import EmbeddedTransport
from routestream.transport.interface import Transport, Unavailable, Unusable
from routestream.transport.kafka.state_tail import StateTail
from routestream.transport.kafka.transport import KafkaTransport
from routestream.travel.roads import Roads
from routestream_schemas import Event, EventRejected, RequestCreated, Source
from routestream_solver import compile_kernels

_POLL_S = 0.02

log = structlog.get_logger()


class Runtime:
    """One instance of the service, as an async context manager.

    Entering it returns at once; it compiles, connects and restores in the background. Making or
    entering it raises a `ValueError`, such as `Unusable`, for settings that cannot work.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.url = settings.advertise_url
        """Where other instances reach this one. May be set before entering."""
        self.metrics = Metrics(settings)
        self._ingest = Ingest(settings, self.metrics)
        self._transport = transport = _transport(settings, self._ingest)
        self.roads = Roads(settings.osrm, settings.matrices)
        self._context = Context(
            settings,
            transport,
            self._ingest,
            FleetQuota(transport, settings.max_fleets),
            self.roads,
            Searches(settings),
            self.metrics,
            read_history(settings.history_file),
            Recorder(settings.record_dir, settings, self.metrics) if settings.record_dir else None,
        )
        self.metrics.watch(transport)
        self._assignment = Assignment(self._context)
        self._submissions = Submissions(self._context, self._assignment)
        self._tail = None
        if isinstance(transport, KafkaTransport):
            deliver = self._context.receipts.deliver_stored
            self._tail = StateTail(transport.cluster, KEY_PREFIX, deliver)
        self._has_connected = False
        self._phase: str | None = "starting"
        self._tasks: list[asyncio.Task[None]] = []

    async def __aenter__(self) -> Self:
        try:
            await self._transport.open()
        except BaseException:
            await self._close()
            raise
        warn_of_unused_settings(self.settings)
        duties = (self._work(), self._transport.run(self._on_transport_change))
        self._tasks = [asyncio.create_task(duty) for duty in duties]
        return self

    async def __aexit__(self, *_: object) -> None:
        self._phase = "stopping"
        self._context.subscriptions.stop()
        for task in self._tasks:  # in order: the last commits need the connection
            task.cancel()
            await asyncio.gather(task, return_exceptions=True)
        await self._close()

    @property
    def not_ready(self) -> str | None:
        """Why this instance cannot serve, if it cannot."""
        if any(task.done() for task in self._tasks):
            return "stopping"
        if problem := self._phase or self._transport.problem:
            return problem
        # Whoever owns the partition: this instance would accept events that no one can apply.
        blocked = (stall.detail for stall in self._transport.stalls() if stall.blocks_fleets)
        return next(blocked, None) or self._assignment.waiting_for()

    async def wait_ready(self) -> None:
        """Wait until `not_ready` is None."""
        while self.not_ready:
            await self._pause()

    async def wait_failed(self) -> None:
        """Raise what ends the runtime, such as `Unusable`, if anything ever does."""
        done, _ = await asyncio.wait(self._tasks, return_when=asyncio.FIRST_COMPLETED)
        done.pop().result()

    def now(self) -> float:
        """Return the wall clock's time, in epoch seconds."""
        return time.time()

    def decode(self, message: object, source: Source | None = None) -> Event | EventRejected:
        """Read one input as this instance's clock requires. Never raises."""
        return self._ingest.decode(message, source)

    def check_room(self, event: Event) -> EventRejected | None:
        """Refuse at once an event of a new fleet past `max_fleets`, as its worker would later."""
        return self._context.quota.refusal(event, self.now())

    async def submit(
        self,
        events: Sequence[Event],
        sources: Sequence[Source | None] | None = None,
        rejections: Sequence[EventRejected] = (),
    ) -> None:
        """Return once the events are durable. Raises `Overloaded` or `Unavailable`."""
        await self._submissions.submit(events, sources, rejections)

    async def submit_and_wait(
        self,
        events: Sequence[Event],
        sources: Sequence[Source | None] | None = None,
        rejections: Sequence[EventRejected] = (),
        timeout_s: float = 30,
    ) -> list[EventOutcome]:
        """Submit events, and return each one's outcome once it is committed, on whichever instance.

        `plan.requested` has its outcome when its search is adopted. After `timeout_s`, the rest are
        `pending`. Raises `Overloaded` or `Unavailable`, as `submit` does.
        """
        numbers = set(map(self._transport.partition_of, {event.fleet_id for event in events}))
        elsewhere = numbers - {n for n, each in self._assignment.partitions.items() if each.ready}
        with self._context.receipts.expecting(len(events)) as wait:
            async with self._tail.following(elsewhere) if self._tail else nullcontext():
                await self._submissions.submit(events, sources, rejections, wait.ids)
                return await wait.outcomes(timeout_s)

    async def settled(self) -> None:
        """Wait for the commit of all submitted here to fleets that this instance holds."""
        await self.wait_ready()
        for number, offset in list(self._submissions.last_offsets.items()):
            while number in (self._transport.assignment or {number}):
                partition = self._assignment.partitions.get(number)
                if partition is None or not partition.ready:
                    await self._pause()
                elif partition.done_before > offset:
                    break
                else:
                    with suppress(Unavailable):
                        await partition.next_commit()

    def fleet_ids(self) -> list[str]:
        """List the configured fleets of every instance."""
        return sorted(self._transport.fleets())

    def unconfigured_fleets(self) -> dict[str, int]:
        """Return how many events wait in each fleet, on any instance, that has no configuration."""
        return dict(sorted(self._transport.unconfigured().items()))

    def local_fleets(self) -> Mapping[str, Fleet]:
        """Return the configured fleets of this instance, perhaps a commit ahead of the log."""
        return {
            fleet_id: fleet
            for partition in self._assignment.partitions.values()
            for fleet_id, worker in partition.workers.items()
            if (fleet := worker.guarded.fleet) is not None and fleet.configured
        }

    @asynccontextmanager
    async def read(self, fleet_id: str) -> AsyncIterator[Fleet]:
        """Give a fleet as its subscribers know it. It stays so until the caller next awaits."""
        partition = self._partition_of(fleet_id)
        await partition.published()
        worker = partition.workers.get(fleet_id)
        if worker is None or worker.guarded.holds_nothing:
            raise UnknownFleet(fleet_id)
        if worker.guarded.fleet is None:
            raise Unavailable("the fleet's stored state cannot be read; see the log")
        yield worker.guarded.fleet

    async def quote(self, request: RequestCreated) -> Quote:
        """Return what adding a request would cost, without adding it."""
        async with self.read(request.fleet_id) as fleet:
            travel = fleet.travel
        await self.roads.measure(travel, [request])
        async with self.read(request.fleet_id) as fleet:
            return fleet.quote(self._ingest.stamped(request, self.now()))

    def subscribe(self, fleet_id: str | None = None) -> Subscription:
        """Follow one fleet, known or not, or all that this instance holds."""
        number = None if fleet_id is None else self._partition_of(fleet_id).number
        return self._context.subscriptions.add(fleet_id, number)

    def _partition_of(self, fleet_id: str) -> Partition:
        number = self._transport.partition_of(fleet_id)
        partition = self._assignment.partitions.get(number)
        if partition is not None and partition.ready:
            return partition
        assigned, url = self._transport.assignment, self._transport.owner_of(number)
        mine = assigned is not None and number in assigned
        if self.settings.kafka and not mine and (url != self.url or (assigned and url is None)):
            raise OwnedElsewhere(fleet_id, url)
        raise Unavailable(self.not_ready or "the fleet is moving to another instance")

    def _on_transport_change(self) -> None:
        if self._transport.problem is None and not self._has_connected:
            self._has_connected = True
            warn_of_other_partition_count(self.settings, self._transport.partition_count())
        self._assignment.reassign()

    async def _work(self) -> None:
        self._phase = "compiling the solver"
        await _compile()
        self._phase = None
        self._transport.join(self.url)
        await self._assignment.run()

    async def _pause(self) -> None:
        done, _ = await asyncio.wait(self._tasks, timeout=_POLL_S, return_when="FIRST_COMPLETED")
        for task in done:
            if not task.cancelled():
                task.result()
            raise Unavailable("the service has stopped")

    async def _close(self) -> None:
        if self._tail is not None:
            await self._tail.close()
        await self._transport.close()
        await asyncio.to_thread(self._context.searches.close)
        self.roads.close()


def _transport(settings: Settings, ingest: Ingest) -> Transport:
    if settings.kafka:
        earliest = {t for t, feed in ingest.feeds.items() if feed.settings.start == "earliest"}
        return KafkaTransport(settings, ingest.feeds, from_earliest=earliest)
    for topic, feed in ingest.feeds.items():
        raise Unusable(f"the feed {feed.name} reads the topic {topic}, which needs --kafka")
    return EmbeddedTransport(settings.data_dir)


async def _compile() -> None:
    """Use a daemon thread: compiling cannot be interrupted, and must not hold up a shutdown."""
    compiled: Future[None] = Future()
    compiled.set_running_or_notify_cancel()

    def work() -> None:
        try:
            compile_kernels(log.info)
        except Exception as error:
            compiled.set_exception(error)
        else:
            compiled.set_result(None)

    threading.Thread(target=work, name="routestream-compile", daemon=True).start()
    await asyncio.wrap_future(compiled)
