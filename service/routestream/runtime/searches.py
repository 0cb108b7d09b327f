"""Runs the fleets' searches on solver threads, and shares their time fairly."""

import asyncio
import heapq
import itertools
import os
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from routestream.runtime.fair_share import fair_level
from routestream.runtime.settings import Settings
from routestream_solver import Budget

# The share of the solver threads' time that is handed out. The rest absorbs overruns.
_UTILISATION = 0.7
# A search that would wait this share of its period for a free thread starts beside the others.
_PATIENCE = 0.25
_MOST_EXTRA = 8


class Search(Protocol):
    """What this module needs of a fleet's search."""

    @property
    def seconds(self) -> float:
        """The time that the fleet asks for."""

    def run(self, budget: Budget, *, seed: int, preset: str, threads: int) -> Any:
        """Search within the budget, and return the result."""


class Found(NamedTuple):
    """The result of a search, and how long it ran."""

    result: Any
    seconds: float


@dataclass(order=True)
class _Ticket:
    deadline: float
    number: int
    period_s: float = field(compare=False)
    wanted_s: float = field(compare=False)
    granted: asyncio.Future[float] = field(compare=False)


class Searches:
    """The solver threads of one instance, and the queue of searches that wait for one."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._slots = settings.concurrent_searches or max(1, (_cores() - 1) // settings.threads)
        self._threads = ThreadPoolExecutor(self._slots + _MOST_EXTRA, "routestream-search")
        self._overhead_s = 0.0
        """How much longer than its budget a search has lately kept its turn."""
        self._numbers = itertools.count()
        self._waiting: list[_Ticket] = []
        self._ends: dict[int, float] = {}
        """When each running search is due to end."""
        self._demands: dict[str, tuple[float, float]] = {}
        """For each fleet that searched lately: the share of a thread it wants, and until when."""

    async def run(self, fleet_id: str, search: Search, period_s: float) -> Found:
        """Wait for a turn, earliest next boundary first, and search. Cancelling ends the search."""
        settings, loop = self._settings, asyncio.get_running_loop()
        wanted_s = search.seconds if settings.seconds is None else settings.seconds
        now = time.monotonic()
        self._demands[fleet_id] = (wanted_s / period_s, now + wanted_s + 2 * period_s)
        turn = _Ticket(
            now + period_s, next(self._numbers), period_s, wanted_s, loop.create_future()
        )
        heapq.heappush(self._waiting, turn)
        # Soon, not now: the fleets whose boundary is this same moment should count in the share.
        loop.call_soon(self._grant)
        try:
            seconds = await turn.granted
            timed = settings.iterations is None or settings.seconds is not None
            budget = Budget(seconds=seconds if timed else None, iterations=settings.iterations)
            try:
                return await loop.run_in_executor(self._threads, self._search, search, budget)
            finally:
                budget.cancel()
        finally:
            if (end := self._ends.pop(turn.number, None)) is not None:
                self._overhead_s += (max(0, time.monotonic() - end) - self._overhead_s) / 20
            self._grant()

    def close(self) -> None:
        """Stop the threads, once their searches have ended."""
        self._threads.shutdown(cancel_futures=True)

    def _search(self, search: Search, budget: Budget) -> Found:
        settings, began = self._settings, time.monotonic()
        result = search.run(
            budget, seed=settings.seed, preset=settings.preset, threads=settings.threads
        )
        return Found(result, time.monotonic() - began)

    def _grant(self) -> None:
        now = time.monotonic()
        while self._waiting:
            turn = self._waiting[0]
            if not turn.granted.done():
                if not self._has_room(turn, now):
                    return
                seconds = self._share(turn, now)
                self._ends[turn.number] = now + seconds
                turn.granted.set_result(seconds)
            heapq.heappop(self._waiting)

    def _has_room(self, turn: _Ticket, now: float) -> bool:
        if len(self._ends) < self._slots:
            return True
        wait_s = min(self._ends.values()) - now
        return len(self._ends) < self._slots + _MOST_EXTRA and wait_s > _PATIENCE * turn.period_s

    def _share(self, turn: _Ticket, now: float) -> float:
        if self._settings.clock == "event":  # its periods take no real time, so none can overrun
            return turn.wanted_s
        self._demands = {key: demand for key, demand in self._demands.items() if demand[1] > now}
        if len(self._demands) <= self._slots:
            return turn.wanted_s
        shares = (share for share, _ in self._demands.values())
        fair_s = fair_level(shares, _UTILISATION * self._slots) * turn.period_s
        return min(turn.wanted_s, max(fair_s - self._overhead_s, fair_s / 4))


def _cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    try:  # a container's quota
        with open("/sys/fs/cgroup/cpu.max") as limit:
            quota, period = limit.read().split()
        return min(cores or 1, -(-int(quota) // int(period)))
    except OSError, ValueError:
        return cores or 1
