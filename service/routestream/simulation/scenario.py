"""A day to simulate: what the world sends, and how its drivers behave."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from routestream_schemas import Event, decode_stored

_TIME_FIELDS = ("time", "received_at", "ready_at", "start", "end", "soft_end")


@dataclass(frozen=True)
class Habits:
    """How a driver departs from the plan. By default, not at all."""

    pace: tuple[float, float] = (1, 1)
    """Each drive takes between these multiples of its true time."""
    dawdling: tuple[float, float] = (1, 1)
    """The same for the work at each stop."""
    late_start_s: float = 0
    """The longest delay in leaving a depot."""
    failure_rate: float = 0
    """The share of deliveries and visits at which nobody is in."""
    reports_stops: bool = True
    """If not, only the tracker tells that a customer was served."""
    fix_s: float | None = None
    """The time between two positions, if there is a tracker."""
    noise_m: float = 0
    fault_rate: float = 0
    """The share of fixes that are wild, sent twice, or begin a stretch without signal."""
    fix_m: float = 0
    """The tracker sends a position only when it has moved this far from the last one sent."""
    tracker_sleeps: bool = False
    """The tracker sends one position after the vehicle stops, and no more until it moves."""
    sends_speed: bool = True
    parking_m: float = 0
    """The median distance from the door at which the vehicle parks."""
    corner_rate: float = 0
    """The share of stops at which it parks round the corner, 80 to 140 m away."""
    halts_per_km: float = 0
    """Halts and crawls in traffic. They leave a drive's whole time as `pace` has it."""
    skip_rate: float = 0
    """The share of stops that the driver leaves until after the next one."""
    commute_s: float = 0
    """The tracker is on while the vehicle drives this long to its start, as the day begins."""
    late_report_rate: float = 0
    """The share of reports that the phone holds for up to five minutes, as later ones overtake."""
    repeat_rate: float = 0
    """The share of reports that the phone sends a second time, up to twenty minutes later."""


@dataclass(frozen=True)
class Scenario:
    """One fleet's events, in the order received. The drivers' own reports are not among them."""

    name: str
    events: list[Event]
    habits: Habits = Habits()
    habits_of: Mapping[str, Habits] = field(default_factory=dict)
    """The vehicles whose drivers differ from the rest."""

    @property
    def start(self) -> float:
        """When the first event is received."""
        return self.events[0].received_at

    @property
    def fleet_id(self) -> str:
        """The fleet that the events are for."""
        return self.events[0].fleet_id

    def with_events(self, events: Iterable[Event]) -> Scenario:
        """The same drivers, with other events."""
        return replace(self, events=list(events))

    def for_fleet(self, fleet_id: str) -> Scenario:
        """The same day for another fleet."""
        return self.with_events(e.model_copy(update={"fleet_id": fleet_id}) for e in self.events)

    def starting(self, start: float, id_suffix: str = "") -> Scenario:
        """The same day at another time. A suffix keeps its requests apart from another day's."""
        moved = (_moved(event.model_dump(), start - self.start, id_suffix) for event in self.events)
        return self.with_events(map(decode_stored, moved))


def _moved(value: Any, seconds: float, suffix: str, name: str = "") -> Any:
    if name == "metadata":
        return value
    if isinstance(value, dict):
        return {key: _moved(inner, seconds, suffix, key) for key, inner in value.items()}
    if name == "stop_ids":
        return [f"{suffix}/".join(stop_id.rsplit("/", 1)) for stop_id in value]
    if isinstance(value, list):
        return [_moved(inner, seconds, suffix) for inner in value]
    if name in _TIME_FIELDS and isinstance(value, int | float):
        return value + seconds
    return value + suffix if name in ("request_id", "event_id", "group_id") and value else value
