"""What the events of sheets lack to be a whole day: a time to start at, and a fleet."""

from collections.abc import Iterable, Sequence
from typing import Final

from routestream_schemas import (
    Depot,
    Event,
    FleetConfigured,
    Location,
    Request,
    VehicleRegistered,
    Window,
)

NO_DEPOT: Final = (
    "nothing says where the depot is; pass --depot LAT,LON to `import` or `plan`, "
    "or give the vehicles 'Depot lat' and 'Depot lon' columns"
)
_BEFORE_A_START_S = 3 * 3600
_BEFORE_AN_END_S = 12 * 3600


def day_start(events: Sequence[Event]) -> float | None:
    """Return when a day without times begins: with its first shift, or before its first window."""
    vehicles = [event for event in events if isinstance(event, VehicleRegistered)]
    starts = [vehicle.all_shifts[0].start if vehicle.all_shifts else None for vehicle in vehicles]
    times = [start for start in starts if start is not None]
    if not starts or None in starts:
        for window in windows_of(events):
            if window.start is not None:
                times.append(window.start - _BEFORE_A_START_S)
            elif (end := window.soft_end or window.end) is not None:
                times.append(end - _BEFORE_AN_END_S)
    return max(0, min(times)) if times else None


def windows_of(events: Iterable[Event]) -> list[Window]:
    """Return the windows of all requests among these events."""
    requests = [event for event in events if isinstance(event, Request)]
    tasks = [task for r in requests for task in (r.pickup, r.delivery, r.visit) if task]
    return [window for task in tasks for window in task.windows]


def implied_fleet(events: Sequence[Event], depot: Location | None = None) -> FleetConfigured | None:
    """Return a fleet with one depot: there, or else where all the vehicles start.

    The depot takes the id that the events use for it, if they use only one.
    """
    vehicles = [event for event in events if isinstance(event, VehicleRegistered)]
    starts = {vehicle.start for vehicle in vehicles}
    if depot is None and len(starts) == 1 and isinstance(start := starts.pop(), Location):
        depot = start
    if depot is None or not events:
        return None
    named = {
        e.depot_id for e in events if isinstance(e, Request | VehicleRegistered) and e.depot_id
    }
    depots = [Depot(depot_id=named.pop() if len(named) == 1 else "depot", location=depot)]
    return FleetConfigured(fleet_id=events[0].fleet_id, depots=depots)
