"""A simulated day: the scenario's events and its drivers' reports, in time order. No I/O."""

import math
import random
from collections import deque
from collections.abc import Callable, Iterable
from functools import partial

from routestream.simulation.driver import Driver
from routestream.simulation.facts import Facts
from routestream.simulation.geometry import Legs, straight_legs
from routestream.simulation.report import Report, Tally
from routestream.simulation.scenario import Scenario
from routestream_schemas import (
    ClockAdvanced,
    Event,
    Location,
    Output,
    Request,
    RequestReopened,
    RequestStatus,
    RouteUpdated,
    StraightTravel,
    Travel,
    VehicleRegistered,
    VehicleRemoved,
    VehicleUnavailable,
)

_LONGEST_OVERTIME_S = 14 * 86_400  # so that a day ends, whatever the planner does


class Day:
    """Give its events to a planner, and `hear` what comes back, until it is `over`.

    Drivers drive on `legs`, by default the fleet's straight lines. `legs_of` gives the legs of a
    vehicle whose own travel is by road or matrix. At one instant the scenario's events come
    first, so that a driver who sets off then has heard their effect.
    """

    def __init__(
        self,
        scenario: Scenario,
        start: float | None = None,
        *,
        seed: int = 0,
        legs: Legs | None = None,
        legs_of: Callable[[Travel], Legs] | None = None,
    ) -> None:
        self.scenario = scenario if start is None else scenario.starting(start)
        self.now = self.scenario.start
        self.facts = Facts()
        self._script = deque(self.scenario.events)
        self._seed, self._legs, self._legs_of = seed, legs, legs_of
        self._drivers: dict[str, Driver] = {}
        self._due: dict[str, float] = {}
        self._tally = Tally()
        self._last_action = self.now
        self._horizon = _last_time_named(self.scenario) + _LONGEST_OVERTIME_S

    @property
    def over(self) -> bool:
        """Nothing is left to come or to drive, and waiting work has had one more search."""
        if self._script or any(driver.busy for driver in self._drivers.values()):
            return self.now > self._horizon
        waiting = self.facts.fleet is not None and self._tally.has_waiting_work()
        return self.now >= self._last_action + (self.period_s if waiting else 0)

    @property
    def period_s(self) -> float:
        """The time between the fleet's searches."""
        return self.facts.fleet.period_s if self.facts.fleet else math.inf

    @property
    def progress(self) -> float:
        """From 0 to 1, by the clock."""
        length = self.scenario.events[-1].received_at - self.scenario.start
        return 1 if self.over else min((self.now - self.scenario.start) / max(length, 1), 0.99)

    @property
    def next_scripted(self) -> float:
        """When the scenario's next event is received."""
        return self._script[0].received_at if self._script else math.inf

    @property
    def next_driven(self) -> float:
        """When a driver or a tracker next does something."""
        return max(self.now, min(self._due.values(), default=math.inf))

    def step(self) -> list[Event]:
        """Return the scenario's next event, or the reports of the next thing that a driver does."""
        if self.next_scripted <= self.next_driven:
            event = self._script.popleft()
            self._last_action = self.now = max(self.now, event.received_at)
            self._note(event)
            return [event]
        self.now = self.next_driven
        vehicle_id = min(self._due, key=self._due.__getitem__)
        driver = self._drivers[vehicle_id]
        if driver.busy:
            self._last_action = self.now
        events = driver.act(self.now)
        self._due[vehicle_id] = driver.due
        return events

    def advance(self, to: float) -> list[Event]:
        """Return all that happens until `to`, with drivers acting on what they have heard."""
        events = []
        while self.next_scripted <= to or self.next_driven < to:
            events += self.step()
        self.wait_until(to)
        return [*events, ClockAdvanced(fleet_id=self.scenario.fleet_id, time=self.now)]

    def wait_until(self, time: float) -> None:
        """Move the clock on."""
        self.now = max(self.now, time)

    def hear(self, output: Output | Iterable[Output]) -> None:
        """Pass the planner's messages to the drivers and to the report."""
        for message in [output] if isinstance(output, Output) else output:
            if message.fleet_id != self.scenario.fleet_id:
                continue
            self._tally.hear(message)
            if isinstance(message, RouteUpdated) and message.vehicle_id in self._drivers:
                self._drivers[message.vehicle_id].hear(message.stops, self.now)
                self._due[message.vehicle_id] = self._drivers[message.vehicle_id].due
            elif isinstance(message, RequestStatus) and message.state == "aboard":
                for vehicle_id in self._drivers.keys() - {message.vehicle_id}:
                    self._drivers[vehicle_id].hand_over(message.request_id)

    def report(self) -> Report:
        """What the day has cost so far, and what became of its requests."""
        for driver in self._drivers.values():
            if not driver.busy:
                driver.park(self.now)
        driven = {key: driver.driven for key, driver in self._drivers.items() if driver.driven}
        return self._tally.report(self.facts, driven)

    def _note(self, event: Event) -> None:
        was = self.facts.vehicles.get(getattr(event, "vehicle_id", ""))
        if not self.facts.note(event):
            return
        if isinstance(event, RequestReopened):
            for each in self._drivers.values():
                each.reopen(event.request_id)
        if isinstance(event, VehicleUnavailable | VehicleRemoved | VehicleRegistered) and (
            driver := self._drivers.get(event.vehicle_id)
        ):
            if isinstance(event, VehicleRegistered):
                shift_end = was.shift.end if was and was.shift else None
                shift_start = event.shift.start if event.shift else None
                new_shift = shift_end is not None and (shift_start or 0) >= shift_end
                driver.resume(self.facts.start_of(event.vehicle_id) if new_shift else None)
            else:
                driver.withdraw(self.now)
            self._due[event.vehicle_id] = driver.due
        if len(self._drivers) < len(self.facts.vehicles):
            for vehicle_id in self.facts.vehicles:
                if vehicle_id not in self._drivers and (start := self.facts.start_of(vehicle_id)):
                    self._hire(vehicle_id, start)

    def _hire(self, vehicle_id: str, start: Location) -> None:
        sender = {"fleet_id": self.scenario.fleet_id, "vehicle_id": vehicle_id}
        habits = self.scenario.habits_of.get(vehicle_id, self.scenario.habits)
        rng = random.Random(f"{self._seed}/{vehicle_id}")
        legs = partial(self.leg, vehicle_id=vehicle_id)
        driver = self._drivers[vehicle_id] = Driver(sender, start, self.facts, legs, habits, rng)
        driver.commute(self.now)
        self._due[vehicle_id] = driver.due

    def leg(
        self, origin: Location, goal: Location, vehicle_id: str | None = None
    ) -> tuple[float, float]:
        """The metres and seconds that a drive really takes, without traffic.

        With `vehicle_id`, it is by that vehicle's own travel, if it has one.
        """
        own = None if vehicle_id is None else self.facts.vehicles[vehicle_id].travel
        if isinstance(own, StraightTravel):
            return straight_legs(own)(origin, goal)
        if own is not None:
            if self._legs_of is None:
                raise ValueError(
                    f"{vehicle_id!r} does not drive straight lines, so needs `legs_of`"
                )
            return self._legs_of(own)(origin, goal)
        if self._legs is not None:
            return self._legs(origin, goal)
        travel = self.facts.fleet.travel if self.facts.fleet else None
        if not isinstance(travel, StraightTravel):
            raise ValueError("a fleet that does not drive straight lines needs `legs`")
        return straight_legs(travel)(origin, goal)


def _last_time_named(scenario: Scenario) -> float:
    times: list[float | None] = [scenario.events[-1].received_at]
    for event in scenario.events:
        if isinstance(event, Request):
            tasks = filter(None, (event.pickup, event.delivery, event.visit))
            times += [event.ready_at, *(window.start for task in tasks for window in task.windows)]
        elif isinstance(event, VehicleRegistered):
            times += [shift.start for shift in event.all_shifts]
    return max(time or 0 for time in times)
