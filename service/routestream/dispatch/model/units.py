"""Inside the live plan, times are whole milliseconds and distances whole decimetres."""

from typing import Final

from routestream.travel import PER_METRE, PER_SECOND
from routestream_schemas import Window

NEVER: Final = 2**60
SECOND: Final = PER_SECOND
MINUTE: Final = 60 * SECOND
HOUR: Final = 60 * MINUTE
DAY: Final = 24 * HOUR
HORIZON: Final = 4 * 365 * DAY
"""The solver's times reach only a little further ahead of the clock than this."""
KILOMETRE: Final = 1000 * PER_METRE


def millis(time_s: float) -> int:
    """Seconds as whole milliseconds."""
    return round(time_s * SECOND)


def seconds(time: int) -> float:
    """Milliseconds as seconds."""
    return time / SECOND


def decimetres(distance_m: float) -> int:
    """Metres as whole decimetres."""
    return round(distance_m * PER_METRE)


def metres(distance: int) -> float:
    """Decimetres as metres."""
    return distance / PER_METRE


def bounds(window: Window | None) -> tuple[int, int]:
    """A window's start and end, with an open side as far out as time goes."""
    if window is None:
        return 0, NEVER
    return millis(window.start or 0), NEVER if window.end is None else millis(window.end)
