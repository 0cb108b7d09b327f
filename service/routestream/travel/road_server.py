"""One road server as the service sees it: threads that ask it, and whether it is well."""

import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

import structlog

from routestream.travel.osrm import OsrmClient, OsrmError, OsrmServer, Point
from routestream.travel.survey import Measured, Question

THREADS = 4
"""A fleet puts one question at a time, so a large one leaves the other threads free."""

FIRST_PAUSE_S = 0.5
LONGEST_PAUSE_S = 15.0

log = structlog.get_logger()

Answer = Future[list[Measured] | None]
"""Holds `None` if the server failed."""


class ServerStatus(NamedTuple):
    """A server's health, for the metrics. `up` is false from a failure until the next answer."""

    up: bool
    requests: int
    failures: int


class RoadServer:
    """Asks one server on threads. After a failure it pauses, twice as long each time."""

    def __init__(self, name: str, settings: OsrmServer) -> None:
        self.settings = settings
        self._name = name
        self._client = OsrmClient(settings, self._answered)
        self._threads = ThreadPoolExecutor(THREADS, thread_name_prefix=f"osrm-{name}")
        # Apart from the others, so that an open map never holds up planning.
        self._map_thread = ThreadPoolExecutor(1, thread_name_prefix=f"osrm-{name}-map")
        self._lock = threading.Lock()
        self._requests = self._failures = 0
        self._pause_s = self._retry_at = 0.0
        self._slow = self._closed = False

    @property
    def status(self) -> ServerStatus:
        """The server's health and counts."""
        return ServerStatus(not self._pause_s, self._requests, self._failures)

    @property
    def prompt(self) -> bool:
        """Whether an answer is worth waiting for."""
        return not self._pause_s and not self._slow

    @property
    def resting(self) -> bool:
        """Whether the server is being left alone, after a failure or for good."""
        return self._closed or time.monotonic() < self._retry_at

    def ask(self, question: Question) -> Answer:
        """Start measuring the question's blocks."""
        return self._threads.submit(self._measure, question)

    def ask_for_lines(self, points: Sequence[Point]) -> Future[list[list[Point]] | None]:
        """Start fetching the roads through these points. The result is None if that fails."""
        return self._map_thread.submit(self._lines, points)

    def kept_waiting(self) -> None:
        """A fleet gave up waiting. None waits again until a request is answered in time."""
        with self._lock:
            if not self._slow and not self._pause_s:
                log.warning("OSRM is slow; planning on estimates meanwhile", server=self._name)
            self._slow = True

    def close(self) -> None:
        """Stop asking, and close the connections."""
        self._closed = True
        self._map_thread.shutdown(wait=False, cancel_futures=True)
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._client.close()

    def _measure(self, question: Question) -> list[Measured] | None:
        if self.resting:
            return None
        try:
            return [self._client.measure(block) for block in question.blocks]
        except Exception as error:
            if not self._closed:
                self._failed(str(error) if isinstance(error, OsrmError) else repr(error))
            return None

    def _lines(self, points: Sequence[Point]) -> list[list[Point]] | None:
        # A server may offer tables and no routes, so a failure here does not mark it as down.
        try:
            return None if self.resting else self._client.lines(points)
        except OsrmError as error:
            log.debug("OSRM gave no route to draw", server=self._name, cause=str(error))
            return None

    def _answered(self, seconds: float) -> None:
        with self._lock:
            slow = seconds > self.settings.wait_s
            if self._pause_s or (self._slow and not slow):
                log.info("OSRM answers again; correcting the estimates", server=self._name)
            self._requests += 1
            self._pause_s, self._slow = 0.0, self._slow and slow

    def _failed(self, cause: str) -> None:
        with self._lock:
            if not self._pause_s:
                log.warning("OSRM is down; planning on estimates", server=self._name, cause=cause)
            self._requests += 1
            self._failures += 1
            self._pause_s = min(max(2 * self._pause_s, FIRST_PAUSE_S), LONGEST_PAUSE_S)
            self._retry_at = time.monotonic() + self._pause_s
