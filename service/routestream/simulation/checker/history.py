"""What the checker remembers of earlier steps, besides the last message about each thing."""

from collections import defaultdict
from dataclasses import dataclass, field

from routestream.simulation.checker.driving import Driving
from routestream.simulation.checker.logbook import Logbook, is_depot, progress_of
from routestream.simulation.checker.overrides import Overrides
from routestream.simulation.checker.published import FINAL_STATES, PLANNED_STATES, Published
from routestream.simulation.checker.whereabouts import Whereabouts
from routestream.simulation.checker.windows import standing_shifts
from routestream.simulation.facts import Facts
from routestream_schemas import (
    Event,
    FleetConfigured,
    Request,
    RequestReopened,
    RequestStatus,
    RouteUpdated,
    StopEvent,
    StopReport,
    VehicleDeparted,
    VehiclePosition,
    VehicleRegistered,
    VehicleRemoved,
    VehicleUnavailable,
)


@dataclass
class History:
    """The past of one fleet, by vehicle and by request."""

    logbooks: dict[str, Logbook] = field(default_factory=lambda: defaultdict(Logbook))
    whereabouts: dict[str, Whereabouts] = field(default_factory=lambda: defaultdict(Whereabouts))
    heard: set[str] = field(default_factory=set)
    """The vehicles that have sent a report or a fix."""
    unsure_shifts: set[str] = field(default_factory=set)
    """The vehicles whose earlier shifts may or may not stand beside those registered since."""
    ever_assumed: bool = False
    """Whether the clock has been able to move a vehicle."""
    finished: set[tuple[str, str]] = field(default_factory=set)
    """The vehicle and stop of each stop that was reported finished while it was on the route."""
    transferred: set[str] = field(default_factory=set)
    """The requests whose goods may be picked up elsewhere: after a breakdown, or reopened."""
    maybe_locked: set[str] = field(default_factory=set)
    """The requests whose lock a transfer ended, if the clock had put their goods aboard."""
    accepted: set[str] = field(default_factory=set)
    """The open requests that were on a route before this step."""
    aboard_by: dict[str, dict[str, float]] = field(default_factory=lambda: defaultdict(dict))
    """For each vehicle, the time by which each request that it carries had come aboard."""
    last_report: dict[str, float] = field(default_factory=dict)
    """When each vehicle last finished the first stop of its route, or sent a sure fix."""
    early_reopenings: dict[str, RequestReopened] = field(default_factory=dict)
    """Those that were refused as the request was open. A report dated earlier brings them back."""
    signals: set[str] = field(default_factory=set)
    """The drivers' messages so far, without their ids."""
    expected: dict[str, tuple[str, float]] = field(default_factory=dict)
    """The stop that each driving vehicle is bound for, and when it should have finished there."""
    overrides: Overrides = field(default_factory=Overrides)

    # Of the present step.
    subject: str | None = None
    """The vehicle that the event is about."""
    sure_fix: VehiclePosition | None = None
    """The event, if it is a fix that the planner has no reason to doubt."""
    replaced: Event | None = None
    """The version of the request, vehicle or fleet that the event replaces."""

    def is_repeat(self, event: Event | None, plan: Published) -> bool:
        """Return whether a driver's message is one that was applied before. Remember it if not."""
        if not isinstance(event, StopEvent | VehicleDeparted):
            return False
        content = event.model_dump_json(exclude={"event_id", "received_at"})
        if content in self.signals:
            return event.time < event.received_at  # two taps in one second may mean two things
        stops = [stop.stop_id for stop in plan.stops(event.vehicle_id)]
        if stops and (isinstance(event, VehicleDeparted) or event.stop_id in stops):
            self.signals.add(content)
        return False

    def note_event(
        self,
        facts: Facts,
        event: Event | None,
        replaced: Event | None,
        before: Published,
        now: float,
    ) -> None:
        """Take in the event of a step, which `facts` has already noted."""
        self.subject, self.sure_fix = getattr(event, "vehicle_id", None), None
        self.replaced = replaced
        self.overrides.note(facts, event)
        progress = getattr(event, "progress", None)
        self.ever_assumed |= "assumed" in (progress, facts.policy.progress)
        match event:
            case VehiclePosition():
                self.subject = _sender(facts, event)
                if not any(stop.locked for stop in before.stops(self.subject)):
                    self.logbooks[self.subject].lose_track()  # a drive off duty does not count
                if self.whereabouts[self.subject].see(event, now):
                    self.sure_fix = event
                    self.last_report[self.subject] = now
            case VehicleRegistered():
                self._note_registration(facts, event, now)
            case VehicleRemoved():
                self.logbooks[event.vehicle_id] = Logbook()
            case StopEvent():
                self._note_report(facts, event, before)
            case VehicleUnavailable(cargo="transfer"):
                self._note_transfer(facts, event.vehicle_id, before)
            case RequestReopened():
                self.note_reopening(event)
            case Request() if before.state(event.request_id) not in (None, "aboard"):
                self.forget_stops(event.request_id)  # an id may be used again once it is over
        if isinstance(replaced, FleetConfigured) or isinstance(event, FleetConfigured):
            self._note_settings(facts, replaced)
        if isinstance(event, VehiclePosition | StopEvent | VehicleDeparted) and self.subject:
            self.heard.add(self.subject)
            self.logbooks[self.subject].untouched = False
            # A report about a vehicle that is not known yet is applied when it is registered.
            kept = facts.fleet is None or self.subject not in facts.vehicles
            self.whereabouts[self.subject].turned |= kept and event.type != "vehicle.position"

    def note_routes(
        self,
        event: Event | None,
        plans: tuple[Published, Published],
        revised: list[RouteUpdated],
        driving: Driving,
        now: float,
    ) -> None:
        """Take in the routes that a step published."""
        facts = driving.facts
        for route in revised:
            if (vehicle := facts.vehicles.get(route.vehicle_id)) is None:
                continue
            is_own_report = isinstance(event, StopEvent) and self.subject == route.vehicle_id
            named = getattr(event, "stop_id", None) if is_own_report else None
            assumed = progress_of(facts, vehicle) == "assumed"
            seen = self.whereabouts[route.vehicle_id]
            earlier = list(seen.places), seen.turned
            seen.follow(route, plans[0], named, assumed)
            if named and event and event.time < now:  # it may have been heard from since
                seen.places, seen.turned = earlier[0] + seen.places, earlier[1] or seen.turned
            if len(vehicle.shifts) > 1:  # each shift begins there
                seen.add(facts.start_of(route.vehicle_id))
            logbook, was = self.logbooks[route.vehicle_id], plans[0].stops(route.vehicle_id)
            settings = self.replaced if self.subject == route.vehicle_id else None
            settings = settings if isinstance(settings, VehicleRegistered) else vehicle
            logbook.note_due_breaks(settings, was, named, now + facts.policy.eta_tolerance_s)
            if not isinstance(self.replaced, VehicleRegistered | FleetConfigured):
                logbook.follow(vehicle, event, plans, driving, now)
            if assumed or any(stop.locked for stop in route.stops[:1]):
                logbook.untouched = False

    def close_step(self, told: list[RequestStatus], now: float) -> None:
        """Take in a step's statuses, once its rules have been checked."""
        for status in told:
            request_id = status.request_id
            if status.state in PLANNED_STATES:
                self.accepted.add(request_id)
            elif status.state in FINAL_STATES:
                self.accepted.discard(request_id)
            if status.state not in PLANNED_STATES:
                self.overrides.release(request_id)
            for vehicle_id, aboard in self.aboard_by.items():
                if (status.state, status.vehicle_id) != ("aboard", vehicle_id):
                    aboard.pop(request_id, None)
            if status.state == "aboard":
                self.aboard_by[status.vehicle_id or ""].setdefault(request_id, now)

    def note_reopening(self, event: RequestReopened) -> None:
        """Note that a request is to be served again, from wherever its goods are."""
        self.forget_stops(event.request_id)
        self.transferred.add(event.request_id)

    def forget_stops(self, request_id: str) -> None:
        """Forget that a request's stops were finished, since it is to be served again."""
        prefix = f"{request_id}/"
        self.finished -= {done for done in self.finished if done[1].startswith(prefix)}

    def _note_registration(self, facts: Facts, vehicle: VehicleRegistered, now: float) -> None:
        vehicle_id, old = vehicle.vehicle_id, self.replaced
        self.whereabouts[vehicle_id].add(facts.start_of(vehicle_id))
        logbook = self.logbooks[vehicle_id]
        if isinstance(old, VehicleRegistered):
            shifts = standing_shifts(old, vehicle, now, worked=not logbook.untouched)
            if shifts:
                standing = {"shift": None, "shifts": [*shifts, *vehicle.all_shifts]}
                facts.vehicles[vehicle_id] = vehicle.model_copy(update=standing)
                self.unsure_shifts.add(vehicle_id)
        if not isinstance(old, VehicleRegistered) or (logbook.untouched and not logbook.breaks_due):
            self._open_logbook(facts, vehicle_id, now)
        elif not logbook.is_same_shift(old, vehicle, now):
            self.logbooks[vehicle_id] = Logbook(breaks_due=logbook.breaks_due)

    def _open_logbook(self, facts: Facts, vehicle_id: str, now: float) -> None:
        start = None if vehicle_id in self.heard else facts.start_of(vehicle_id)
        untouched = vehicle_id not in self.heard
        self.logbooks[vehicle_id] = Logbook(
            start, is_depot(facts, start), untouched, last_active=now
        )

    def _note_settings(self, facts: Facts, old: Event | None) -> None:
        new = facts.fleet
        assert new is not None
        same_map = isinstance(old, FleetConfigured) and old.travel == new.travel
        if same_map and isinstance(old, FleetConfigured) and old.depots == new.depots:
            return
        for vehicle_id in facts.vehicles:
            self.whereabouts[vehicle_id].add(facts.start_of(vehicle_id))
            if old is None and vehicle_id not in facts.out_of_service:
                self._open_logbook(facts, vehicle_id, new.received_at)
            else:
                self.logbooks[vehicle_id] = Logbook(breaks_due=self.logbooks[vehicle_id].breaks_due)

    def _note_report(self, facts: Facts, report: StopEvent, before: Published) -> None:
        request_id, _, kind = report.stop_id.rpartition("/")
        if before.state(request_id) in FINAL_STATES:  # a correction may open it again
            self.forget_stops(request_id)
        if task := facts.task(request_id, kind):  # also of a stop that has left the route
            self.whereabouts[report.vehicle_id].add(task.location)
            if report.stop_id not in before.order(report.vehicle_id):
                self.logbooks[report.vehicle_id].lose_track()
        if isinstance(report, StopReport) and report.stop_id in before.order(report.vehicle_id):
            self.finished.add((report.vehicle_id, report.stop_id))
            if report.stop_id == before.order(report.vehicle_id)[0]:
                self.last_report[report.vehicle_id] = min(report.time, report.received_at)

    def _note_transfer(self, facts: Facts, vehicle_id: str, before: Published) -> None:
        vehicle = facts.vehicles.get(vehicle_id)
        # Under assumed progress it may have loaded since it was last told of.
        assumed = vehicle is not None and progress_of(facts, vehicle) == "assumed"
        for request_id, was in before.statuses.items():
            aboard = was.vehicle_id == vehicle_id and (assumed or was.state == "aboard")
            if aboard or was.reason == "stranded":
                self.transferred.add(request_id)
                if facts.locks.get(request_id) == vehicle_id:
                    del facts.locks[request_id]
                    if was.state == "assigned":
                        self.maybe_locked.add(request_id)


def _sender(facts: Facts, fix: VehiclePosition) -> str:
    owners = (v.vehicle_id for v in facts.vehicles.values() if fix.device_id in v.device_ids)
    return fix.vehicle_id or next(owners, fix.device_id or "")
