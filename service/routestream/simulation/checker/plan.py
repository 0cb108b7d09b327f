"""Holds a fleet's messages to the rules of the live plan, after every event."""

from collections.abc import Iterable

from routestream.simulation.checker import accounting, cargo, promises, timing
from routestream.simulation.checker.broken import require
from routestream.simulation.checker.step import Published, Step
from routestream.simulation.checker.whereabouts import Whereabouts
from routestream.simulation.facts import Facts
from routestream.simulation.geometry import Legs, straight_legs
from routestream_schemas import (
    ClockAdvanced,
    Event,
    EventRejected,
    Output,
    PlanMetrics,
    Request,
    RequestLocked,
    RequestStatus,
    RouteUpdated,
    StopCompleted,
    StopEvent,
    StopFailed,
    StraightTravel,
    VehiclePosition,
    VehicleUnavailable,
)

RULES = (
    accounting.every_request_is_accounted_for,
    accounting.the_past_stands,
    accounting.vehicles_may_serve_their_requests,
    timing.times_can_be_driven,
    timing.windows_are_kept,
    cargo.goods_stay_aboard,
    cargo.goods_are_loaded_first,
    cargo.loads_fit,
    promises.locked_stops_stay_first,
    promises.accepted_work_is_kept,
    promises.planning_makes_nothing_late,
    promises.changes_pay_for_themselves,
)


class PlanChecker:
    """Follows one fleet. `travel` gives the legs of a fleet that does not drive straight lines."""

    def __init__(self, travel: Legs | None = None) -> None:
        self.facts = Facts()
        self.routes: dict[str, RouteUpdated] = {}
        self.statuses: dict[str, RequestStatus] = {}
        self._travel = travel
        self._now = 0.0
        self._finished: set[tuple[str, str]] = set()
        self._transferred: set[str] = set()
        self._whereabouts = Whereabouts()

    def observe(
        self, event: Event | None, outputs: Iterable[Output], now: float | None = None
    ) -> None:
        """Take in an event, or None for a search, with all that it published. Raise RuleBroken."""
        outputs = list(outputs)
        earlier = self._now
        self._now = max(earlier, now or 0, event.received_at if event else 0)
        before = Published(dict(self.routes), dict(self.statuses))
        # An event that was kept for later may be refused along with another.
        if event is not None and not _refusals(outputs, event.type):
            if self.facts.note(event):
                self._note_progress(event, before)
            elif isinstance(event, StopEvent):  # a repeat only moves the clock
                event = None
        if not isinstance(event, RequestLocked):
            for refusal in _refusals(outputs, "request.locked"):
                self.facts.locks.pop(refusal.request_id or "", None)
        revised: dict[str, RouteUpdated] = {}
        for output in outputs:
            if isinstance(output, RouteUpdated):
                self._follows(output, self.routes.get(output.vehicle_id))
                self.routes[output.vehicle_id] = revised[output.vehicle_id] = output
            elif isinstance(output, RequestStatus):
                self.statuses[output.request_id] = output
        after = Published(self.routes, self.statuses)
        step = Step(
            event=event,
            now=self._now,
            time_passed=self._now > earlier,
            facts=self.facts,
            legs=self._legs(),
            before=before,
            after=after,
            revised=list(revised.values()),
            metrics=next((output for output in outputs if isinstance(output, PlanMetrics)), None),
            finished=self._finished,
            transferred=self._transferred,
            seen_at=self._whereabouts.update(self.facts, event, before, revised),
        )
        if outputs or not isinstance(event, VehiclePosition | ClockAdvanced | None):
            for rule in RULES:
                rule(step)

    def _note_progress(self, event: Event, before: Published) -> None:
        if isinstance(event, StopCompleted | StopFailed):
            stops = before.stops(event.vehicle_id)
            if any(stop.stop_id == event.stop_id and stop.request_id for stop in stops):
                self._finished.add((event.vehicle_id, event.stop_id))
        elif isinstance(event, VehicleUnavailable) and event.cargo == "transfer":
            self._note_transfer(event.vehicle_id, before)
        elif isinstance(event, Request) and before.state(event.request_id) not in (None, "aboard"):
            # An id may be used again once its request is over.
            prefix = f"{event.request_id}/"
            self._finished -= {done for done in self._finished if done[1].startswith(prefix)}

    def _note_transfer(self, vehicle_id: str, before: Published) -> None:
        assumed = self.facts.policy.progress == "assumed"  # it may have loaded since it was told
        for request_id, was in before.statuses.items():
            aboard = was.vehicle_id == vehicle_id and (assumed or was.state == "aboard")
            if aboard or was.reason == "stranded":
                self._transferred.add(request_id)
                if self.facts.locks.get(request_id) == vehicle_id:
                    del self.facts.locks[request_id]

    def _legs(self) -> Legs | None:
        travel = self.facts.fleet.travel if self.facts.fleet else None
        if self._travel is None and isinstance(travel, StraightTravel):
            return straight_legs(travel)
        return self._travel

    @staticmethod
    def _follows(route: RouteUpdated, last: RouteUpdated | None) -> None:
        name = f"route {route.version} of {route.vehicle_id}"
        version = last.version if last else 0
        require(route.version == version + 1, "versions", f"{name} follows version {version}")
        had = {stop.request_id for stop in last.stops} - {None} if last else set()
        has = {stop.request_id for stop in route.stops} - {None}
        require(set(route.added) == has - had, "versions", f"{name} adds {has - had}")
        require(set(route.removed) <= had - has, "versions", f"{name} removes only {had - has}")


def _refusals(outputs: list[Output], event_type: str) -> list[EventRejected]:
    rejected = (output for output in outputs if isinstance(output, EventRejected))
    return [each for each in rejected if f'"{event_type}"' in each.raw]
