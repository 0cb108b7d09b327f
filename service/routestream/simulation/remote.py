"""Plays a day against a running service, through Kafka."""

import asyncio
import math
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass

from routestream.runtime.clients import KafkaClient
from routestream.runtime.settings import Settings
from routestream.simulation.day import Day
from routestream.simulation.report import Report
from routestream.simulation.scenario import Scenario
from routestream.text import BadInput
from routestream_schemas import Event, Output, PlanRequested, format_time

_DAY_S = 86_400
_FRAME_S = 0.5  # of real time between two batches, when the day is paced


@dataclass(frozen=True)
class Service:
    """One fleet's end of a running service."""

    client: KafkaClient
    drain: Callable[[], list[Output]]

    async def exchange(self, events: list[Event]) -> list[Output]:
        """Send events, and return all that was published by the time that they were applied."""
        await self.client.send(events)
        await self.client.settled()
        return self.drain()

    async def next_free_day(self, scenario: Scenario) -> Scenario:
        """Move the scenario on by whole days, if the fleet's clock has passed its start."""
        clock = await self._clock(scenario)
        if clock <= scenario.start:
            return scenario
        start = scenario.start + math.ceil((clock - scenario.start) / _DAY_S) * _DAY_S
        return scenario.starting(start, id_suffix=f"@{format_time(start)[:10]}")

    async def play(
        self, day: Day, speed: float | None = None, on_period: Callable[[], None] = lambda: None
    ) -> Report:
        """With a `speed`, that many simulated seconds pass in a real one."""
        _require_same_clock(day, await self._clock(day.scenario))
        began, to = time.monotonic(), day.now
        while True:
            outputs = await self.exchange(day.advance(to))
            _require_same_clock(day, _latest_time(outputs))
            day.hear(outputs)
            on_period()
            if day.over:
                return day.report()
            stride = min(day.period_s, speed * _FRAME_S if speed else math.inf)
            to = min(day.next_scripted, day.now + stride)
            if speed:
                await asyncio.sleep(began + (to - day.scenario.start) / speed - time.monotonic())

    async def _clock(self, scenario: Scenario) -> float:
        """A search's metrics tell the fleet's time. A new fleet does not answer, and reads 0."""
        probe = PlanRequested(fleet_id=scenario.fleet_id, time=scenario.start)
        return _latest_time(await self.exchange([probe]))


@asynccontextmanager
async def connect(settings: Settings, fleet_id: str) -> AsyncIterator[Service]:
    """Open a connection to the running service, for one fleet."""
    async with KafkaClient(settings) as client, client.follow(fleet_id=fleet_id) as outputs:
        yield Service(client, outputs.drain)


def _latest_time(outputs: list[Output]) -> float:
    return max((output.time for output in outputs if output.type != "event.rejected"), default=0)


def _require_same_clock(day: Day, clock: float) -> None:
    if clock > day.now + 1:
        raise BadInput(
            f"the clock of fleet {day.scenario.fleet_id!r} reads {format_time(clock)}, but the "
            f"simulated one {format_time(day.now)}; run the service with --clock event, and if "
            "this fleet has had a day already, name another with --fleet"
        )
