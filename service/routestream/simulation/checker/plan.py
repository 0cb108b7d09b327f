"""Holds a fleet's messages to the rules of the live plan, after every event."""

from collections.abc import Iterable

from routestream.simulation.checker import (
    accounting,
    calm,
    cargo,
    commitments,
    control,
    declining,
    evidence,
    groups,
    limits,
    promises,
    reasons,
    silence,
    timing,
)
from routestream.simulation.checker.broken import require
from routestream.simulation.checker.driving import Driving
from routestream.simulation.checker.history import History
from routestream.simulation.checker.inputs import Inputs
from routestream.simulation.checker.overrides import request_of
from routestream.simulation.checker.published import Published
from routestream.simulation.checker.step import Step
from routestream.simulation.facts import Facts
from routestream.simulation.geometry import Legs
from routestream_schemas import (
    Event,
    EventRejected,
    FleetRemoved,
    Output,
    PlanMetrics,
    Request,
    RequestLocked,
    RequestRefused,
    RequestReopened,
    RequestStatus,
    RequestUnlocked,
    RouteUpdated,
    StopEvent,
    VehicleRegistered,
)

_OVER = ("completed", "failed")

RULES = (
    accounting.every_request_is_accounted_for,
    accounting.the_past_stands,
    accounting.vehicles_may_serve_their_requests,
    timing.times_can_be_driven,
    timing.routes_start_where_vehicles_are,
    timing.stops_are_served_as_asked,
    timing.shifts_are_kept,
    timing.breaks_are_taken,
    cargo.goods_stay_aboard,
    cargo.goods_are_loaded_first,
    cargo.loads_fit,
    commitments.locked_stops_stay_first,
    commitments.enough_stops_are_locked,
    control.pins_are_kept,
    control.forced_locks_are_obeyed,
    control.reopened_requests_are_open,
    commitments.accepted_work_is_kept,
    groups.groups_stay_together,
    groups.groups_keep_their_order,
    declining.costly_requests_are_declined,
    promises.promises_are_given_once,
    promises.promises_are_not_early,
    promises.eta_ranges_are_ranges,
    silence.silent_vehicles_get_nothing_new,
    silence.silence_is_true,
    silence.unheard_vehicles_turn_silent,
    limits.planning_breaks_no_limit,
    limits.new_work_breaks_no_limit,
    calm.changes_pay_for_themselves,
    reasons.reasons_are_true,
    reasons.idle_vehicles_take_waiting_work,
    evidence.reports_are_believed,
    evidence.nothing_ends_without_evidence,
    evidence.statuses_name_their_evidence,
    evidence.fixes_move_the_plan,
    timing.times_are_current,
    accounting.statuses_match_routes,
    accounting.statuses_say_why,
)


