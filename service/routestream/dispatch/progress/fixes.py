"""Position fixes: whose they are, and which of them are believed."""

from collections import Counter
from typing import Final, Literal

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.outcomes import Outcome, Refusal, TooEarly
from routestream.dispatch.model.track import Fix
from routestream.dispatch.model.units import DAY, MINUTE, millis, seconds
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.progress.geofence import follow
from routestream.dispatch.progress.machine import ProgressMachine
from routestream.dispatch.progress.position import apart_m
from routestream.dispatch.progress.registry import VehicleRegistry
from routestream.travel import likely_mistake
from routestream_schemas import StraightTravel, VehiclePosition

Verdict = Literal["good", "stale", "future", "too_old", "inaccurate", "misplaced", "jump"]

_CLOCK_SKEW: Final = MINUTE
_WORST_ACCURACY_M: Final = 1000
_TOP_SPEED_MPS: Final = 70
_NOISE_M: Final = 150
_FAR_FROM_HOME_M: Final = 500_000
_FIXES_THAT_OVERRULE: Final = 3


class Fixes:
    """Judges each position fix, and moves its vehicle by those that it believes."""

    def __init__(self, machine: ProgressMachine, vehicles: VehicleRegistry) -> None:
        self._machine, self._vehicles, self._context = machine, vehicles, machine.context
        self._counts: Counter[str] = Counter()

    def take_counts(self) -> Counter[str]:
        """The fixes judged since the last call, by verdict."""
        counts, self._counts = self._counts, Counter()
        return counts

    def on_position(self, event: VehiclePosition, changes: Changes) -> Outcome:
        """Handle `vehicle.position`."""
        context, location = self._context, event.location
        vehicle = self._sender(event)
        if vehicle is None:
            return Outcome.STALE
        if location.kind != vehicle.progress.location.kind or location.index is not None:
            self._check_kind(event)
        time = min(millis(event.time), context.now)
        fix = Fix(location, time, event.speed_mps, event.heading_deg)
        verdict = self._judge(vehicle, event, fix)
        self._counts[verdict] += 1
        if verdict != "good":
            return Outcome.STALE if verdict == "stale" else Outcome.IGNORED
        vehicle.track.fix, vehicle.track.doubted = fix, []
        changes.record_changed("track", vehicle.id)
        followed = vehicle.available and context.policy.progress == "reported"
        if followed and time >= vehicle.progress.since:
            follow(self._machine, vehicle, fix, event.accuracy_m or 0.0, changes)
        return Outcome.APPLIED

    def _sender(self, event: VehiclePosition) -> Vehicle | None:
        """None for a vehicle that has been removed."""
        vehicles = self._vehicles
        if event.vehicle_id is not None:
            vehicle = vehicles.require(event.vehicle_id)
            return vehicle if vehicle.removed_at is None else None
        device_id = event.device_id or ""
        if carrier := vehicles.devices.get(device_id) or vehicles.active.get(device_id):
            return carrier
        self._counts["unknown_device"] += 1
        raise TooEarly(("device", device_id))

    def _check_kind(self, event: VehiclePosition) -> None:
        """Trackers know no indices, so a matrix fleet takes coordinates too."""
        config = self._context.config
        if config is not None and config.travel.kind == "matrix" and event.location.index is None:
            return
        if (cause := self._context.network.check(event.location)) is not None:
            raise Refusal("invalid_location", "location", cause)

    def _judge(self, vehicle: Vehicle, event: VehiclePosition, fix: Fix) -> Verdict:
        now, last, location = self._context.now, vehicle.track.fix, fix.location
        if millis(event.time) > now + _CLOCK_SKEW:
            return "future"
        if fix.time < now - DAY:
            return "too_old"
        if last and (fix.time < last.time or (fix.time == last.time and location == last.location)):
            return "stale"
        if (event.accuracy_m or 0) > _WORST_ACCURACY_M:
            return "inaccurate"
        if last and self._could_drive(last, fix):
            return "good"
        expected = vehicle.progress.location
        if likely_mistake(location, [expected], beyond_m=_FAR_FROM_HOME_M):
            return "misplaced"
        if last is None and not _FAR_FROM_HOME_M < apart_m(expected, location) < float("inf"):
            return "good"
        # The last good fix may have been the wild one.
        doubted = vehicle.track.doubted
        if doubted and not (fix.time > doubted[-1].time and self._could_drive(doubted[-1], fix)):
            doubted.clear()
        doubted.append(fix)
        return "good" if len(doubted) >= _FIXES_THAT_OVERRULE else "jump"

    def _could_drive(self, start: Fix, end: Fix) -> bool:
        distance_m = apart_m(start.location, end.location)
        travel = self._context.config.travel if self._context.config else None
        usual_mps = travel.speed_kmh / 3.6 if isinstance(travel, StraightTravel) else 0
        reach_m = _NOISE_M + max(_TOP_SPEED_MPS, 2 * usual_mps) * seconds(end.time - start.time)
        return distance_m <= reach_m or distance_m == float("inf")
