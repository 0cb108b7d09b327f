"""Whether a later version of a request asks for more than the one before."""

from routestream.dispatch.model.units import NEVER, bounds
from routestream_schemas import Request, Task, Window


def is_no_harder(before: Request, after: Request) -> bool:
    """Whether every plan that served `before` on time also serves `after`."""
    return (
        times_are_no_harder(before, after)
        and all(amount <= before.demand.get(name, 0) for name, amount in after.demand.items())
        and set(after.skills) <= set(before.skills)
        and after.group in (None, before.group)
        and _limit(after.max_ride_s) >= _limit(before.max_ride_s)
    )


def times_are_no_harder(before: Request, after: Request) -> bool:
    """Whether `after` has the places of `before`, and times that are as easy to keep."""
    tasks = [(getattr(before, n), getattr(after, n)) for n in ("pickup", "delivery", "visit")]
    return (
        all(_task_is_no_harder(old, new) for old, new in tasks)
        and (after.ready_at or 0) <= (before.ready_at or 0)
        and after.depot_id in (None, before.depot_id)
    )


def _task_is_no_harder(before: Task | None, after: Task | None) -> bool:
    if before is None or after is None:
        return before is after
    return (
        after.location == before.location
        and after.service_s <= before.service_s
        and after.setup_s <= before.setup_s
        and all(_is_covered(old, after.windows) for old in before.windows or [Window()])
    )


def _is_covered(window: Window, windows: list[Window]) -> bool:
    """Whether `windows` are open for the whole of `window`. With none, a stop is always open."""
    opens, closes = bounds(window)
    for start, end in sorted(map(bounds, windows)) or [(0, NEVER)]:
        if start <= opens <= end:
            if closes <= end:
                return True
            opens = end
    return False


def _limit(limit: float | None) -> float:
    return float("inf") if limit is None else limit