class PlanChecker:
    """Follows one fleet. `travel` gives the legs of a fleet that does not drive straight lines."""

    def __init__(self, travel: Legs | None = None) -> None:
        self.routes: dict[str, RouteUpdated] = {}
        self.statuses: dict[str, RequestStatus] = {}
        self.facts: Facts = Inputs()
        self._now = 0.0
        self._start_afresh(travel)

    def _start_afresh(self, travel: Legs | None) -> None:
        self.facts = Inputs()
        self.routes.clear()
        self.statuses.clear()
        self._driving = Driving(self.facts, travel)
        self._history = History()

    def observe(
        self, event: Event | None, outputs: Iterable[Output], now: float | None = None
    ) -> None:
        """Take in an event, or None for a search, with all that it published. Raise RuleBroken."""
        outputs = list(outputs)
        earlier = self._now
        self._now = max(earlier, now or 0, event.received_at if event else 0)
        before = Published(dict(self.routes), dict(self.statuses))
        is_repeat = self._history.is_repeat(event, before)
        event = self._note_event(None if is_repeat else event, outputs, before)
        revised: dict[str, RouteUpdated] = {}
        told: dict[str, RequestStatus] = {}
        for output in outputs:
            if isinstance(output, RouteUpdated):
                _follows(output, self.routes.get(output.vehicle_id))
                self.routes[output.vehicle_id] = revised[output.vehicle_id] = output
            elif isinstance(output, RequestStatus):
                self.statuses[output.request_id] = told[output.request_id] = output
        if isinstance(event, FleetRemoved):
            accounting.nothing_is_left(Published(self.routes, self.statuses))
            self._start_afresh(self._driving.legs)
            return
        step = Step(
            event=event,
            now=self._now,
            elapsed_s=self._now - earlier,
            facts=self.facts,
            driving=self._driving,
            history=self._history,
            before=before,
            after=Published(self.routes, self.statuses),
            revised=list(revised.values()),
            told=list(told.values()),
            metrics=next((output for output in outputs if isinstance(output, PlanMetrics)), None),
        )
        if is_repeat:
            evidence.repeats_change_nothing(step)
        self._history.note_routes(
            event, (before, step.after), step.revised, self._driving, step.now
        )
        if outputs or step.type not in (None, "vehicle.position", "clock.advanced"):
            for rule in RULES:
                rule(step)
        else:
            evidence.fixes_move_the_plan(step)
            timing.times_are_current(step)
            silence.unheard_vehicles_turn_silent(step)
        self._history.close_step(step.told, step.now)
        silence.note_expected_signals(step)

    def _note_event(
        self, event: Event | None, outputs: list[Output], before: Published
    ) -> Event | None:
        """Return the event, or None if it was refused, a repeat or overtaken, so asks nothing."""
        if event and event.time > event.received_at and event.type != "vehicle.position":
            event = event.model_copy(update={"time": event.received_at})
        replaced = self._version_before(event)
        # An event that was kept for later may be refused along with another.
        refusals = _refusals(outputs, event.type) if event else []
        is_restriction = isinstance(event, RequestLocked | RequestRefused | RequestUnlocked)
        if is_restriction and before.state(getattr(event, "request_id", None)) in _OVER:
            event = None
        if isinstance(event, RequestReopened):
            ended = before.statuses.get(event.request_id)
            if refusals or ended is None:
                self._history.early_reopenings[event.request_id] = event
            elif not outputs and event.time < ended.time:
                event = None  # it may be older than the request's end
        if not all(map(_is_a_warning, refusals)) or self._history.overrides.is_overtaken(event):
            event = None
        if event is not None and not self.facts.note(event):
            event = None
        self._history.note_event(self.facts, event, event and replaced, before, self._now)
        event = self._note_early_reopening(event, outputs) or event
        if not isinstance(event, RequestLocked):
            for refusal in _refusals(outputs, "request.locked"):
                if refusal not in refusals:
                    self.facts.locks.pop(refusal.request_id or "", None)
        return event

    def _note_early_reopening(self, event: Event | None, outputs: list[Output]) -> Event | None:
        """Apply and return the reopening, if any, that had overtaken this event's report."""
        request_id = request_of(event.stop_id) if isinstance(event, StopEvent) else ""
        early = self._history.early_reopenings.get(request_id)
        statuses = (each for each in outputs if isinstance(each, RequestStatus))
        if early is None or not any(status.cause == early.type for status in statuses):
            return None
        del self._history.early_reopenings[request_id]
        self.facts.note(early)
        self._history.overrides.note(self.facts, early)
        self._history.note_reopening(early)
        return early

    def _version_before(self, event: Event | None) -> Event | None:
        if isinstance(event, Request):
            return self.facts.requests.get(event.request_id)  # type: ignore[return-value]
        if isinstance(event, VehicleRegistered):
            return self.facts.vehicles.get(event.vehicle_id)
        is_settings = event is not None and event.type in ("fleet.configured", "fleet.updated")
        return self.facts.fleet if is_settings else None


def _follows(route: RouteUpdated, last: RouteUpdated | None) -> None:
    name = f"route {route.version} of {route.vehicle_id}"
    version = last.version if last else 0
    require(route.version == version + 1, "versions", f"{name} follows version {version}")
    had = {stop.request_id for stop in last.stops} - {None} if last else set()
    has = {stop.request_id for stop in route.stops} - {None}
    require(set(route.added) == has - had, "versions", f"{name} adds {has - had}")
    require(set(route.removed) == had - has, "versions", f"{name} removes only {had - has}")


def _is_a_warning(refusal: EventRejected) -> bool:
    """Return whether the event was applied, all but the part that is named."""
    return refusal.field == "loaded" or refusal.reason == "setting_reset"


def _refusals(outputs: list[Output], event_type: str) -> list[EventRejected]:
    rejected = (output for output in outputs if isinstance(output, EventRejected))
    return [each for each in rejected if f'"{event_type}"' in each.raw]
