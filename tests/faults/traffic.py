"""A steady stream of good and bad events to several fleets, and a record of what got through."""

import asyncio
import itertools
import random
from collections import deque

from tests.runtime.events import fix, fleet, order, signal, van

FLEETS = ("north", "south", "east", "west/2")
VANS = ("a", "b", "c")
_OPEN_REQUESTS = 60


def set_up(fleet_ids=FLEETS, period_s=0.5):
    messages = [fleet(fleet_id, period_s=period_s, solve_s=0.02) for fleet_id in fleet_ids]
    return messages + [
        van(v, fleet_id, capacity={"kg": 10}) for fleet_id in fleet_ids for v in VANS
    ]


class Traffic:
    """`deliver(messages)` says whether they were accepted. If not, they may or may not be."""

    def __init__(self, deliver, fleet_ids=FLEETS, seed=0, every_s=0.04):
        self.requests, self.bad_requests, self.cancelled = set(), set(), set()
        self._deliver = deliver
        self._every_s = every_s
        self._fleet_ids = fleet_ids
        self._random = random.Random(seed)
        self._open = deque()
        self._stopping = False

    async def __aenter__(self):
        self._task = asyncio.create_task(self._run())
        return self

    async def __aexit__(self, *_):
        self._stopping = True
        await self._task

    async def _run(self):
        pick, place = self._random.choice, lambda: self._random.randrange(-5000, 5000)
        for number in itertools.count():
            if self._stopping:
                return
            fleet_id = self._fleet_ids[number % len(self._fleet_ids)]
            good, bad = (fleet_id, f"r{number}"), (fleet_id, f"bad{number}")
            # A dead letter is not idempotent, so these show any event that is taken twice:
            # one kind is refused at ingest, the other by the fleet.
            fault = pick([{"windws": []}, {"depot_id": "nowhere"}])
            messages = [
                order(good[1], fleet_id, place(), place(), demand={"kg": 1}),
                order(bad[1], fleet_id, **fault),
                *(fix(v, fleet_id, x=self._random.random()) for v in VANS),
            ]
            # Some are cancelled at once, so that the cancellation may be read before its order.
            at_once = number % 5 == 4
            ending = [good] if at_once else []
            if len(self._open) > _OPEN_REQUESTS:
                ending.append(self._open.popleft())
            messages += [signal("request.cancelled", f, request_id=name) for f, name in ending]
            if await self._deliver(messages):
                self.requests.add(good)
                self.bad_requests.add(bad)
                self.cancelled.update(ending)
                if not at_once:
                    self._open.append(good)
            await asyncio.sleep(self._every_s)
