"""Driving times that depend on the time of day.

A leg is driven at the pace of each period that it crosses, so leaving later never means arriving
earlier.
"""

from bisect import bisect_right
from itertools import pairwise

from routestream.dispatch.model.units import millis
from routestream_schemas import TrafficUpdated


class Traffic:
    def __init__(self, event: TrafficUpdated | None = None) -> None:
        self.event = event
        given = event.periods if event else []
        edges = sorted({millis(time) for period in given for time in (period.start, period.end)})
        factors = [1.0] * len(edges)
        for period in given:  # where periods overlap, the later in the list holds
            first, last = (bisect_right(edges, millis(t)) - 1 for t in (period.start, period.end))
            factors[first:last] = [period.factor] * (last - first)
        spans = zip(pairwise(edges), factors, strict=False)
        self._periods = [(start, end, factor) for (start, end), factor in spans if factor != 1]
        self._ends = [end for _, end, _ in self._periods]

    def after(self, time: int) -> list[tuple[int, int, float]]:
        """The periods that are not over by then, as (start, end, factor)."""
        return self._periods[bisect_right(self._ends, time) :]

    def arrival(self, leave: int, duration: int) -> int:
        """When a drive that takes `duration` on free roads is over."""
        if not self._periods:
            return leave + duration
        time, left = float(leave), float(duration)
        for start, end, factor in self.after(leave):
            if time + left <= start:
                break
            if time < start:
                time, left = start, left - (start - time)
            if time + left * factor <= end:
                return round(time + left * factor)
            time, left = end, left - (end - time) / factor
        return round(time + left)
