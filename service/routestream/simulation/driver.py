"""A simulated driver, who follows the last route heard and reports back."""

import math
import random
from collections import Counter
from itertools import takewhile
from typing import Any, Literal

from routestream.simulation.driven import DrivenStop
from routestream.simulation.facts import Facts, lateness
from routestream.simulation.geometry import Legs, arrival_time, shifted
from routestream.simulation.phone import Phone
from routestream.simulation.scenario import Habits
from routestream.simulation.street import drive_profile, parking_place
from routestream.simulation.tracker import Tracker
from routestream.simulation.van import Drive, Van
from routestream.simulation.work import Work, work_at
from routestream_schemas import (
    Event,
    Location,
    Stop,
    StopArrived,
    StopCompleted,
    StopFailed,
    VehicleDeparted,
)

_ON_TIME_S = 1.0  # less lateness than this is rounding
_TRACKED_STAY_S = 60.0  # a shorter stop is reported even by a driver who leaves it to the tracker
_COMMUTE_MPS = 8


class Driver:
    """Waits for `leave_at`, drives, works, and so on. `act` does the one thing that is `due`."""

    def __init__(
        self, sender: dict[str, Any], start: Location, facts: Facts, legs: Legs, habits: Habits,
        rng: random.Random,
    ) -> None:  # fmt: skip
        self._sender, self._facts, self._legs, self._habits = sender, facts, legs, habits
        self._rng = rng
        seed = rng.random()
        self._tracker = Tracker(**sender, habits=habits, rng=random.Random(seed))
        # Streams of their own, so that one habit does not change what another draws.
        self._street_rng = random.Random(f"{seed}/street")
        self._phone = Phone(habits, random.Random(f"{seed}/phone"))
        self._commute_ends = -math.inf
        self._out_of_turn = self._straight_on = False
        self._van = Van(start)
        self._route: list[Stop] = []
        self._goal: Stop | None = None
        self._work: Work | None = None
        self._finished: set[tuple[str, Location | None]] = set()
        self._unreported: set[str] = set()
        self._cargo: dict[str, dict[str, float]] = {}
        self._out = False
        self._delay = rng.uniform(0, habits.late_start_s)
        self._called_at = math.inf
        self._in_service = True
        self.driven: list[DrivenStop] = []

    @property
    def busy(self) -> bool:
        """Whether anything is left to do or to report."""
        return min(self._next_move(), self._phone.due) < math.inf

    @property
    def due(self) -> float:
        """When `act` is next to be called."""
        return min(self._next_move(), self._tracker.due, self._phone.due)

    def commute(self, now: float) -> None:
        """Drive to the start with the tracker on, if that is the driver's habit."""
        if self._habits.commute_s:
            self._commute_ends = now + self._habits.commute_s
            self._tracker.switch_on(now)

    def hear(self, stops: list[Stop], now: float) -> None:
        """Take a new route, and turn if it no longer leads where the vehicle is going."""
        self._unreported &= {stop.stop_id for stop in stops}
        # Each shift numbers its breaks anew, so one counts as taken only until the planner knows.
        behind = set(takewhile(self._finished.__contains__, map(_identity, stops)))
        self._finished = {done for done in self._finished if done[1] is not None or done in behind}
        self._route = [stop for stop in stops if _identity(stop) not in self._finished]
        self._straight_on = self._follows_at_once(stops)
        if self._goal is None:
            if now < self._called_at or self._out or not self._route:
                self._call()
            return
        first = self._route[0] if self._route else None
        same = [stop for stop in self._route if _identity(stop) == _identity(self._goal)]
        if self._work is not None or (same and self._out_of_turn):
            if same:
                self._goal = same[0]
            elif self._still_wanted(self._goal):
                pass  # work that has begun is finished, whatever the planner takes to have happened
            elif self._goal.request_id is not None or self._goal.kind == "depot":
                self._goal = self._work = None
        elif first is not None and first.location == self._goal.location:
            self._goal = first
        else:
            self._van.halt(now)
            self._goal = None

    def act(self, now: float) -> list[Event]:
        """Do what is due, and return the events that reach the planner now."""
        if self._phone.due <= min(self._tracker.due, self._next_move()):
            return self._phone.release()
        if self._tracker.due < self._next_move():
            return self._take_fix(now)
        if self._goal is None:
            return self._phone.send(self._set_off(self._choose_stop(), now))
        if self._work is None:
            return self._phone.send(self._arrive(self._goal, now))
        return self._phone.send(self._finish(self._goal, self._work, now))

    def withdraw(self, now: float) -> None:
        """The vehicle breaks down, or leaves the fleet, where it stands."""
        self.park(now)
        self._in_service, self._route = False, []
        self._tracker.switch_off()

    def resume(self, new_shift_at: Location | None) -> None:
        """The vehicle is registered again, perhaps for a shift that starts somewhere."""
        self._in_service = True
        if new_shift_at is not None and not self.busy and not self._cargo:
            self._van, self._out = Van(new_shift_at), False

    def reopen(self, request_id: str) -> None:
        """The stops of this request are to be made again."""
        self._finished = {d for d in self._finished if d[0].rpartition("/")[0] != request_id}

    def hand_over(self, request_id: str) -> None:
        """Another vehicle has taken these goods."""
        self._cargo.pop(request_id, None)

    def park(self, now: float) -> None:
        """Give up the present stop, and log any driving that led nowhere."""
        self._van.halt(now)
        self._goal = self._work = None
        if self._van.way is not None and self._van.way.metres:
            here = {"location": self._van.place, "leave_at": now, "arrival": now, "start": now}
            stop = Stop.model_validate({"stop_id": "end", "kind": "end", "end": now, **here})
            self._log(stop, Work(now, now, now), "abandoned")

    def _take_fix(self, now: float) -> list[Event]:
        if now < self._commute_ends:
            place = shifted(self._van.place, 0, _COMMUTE_MPS * (self._commute_ends - now))
            return [*self._tracker.fix(now, place, _COMMUTE_MPS, 180)]
        return [*self._tracker.fix(now, self._van.position(now), *self._van.motion(now))]

    def _still_wanted(self, stop: Stop) -> bool:
        task, work = self._facts.task(stop.request_id, stop.kind), self._work
        begun = work is not None and work.start == work.arrival
        unchanged = task is not None and task.location == stop.location
        tracked = self._habits.fix_s is not None
        return tracked and begun and unchanged and stop.request_id not in self._facts.cancelled

    def _follows_at_once(self, stops: list[Stop]) -> bool:
        """Whether the next stop is to follow at once on one that the planner still thinks open.

        Its `leave_at` then slides for as long as the vehicle stays, so the driver does not wait.
        """
        unheard = not self._habits.reports_stops or self._habits.late_report_rate
        if not (unheard and self._route) or (index := stops.index(self._route[0])) == 0:
            return False
        return self._route[0].leave_at <= stops[index - 1].end

    def _choose_stop(self) -> Stop:
        """The next stop or, now and then, the one after it, if no goods stand in the way."""
        pair = self._route[:2]
        free = [s for s in pair if s.kind == "visit" or s.request_id in self._cargo]
        can_skip = len(free) == 2 and pair[1].leave_at <= pair[0].end and not self._out_of_turn
        self._out_of_turn = can_skip and self._street_rng.random() < self._habits.skip_rate
        return pair[self._out_of_turn]

    def _slowness(self) -> float:
        vehicle = self._facts.vehicles[self._sender["vehicle_id"]]
        return vehicle.service_factor * self._rng.uniform(*self._habits.dawdling)

    def _call(self) -> None:
        self._called_at = self._route[0].leave_at if self._route else math.inf

    def _next_move(self) -> float:
        if self._work is not None:
            return self._work.end
        if self._van.drive is not None:
            return self._van.drive.arrives
        if not self._route or not self._in_service:
            return math.inf
        first = self._route[0]
        if self._out and self._straight_on:
            return 0
        if self._out or first.kind in ("depot", "break"):
            return max(first.leave_at, self._commute_ends)
        # A late starter is late for the time first given, however often it is revised since.
        return max(first.leave_at, self._called_at + self._delay, self._commute_ends)

    def _set_off(self, stop: Stop, now: float) -> list[Event]:
        to = self._van.place if stop.kind == "break" else stop.location
        metres, seconds = self._legs(self._van.place, to)
        seconds *= self._rng.uniform(*self._habits.pace)
        arrives = round(arrival_time(now, seconds, self._facts.traffic), 3)
        profile = drive_profile(metres, arrives - now, self._habits, self._street_rng)
        parked_at = None if metres else self._van.parked_at
        self._van.set_off(Drive(to, now, max(arrives, now), metres, profile))
        self._van.parked_at = parked_at
        self._goal = stop
        if self._out or not (metres or stop.request_id):
            return []
        self._out = True
        self._tracker.switch_on(now)
        return [VehicleDeparted(**self._sender, time=now, loaded=list(self._cargo))]

    def _arrive(self, stop: Stop, now: float) -> list[Event]:
        self._van.halt(now)
        last = next((done for done in reversed(self.driven) if done.kind != "break"), None)
        set_up = bool(last and last.request_id and last.location == stop.location)
        self._work = work_at(stop, now, self._facts, set_up=set_up, slowness=self._slowness)
        if stop.request_id and self._van.parked_at is None:
            self._van.parked_at = parking_place(stop.location, self._habits, self._street_rng)
        if stop.kind == "end" or (stop.request_id and not self._habits.reports_stops):
            return []
        return [StopArrived(**self._sender, time=now, stop_id=stop.stop_id)]

    def _finish(self, stop: Stop, work: Work, now: float) -> list[Event]:
        nobody_in = self._rng.random() < self._habits.failure_rate
        failed = stop.kind in ("delivery", "visit") and nobody_in
        failed |= stop.kind == "delivery" and stop.request_id not in self._cargo
        if not failed:
            self._shift_cargo(stop)
        self._log(stop, work, "failed" if failed else "completed")
        self._goal = self._work = None
        done_at = next((n for n, s in enumerate(self._route) if s.stop_id == stop.stop_id), None)
        before = self._route
        self._route = [other for n, other in enumerate(before) if n != done_at]
        self._straight_on = self._follows_at_once(before)
        self._call()
        if stop.kind != "end":
            self._finished.add(_identity(stop))
        else:
            self._start_next_shift(now)
        if failed:
            return [StopFailed(**self._sender, time=now, stop_id=stop.stop_id)]
        shows = work.end - work.start >= _TRACKED_STAY_S and self._route
        if stop.request_id and not self._habits.reports_stops and shows and not self._unreported:
            self._unreported.add(stop.stop_id)
            return []
        # What the tracker has failed to show by now is reported by hand.
        done, self._unreported = [*self._unreported, stop.stop_id], set()
        if stop.kind in ("depot", "end"):
            self._out = False
            self._tracker.switch_off()
        return [StopCompleted(**self._sender, time=now, stop_id=stop_id) for stop_id in done]

    def _start_next_shift(self, now: float) -> None:
        """A vehicle with a later shift begins it at its start, wherever this one ended."""
        vehicle_id = self._sender["vehicle_id"]
        later = any((shift.start or 0) >= now for shift in self._facts.vehicles[vehicle_id].shifts)
        if later and (start := self._facts.start_of(vehicle_id)):
            self._van = Van(start)

    def _shift_cargo(self, stop: Stop) -> None:
        requests = self._facts.requests
        taken = [stop.request_id] if stop.kind == "pickup" else stop.loading or []
        if stop.kind == "delivery":
            del self._cargo[stop.request_id or ""]
        elif stop.kind in ("depot", "end"):
            to_deliver = {later.request_id for later in self._route if later.kind == "delivery"}
            self._cargo = {key: load for key, load in self._cargo.items() if key in to_deliver}
        self._cargo |= {key: requests[key].demand for key in taken if key and key in requests}

    def _log(
        self, stop: Stop, work: Work, outcome: Literal["completed", "failed", "abandoned"]
    ) -> None:
        way = self._van.take_way(work.arrival)
        task = self._facts.task(stop.request_id, stop.kind)
        late = lateness(task, work.start) if task and task.location == stop.location else 0
        load: Counter[str] = Counter()
        for demand in self._cargo.values():
            load.update(demand)
        self.driven.append(
            DrivenStop(
                **stop.model_dump(include={"stop_id", "kind", "request_id", "loading"}),
                **vars(work),
                location=self._van.place,
                leave_at=way.left,
                late_s=round(late, 3) if late >= _ON_TIME_S else 0,
                load={unit: round(amount, 6) for unit, amount in load.items()},
                distance_m=round(way.metres, 3),
                driving_s=round(way.seconds, 3),
                path=way.path,
                outcome=outcome,
            )
        )


def _identity(stop: Stop) -> tuple[str, Location | None]:
    """A request's pickup comes again elsewhere after a transfer; a break is wherever it is."""
    return stop.stop_id, None if stop.kind == "break" else stop.location
