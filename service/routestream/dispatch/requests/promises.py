"""Times to tell a customer: the window that is promised, and the range around an ETA."""

from typing import Final

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.stop import LiveStop
from routestream.dispatch.model.units import SECOND, millis

_BEFORE_THE_ETA: Final = 0.35  # plans slip later more often than earlier


def promise_for(context: Context, stop: LiveStop, eta: int) -> tuple[int, int] | None:
    """The window to promise for a request's last stop: around its ETA, and inside its own.

    None if the fleet makes no promises, or the stop is already past its windows.
    """
    if context.policy.promise_s is None:
        return None
    width = millis(context.policy.promise_s)
    for number, (opens, closes) in enumerate(stop.windows):
        if opens <= eta <= closes:
            if stop.soft_ends and eta <= stop.soft_ends[number]:
                closes = min(closes, stop.soft_ends[number])
            before = round(width * _BEFORE_THE_ETA) // SECOND * SECOND
            end = min(max(eta - before, opens, min(context.now, eta)) + width, closes)
            return max(end - width, opens), end
    return None


def eta_range(context: Context, stop: LiveStop, eta: int) -> tuple[int, int]:
    """The span that holds the real start of a request's last stop four times in five."""
    return context.learned.eta_errors.range(context.now, eta, stop.windows[0][0])
