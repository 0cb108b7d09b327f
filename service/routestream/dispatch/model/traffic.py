"""Driving times that depend on the time of day.

A leg is driven at the pace of each period that it crosses, so leaving later never means arriving
earlier.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise

from routestream.dispatch.model.units import millis
from routestream_schemas import TrafficUpdated

Period = tuple[int, int, float]
"""A start, an end, and how many times as long driving takes between them."""


class Traffic:
    """A fleet's slow and quick periods: those of its `traffic.updated`, times any `learned`."""

    def __init__(self, event: TrafficUpdated | None = None, learned: Sequence[Period] = ()) -> None:
        self.event = event
        self.declared: Traffic = Traffic(event) if learned else self
        """The same without what was learned."""
        given = [
            (millis(p.start), millis(p.end), p.factor) for p in (event.periods if event else ())
        ]
        edges = sorted({time for start, end, _ in (*given, *learned) for time in (start, end)})
        factors = [1.0] * len(edges)
        for start, end, factor in given:  # where periods overlap, the later in the list holds
            first, last = bisect_left(edges, start), bisect_left(edges, end)
            factors[first:last] = [factor] * (last - first)
        for start, end, factor in learned:
            for index in range(bisect_left(edges, start), bisect_left(edges, end)):
                factors[index] *= factor
        spans = zip(pairwise(edges), factors, strict=False)
        self._periods = [(start, end, factor) for (start, end), factor in spans if factor != 1]
        self._ends = [end for _, end, _ in self._periods]

    def after(self, time: int) -> list[Period]:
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
