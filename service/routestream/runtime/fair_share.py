"""Divides search time between fleets that together want more than there is."""

import math
from collections.abc import Iterable


def fair_level(demands: Iterable[float], capacity: float) -> float:
    """Return the most that any one may have. Those that want less leave the rest to the others."""
    waiting = sorted(demands, reverse=True)
    while waiting:
        level = capacity / len(waiting)
        if waiting[-1] > level:
            return level
        capacity -= waiting.pop()
    return math.inf
