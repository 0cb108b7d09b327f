"""Keeps computing from starving the event loop's I/O."""

import asyncio
import time

_WORK_S = 0.005
# An exchange with the broker takes about this many rounds of the loop.
_ROUNDS_FOR_IO = 12


class Throttle:
    """A lock for stretches of computing, which lets I/O catch up between them.

    Without it each round of the loop would run every busy fleet once, and a commit or a heartbeat,
    which needs dozens of rounds, could time out on a broker that had long since answered.
    """

    def __init__(self) -> None:
        self._lock = asyncio.Lock()
        self._worked_s = 0.0
        self._began = 0.0

    async def __aenter__(self) -> None:
        await self._lock.acquire()
        try:
            if self._worked_s >= _WORK_S:
                self._worked_s = 0
                for _ in range(_ROUNDS_FOR_IO):
                    await asyncio.sleep(0)
        except BaseException:
            self._lock.release()
            raise
        self._began = time.perf_counter()

    async def __aexit__(self, *_: object) -> None:
        self._worked_s += time.perf_counter() - self._began
        self._lock.release()
