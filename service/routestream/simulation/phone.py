"""A driver's phone, which may send a report late or twice."""

import bisect
import math
import random

from routestream.simulation.scenario import Habits
from routestream_schemas import Event

_LONGEST_DELAY_S = 300
_LATEST_REPEAT_S = 1200


class Phone:
    """Passes reports on, and holds those that are to arrive later."""

    def __init__(self, habits: Habits, rng: random.Random) -> None:
        self._habits, self._rng = habits, rng
        self._held: list[Event] = []

    @property
    def due(self) -> float:
        """When the next held report arrives."""
        return self._held[0].received_at if self._held else math.inf

    def send(self, reports: list[Event]) -> list[Event]:
        """Return the reports that arrive at once."""
        prompt = []
        for report in reports:
            if self._rng.random() < self._habits.late_report_rate:
                self._hold(report, _LONGEST_DELAY_S)
            else:
                prompt.append(report)
            if self._rng.random() < self._habits.repeat_rate:
                self._hold(report, _LATEST_REPEAT_S)
        return prompt

    def release(self) -> list[Event]:
        """Return the held report that is due."""
        return [self._held.pop(0)]

    def _hold(self, report: Event, longest_s: float) -> None:
        arrives = round(report.time + self._rng.uniform(1, longest_s), 3)
        late = report.model_copy(update={"received_at": arrives})
        bisect.insort(self._held, late, key=lambda event: event.received_at)
