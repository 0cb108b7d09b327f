"""Ids that carry their day, so that a standing order is new work each day."""

from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import Any

_TASKS = ("pickup", "delivery", "visit")


def dated(key: str, day: date) -> str:
    """Return the id of a standing order on one day."""
    return f"{key}@{day}"


def day_of(request: dict[str, Any], zone: tzinfo | None) -> date | None:
    """Return the day of a request's first window, if it has one."""
    windows = [w for task in _TASKS for w in request.get(task, {}).get("windows", ())]
    days = []
    for window in windows:
        if side := window.get("start") or window.get("soft_end") or window.get("end"):
            # An end at midnight belongs to the day before.
            moment = datetime.fromisoformat(side) - timedelta(seconds="start" not in window)
            days.append(moment.astimezone(zone or UTC).date())
    return min(days, default=None)
