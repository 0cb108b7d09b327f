"""What each vehicle has certainly done in its shift, as far as the messages show it.

Messages do not show every turn, so a logbook's distance, trips and stops are lower bounds. A plan
that they put over a limit is really over it.
"""

from dataclasses import dataclass, field
from math import inf

from routestream.simulation.checker.driving import Driving
from routestream.simulation.checker.published import Published
from routestream.simulation.checker.windows import A_NIGHTS_REST_S, shift_at, shift_end
from routestream.simulation.facts import Facts
from routestream_schemas import (
    Break,
    Event,
    Location,
    Stop,
    StopEvent,
    VehicleRegistered,
    Window,
)


@dataclass
class Logbook:
    """One vehicle's shift so far."""

    place: Location | None = None
    """The last stop that it finished, or its start. None if that is unknown."""
    at_depot: bool = False
    untouched: bool = False
    """It has never set off, reported or sent a fix, so it stands at its start."""
    shift: Window | None = None
    """The shift in which it finished its last stop."""
    metres: float = 0
    trips: int = 0
    stops: int = 0
    on_duty_by: float = inf
    last_active: float = 0
    breaks_taken: list[Break] = field(default_factory=list)
    breaks_due: list[Break] = field(default_factory=list)
    """The breaks that were reported or whose planned start has come, so may have been taken."""

    def is_same_shift(self, old: VehicleRegistered, new: VehicleRegistered, now: float) -> bool:
        """Return whether registering `new` leaves the vehicle where and as far along as it is."""
        if (old.start, old.depot_id, old.travel) != (new.start, new.depot_id, new.travel):
            return False
        if old.shifts or new.shifts:
            return False
        if new.shift is None or new.shift.start is None:
            return now - self.last_active < A_NIGHTS_REST_S
        return new.shift.start < shift_end(old) < inf or new.shift == old.shift

    def follow(
        self,
        vehicle: VehicleRegistered,
        event: Event | None,
        plans: tuple[Published, Published],
        driving: Driving,
        now: float,
    ) -> None:
        """Enter the stops that left the vehicle's route in this step because they were done."""
        before, after = plans
        vehicle_id = vehicle.vehicle_id
        is_own_report = isinstance(event, StopEvent) and event.vehicle_id == vehicle_id
        named = event.stop_id if is_own_report and isinstance(event, StopEvent) else None
        assumed = progress_of(driving.facts, vehicle) == "assumed"
        surely_past = now - driving.facts.policy.eta_tolerance_s
        left = {stop.stop_id for stop in after.stops(vehicle_id)}
        for index, stop in enumerate(before.stops(vehicle_id)):
            if stop.kind == "break":
                taken = stop.stop_id not in left and stop.locked and stop.end <= now
                self._note_break(vehicle, stop, taken and not isinstance(event, VehicleRegistered))
            elif stop.stop_id in left:
                continue
            elif stop.request_id is not None:
                if _was_served(stop, vehicle_id, event, after):
                    self._enter(vehicle, stop, driving, now)
            elif (stop.stop_id == named and index == 0) or (assumed and stop.end < surely_past):
                self._enter(vehicle, stop, driving, now)

    def lose_track(self) -> None:
        """Note that the vehicle has gone somewhere that was not on its route."""
        self.place, self.at_depot = None, False

    def note_due_breaks(
        self, vehicle: VehicleRegistered, stops: list[Stop], named: str | None, by: float
    ) -> None:
        """Note the breaks on the route that were `named` in a report, or start before `by`."""
        for stop in stops:
            if stop.kind == "break" and (stop.start <= by or stop.stop_id == named):
                rest = break_of(vehicle, stop)
                if rest is not None and rest not in self.breaks_due:
                    self.breaks_due.append(rest)

    def _note_break(self, vehicle: VehicleRegistered, stop: Stop, taken: bool) -> None:
        if taken and (rest := break_of(vehicle, stop)) is not None:
            self.breaks_taken.append(rest)

    def _enter(self, vehicle: VehicleRegistered, stop: Stop, driving: Driving, now: float) -> None:
        shift = shift_at(vehicle, stop.leave_at)
        if len(vehicle.shifts) > 1 and shift != (self.shift or shift_at(vehicle, self.last_active)):
            self.place, self.at_depot, self.on_duty_by = None, False, inf
            self.metres = self.trips = self.stops = 0
        self.shift = shift
        self.metres += driving.leg(vehicle.vehicle_id, self.place, stop.location)[0]
        if stop.request_id is not None:
            self.trips += self.at_depot
            self.stops += 1
            self.on_duty_by = min(self.on_duty_by, now)
        self.place, self.untouched = stop.location, False
        self.last_active = max(self.last_active, min(stop.leave_at, now))
        self.at_depot = stop.request_id is None and is_depot(driving.facts, stop.location)


def break_of(vehicle: VehicleRegistered, stop: Stop) -> Break | None:
    """Return the entry of the vehicle's `breaks` that a stop named `break/N` stands for."""
    number = stop.stop_id.removeprefix("break/")
    is_entry = number.isdigit() and 1 <= int(number) <= len(vehicle.breaks)
    return vehicle.breaks[int(number) - 1] if is_entry else None


def is_depot(facts: Facts, place: Location | None) -> bool:
    """Return whether one of the fleet's depots is at this place."""
    return facts.fleet is not None and any(d.location == place for d in facts.fleet.depots)


def progress_of(facts: Facts, vehicle: VehicleRegistered) -> str:
    """Return `reported` or `assumed`: the vehicle's own setting, or else the policy's."""
    return vehicle.progress or facts.policy.progress


def _was_served(stop: Stop, vehicle_id: str, event: Event | None, after: Published) -> bool:
    status = after.statuses.get(stop.request_id or "")
    if status is None or status.vehicle_id != vehicle_id:
        return False
    if event is not None and getattr(event, "request_id", None) == stop.request_id:
        return False  # an edit took the stop away
    if status.state == "failed" or stop.kind == "pickup":
        # A failed pickup takes its delivery with it, and `loaded` can put goods aboard anywhere.
        if isinstance(event, StopEvent):
            return event.stop_id == stop.stop_id and event.vehicle_id == vehicle_id
        implied = event is not None and event.type in ("vehicle.departed", "vehicle.registered")
        return status.state in ("aboard", "completed") and not implied
    return status.state == "completed"
