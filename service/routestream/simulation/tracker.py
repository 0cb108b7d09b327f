"""A vehicle's GPS tracker, with the faults that real ones have."""

import math
import random

from routestream.simulation.geometry import metres_apart, shifted
from routestream.simulation.scenario import Habits
from routestream_schemas import Location, VehiclePosition

_WILD_M = 5000
_TUNNEL_FIXES = 5


class Tracker:
    """Takes a fix every `fix_s` while it is on, and sends those that its habits allow."""

    def __init__(self, fleet_id: str, vehicle_id: str, habits: Habits, rng: random.Random) -> None:
        self._fleet_id, self._vehicle_id = fleet_id, vehicle_id
        self._habits, self._rng = habits, rng
        self._last_sent: Location | None = None
        self.due = math.inf
        self._backlog: list[VehiclePosition] = []

    def switch_on(self, now: float) -> None:
        """Start taking fixes, if the vehicle has a tracker."""
        if self._habits.fix_s is not None and self.due == math.inf:
            self.due = round(now + self._rng.uniform(0.5, 1) * self._habits.fix_s, 3)

    def switch_off(self) -> None:
        """Stop taking fixes, and lose those that were held."""
        self.due = math.inf
        self._backlog.clear()

    def fix(
        self, now: float, place: Location, speed_mps: float, heading_deg: float | None
    ) -> list[VehiclePosition]:
        """Return what arrives at this moment: mostly one fix, sometimes none or several."""
        rng, habits = self._rng, self._habits
        self.due = round(now + (habits.fix_s or math.inf), 3)
        if self._keeps_quiet(place):
            return []
        self._last_sent = place
        faulty = rng.random() < habits.fault_rate
        fault = rng.choice(("wild", "twice", "tunnel")) if faulty else None
        error = _WILD_M if fault == "wild" else habits.noise_m
        fix = VehiclePosition(
            fleet_id=self._fleet_id,
            time=now,
            vehicle_id=self._vehicle_id,
            location=shifted(place, rng.gauss(0, error), rng.gauss(0, error)) if error else place,
            speed_mps=round(speed_mps, 1) if habits.sends_speed else None,
            heading_deg=heading_deg,
        )
        if fault == "tunnel" or 0 < len(self._backlog) < _TUNNEL_FIXES:
            self._backlog.append(fix)
            return []
        late = [held.model_copy(update={"received_at": now}) for held in self._backlog]
        self._backlog.clear()
        return [fix, *late, fix] if fault == "twice" else [fix, *late]

    def _keeps_quiet(self, place: Location) -> bool:
        last, habits = self._last_sent, self._habits
        if last is None or not (habits.tracker_sleeps or habits.fix_m):
            return False
        moved_m = metres_apart(last, place)
        return last == place or (moved_m is not None and moved_m < habits.fix_m)
