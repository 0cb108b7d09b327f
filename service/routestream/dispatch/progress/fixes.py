"""Position fixes: whose they are, and which of them are believed."""

from collections import Counter
from typing import Final, Literal

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.outcomes import Outcome, Refusal, TooEarly
from routestream.dispatch.model.track import Fix
from routestream.dispatch.model.units import DAY, MINUTE, millis, seconds
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.progress.geofence import follow, plan_from
from routestream.dispatch.progress.machine import ProgressMachine
from routestream.dispatch.progress.position import apart_m
from routestream.dispatch.progress.registry import VehicleRegistry
from routestream.dispatch.progress.silence import note_signal, recover
from routestream.travel import likely_mistake
from routestream_schemas import Location, StraightTravel, VehiclePosition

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
        self._moved: dict[Vehicle, bool] = {}
        """Those with a good fix in this batch, and whether it was followed."""

    def take_counts(self) -> Counter[str]:
        """The fixes judged since the last call, by verdict."""
        counts, self._counts = self._counts, Counter()
        return counts

    def on_position(self, event: VehiclePosition, changes: Changes) -> Outcome:
        """Handle `vehicle.position`."""
        location, vehicle = event.location, self._sender(event)
        if vehicle is None:
            return Outcome.STALE
        if location.kind != vehicle.progress.location.kind or location.index is not None:
            self._check_kind(event)
        motion = event.speed_mps, event.heading_deg, event.accuracy_m
        outcome = self.take(vehicle, location, event.time, *motion, changes)
        self.end_batch(changes)
        return outcome

    def take(
        self,
        vehicle: Vehicle,
        location: Location,
        time_s: float,
        speed_mps: float | None,
        heading_deg: float | None,
        accuracy_m: float | None,
        changes: Changes,
    ) -> Outcome:
        """Take one fix of a batch. This runs for every position, so it must stay cheap."""
        context, time = self._context, millis(time_s)
        fix = Fix(location, min(time, context.now), speed_mps, heading_deg)
        track, accuracy_m = vehicle.track, accuracy_m or 0.0
        last = track.fix
        moved_m = apart_m(last.location, location) if last else 0.0
        verdict = self._judge(vehicle, fix, time, moved_m, accuracy_m)
        self._counts[verdict] += 1
        if verdict != "good":
            return Outcome.STALE if verdict == "stale" else Outcome.IGNORED
        track.fix = fix
        if track.doubted:
            track.doubted = []
        followed = vehicle.available and not vehicle.assumed(context.policy)
        if followed := followed and fix.time >= vehicle.progress.since:
            known_m = moved_m if last is track.latest else None
            follow(self._machine, vehicle, fix, known_m, accuracy_m, changes)
        self._moved[vehicle] = followed
        return Outcome.APPLIED

    def end_batch(self, changes: Changes) -> None:
        """Do what only each vehicle's last fix matters to. Call it before the plan is settled."""
        moved, self._moved = self._moved, {}
        if moved:
            note_signal(self._context, self._vehicles, changes)
        for vehicle, followed in moved.items():
            changes.record_changed("track", vehicle.id)
            if followed and (fix := vehicle.track.fix):
                plan_from(self._machine, vehicle, fix, changes)
            if vehicle.silent:
                recover(self._context, self._machine.requests, vehicle, changes)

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

    def _judge(
        self, vehicle: Vehicle, fix: Fix, dated: int, moved_m: float, accuracy_m: float
    ) -> Verdict:
        now, last, location = self._context.now, vehicle.track.fix, fix.location
        if dated > now + _CLOCK_SKEW:
            return "future"
        if fix.time < now - DAY:
            return "too_old"
        if last and (fix.time < last.time or (fix.time == last.time and location == last.location)):
            return "stale"
        if accuracy_m > _WORST_ACCURACY_M:
            return "inaccurate"
        if last and (moved_m <= _NOISE_M or self._could_drive(moved_m, fix.time - last.time)):
            return "good"
        expected = vehicle.progress.location
        if likely_mistake(location, [expected], beyond_m=_FAR_FROM_HOME_M):
            return "misplaced"
        if last is None and not _FAR_FROM_HOME_M < apart_m(expected, location) < float("inf"):
            return "good"
        # The last good fix may have been the wild one.
        doubted = vehicle.track.doubted
        if doubted:
            elapsed, distance_m = (
                fix.time - doubted[-1].time,
                apart_m(doubted[-1].location, location),
            )
            if elapsed <= 0 or not self._could_drive(distance_m, elapsed):
                doubted.clear()
        doubted.append(fix)
        return "good" if len(doubted) >= _FIXES_THAT_OVERRULE else "jump"

    def _could_drive(self, distance_m: float, elapsed: int) -> bool:
        if distance_m <= _NOISE_M + _TOP_SPEED_MPS * seconds(elapsed):
            return True
        travel = self._context.config.travel if self._context.config else None
        usual_mps = travel.speed_kmh / 3.6 if isinstance(travel, StraightTravel) else 0
        reach_m = _NOISE_M + 2 * usual_mps * seconds(elapsed)
        return distance_m <= reach_m or distance_m == float("inf")
