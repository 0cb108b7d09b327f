"""The traces, the stops that their labels show, and the trackers that thin them."""

import csv
import math
from collections.abc import Callable
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

LEFT_M = 150
CLEAR_OF_STOPS_M = 100


class Point(NamedTuple):
    """One fix of a trace, in seconds and metres."""

    time_s: float
    x: float
    y: float
    on_foot: bool

    def metres_to(self, other: Point) -> float:
        """The straight line to another fix."""
        return math.hypot(self.x - other.x, self.y - other.y)


Trace = list[Point]


def read_traces(path: Path) -> list[Trace]:
    """Read a CSV file with the columns `trace`, `time_s`, `x`, `y` and `on_foot`."""
    with path.open(newline="", encoding="utf-8") as file:
        return [
            [
                Point(float(r["time_s"]), float(r["x"]), float(r["y"]), r["on_foot"] == "1")
                for r in rows
            ]
            for _, rows in groupby(csv.DictReader(file), key=lambda row: row["trace"])
        ]


def real_stops(trace: Trace) -> list[Point]:
    """The first fix of each spell on foot that begins and ends inside the trace."""
    spells = [list(points) for _, points in groupby(trace, key=lambda point: point.on_foot)]
    return [spell[0] for spell in spells[1:-1] if spell[0].on_foot]


def is_left(trace: Trace, place: Point) -> bool:
    """Whether the driver later goes far enough from a fix for its stop to be scored."""
    return any(p.time_s > place.time_s and p.metres_to(place) > LEFT_M for p in trace)


def places_passed(trace: Trace) -> list[Point]:
    """The fixes that were only driven past: far from all walking, and then left."""
    walked = [point for point in trace if point.on_foot]
    return [
        point
        for point in trace[1:]
        if all(point.metres_to(other) > CLEAR_OF_STOPS_M for other in walked)
        and is_left(trace, point)
    ]


def _thinned(is_due: Callable[[Point, Point], bool]) -> Callable[[Trace], Trace]:
    def thin(trace: Trace) -> Trace:
        sent = trace[:1]
        for point in trace[1:]:
            if is_due(sent[-1], point):
                sent.append(point)
        return sent

    return thin


TRACKERS: dict[str, Callable[[Trace], Trace]] = {
    "every fix (5 s)": list,
    "each 30 s": _thinned(lambda last, point: point.time_s - last.time_s >= 30),
    "each 75 m": _thinned(lambda last, point: point.metres_to(last) >= 75),
}
