"""What time windows and shifts allow."""

from collections.abc import Sequence
from math import inf

from routestream_schemas import VehicleRegistered, Window

A_NIGHTS_REST_S = 6 * 3600
_ROUNDING_S = 0.01


def hard_end(windows: Sequence[Window], allowance_s: float = 0) -> float:
    """Return the last moment at which service may start."""
    return max((_end(window) for window in windows), default=inf) + allowance_s


def first_start(windows: Sequence[Window], arrival: float, allowance_s: float = 0) -> float:
    """Return when service can start: in the next open window, or at once if all have closed."""
    starts = (
        max(arrival, window.start or 0)
        for window in windows
        if arrival <= _end(window) + allowance_s + _ROUNDING_S
    )
    return min(starts, default=arrival)


def lateness(windows: Sequence[Window], start: float) -> float:
    """Return how far `start` is past the soft end, or else the end, of the windows then opened."""
    due = (
        _end(window) if window.soft_end is None else window.soft_end
        for window in windows
        if (window.start or 0) <= start + _ROUNDING_S
    )
    return max(0.0, start - max(due, default=inf))


def shift_at(vehicle: VehicleRegistered, time: float) -> Window:
    """Return the last shift that has started by `time`, or else the first."""
    shifts = vehicle.all_shifts or [Window()]
    started = [shift for shift in shifts if (shift.start or 0) <= time + _ROUNDING_S]
    return started[-1] if started else shifts[0]


def shift_end(vehicle: VehicleRegistered, time: float = inf) -> float:
    """Return the end of the shift at `time`, without overtime. By default, of the last shift."""
    return _end(shift_at(vehicle, time))


def standing_shifts(
    old: VehicleRegistered, new: VehicleRegistered, now: float, *, worked: bool
) -> list[Window]:
    """Return the old shifts that a registration for later hours may leave standing."""
    opens = (new.all_shifts or [Window()])[0].start or 0
    earlier = []
    for shift in old.all_shifts or [Window()] if now < opens else ():
        if shift.end is None and opens - max(shift.start or 0, now) >= A_NIGHTS_REST_S:
            earlier.append(Window(start=shift.start, end=opens))
        elif _end(shift) <= opens and (worked or opens - _end(shift) >= A_NIGHTS_REST_S):
            earlier.append(shift)
    return earlier


def _end(window: Window) -> float:
    return inf if window.end is None else window.end
