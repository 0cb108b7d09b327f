"""The live plan of one fleet: events in, messages out."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from typing import Final, Self

from routestream.dispatch import periods
from routestream.dispatch.events.position_batches import take_positions
from routestream.dispatch.events.previews import Preview, preview
from routestream.dispatch.events.removal import later_events
from routestream.dispatch.events.routing import EventRouter, Sourced
from routestream.dispatch.links import Link
from routestream.dispatch.model.changes import ChangeLog, Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.limits import Limits
from routestream.dispatch.model.outcomes import Outcome
from routestream.dispatch.model.units import DAY, MINUTE, SECOND, metres, millis, seconds
from routestream.dispatch.parts import Parts
from routestream.dispatch.planning import quotes
from routestream.dispatch.planning.search import Search, SearchResult
from routestream.dispatch.planning.timing import timelines
from routestream.dispatch.publishing import metrics, views
from routestream.dispatch.publishing.opening import opening_events
from routestream.dispatch.publishing.routes import stops_of
from routestream.dispatch.requests.history import HistoryRow
from routestream.dispatch.retention import forget_old
from routestream.dispatch.settling import settle
from routestream.dispatch.storage import records, restoring
from routestream.travel import Network, OpenTravel, straight_only
from routestream_schemas import (
    Event,
    FleetConfigured,
    Output,
    Request,
    RequestStatus,
    RoutePinned,
    RouteUpdated,
    Source,
    VehiclePosition,
)
from routestream_schemas.quick_positions import Row, position_of

_DEFAULT_LIMITS: Final = Limits()


class Fleet:
    """One fleet's live plan. It has no clock, does no I/O, and is for one thread at a time.

    `apply` and `advance` change the plan; `flush` then returns what to publish, and
    `changed_records` what to store with it. Times are epoch seconds. `history` is past requests,
    for the forecast.
    """

    def __init__(
        self,
        fleet_id: str,
        *,
        open_travel: OpenTravel = straight_only,
        limits: Limits = _DEFAULT_LIMITS,
        history: Iterable[Request] = (),
    ) -> None:
        self.fleet_id = fleet_id
        self._context = Context(fleet_id, open_travel, limits)
        self._log = ChangeLog()
        self._parts = Parts(self._context, self._log)
        self._router = EventRouter(self._parts)
        self._settled_at = self._forgot_at = 0
        self._parts.planner.forecast.learn(history)

    @classmethod
    def restore(
        cls,
        fleet_id: str,
        records: Mapping[str, bytes],
        *,
        open_travel: OpenTravel = straight_only,
        limits: Limits = _DEFAULT_LIMITS,
        history: Iterable[Request] = (),
    ) -> Self:
        """Rebuild a fleet from its records.

        Raises `StateFormatError`, or `TravelError` if its travel has left the settings.
        """
        fleet = cls(fleet_id, open_travel=open_travel, limits=limits, history=history)
        restoring.restore(fleet._parts, records)
        return fleet

    def apply(self, event: Event, source: Sourced = None) -> Outcome:
        """Move the clock to an event, and take it in. A refusal comes out of `flush`."""
        if not event.timed:
            event = event.stamped(self.now)
        elif event.time > event.received_at and not isinstance(event, VehiclePosition):
            # From a sender whose clock is ahead, it would outrank every event sent after it.
            event = event.model_copy(update={"time": event.received_at})
        self.advance(self.clock_after(event))
        self._log.records["fleet", ""] = None
        outcome = self._router.route(event, source, self._log)
        if event.type == "fleet.removed" and outcome is Outcome.APPLIED:
            self._start_afresh(later_events(self._parts, event))
        return outcome

    def _start_afresh(self, events: list[Event]) -> None:
        """Drop everything but the clock, have every record deleted, and take these events in."""
        self._log.records |= dict.fromkeys(records.all_keys(self._parts))
        old = self._context
        self._context = Context(self.fleet_id, old.open_travel, old.limits)
        self._context.now, self._context.config_version = old.now, old.config_version + 1
        self._parts = Parts(self._context, self._log)
        self._router = EventRouter(self._parts)
        for event in events:
            self._router.route(event, None, self._log)

    def apply_positions(
        self, rows: Sequence[Row], source: Callable[[int], Source | None]
    ) -> Counter[Outcome]:
        """Take in positions that a wall clock has stamped, as `apply` would but faster.

        `source` says where the row at an index came from. Returns how many had each outcome.
        """

        def apply_alone(index: int) -> Outcome:
            return self.apply(position_of(rows[index]), partial(source, index))

        return take_positions(self._parts, rows, self._log, self.advance, apply_alone)

    def clock_after(self, event: Event) -> float:
        """Where `apply` would put the clock. A tracker's own date cannot take it a day ahead."""
        now = self.now
        by_tracker = isinstance(event, VehiclePosition) and event.received_at == event.time
        if by_tracker and now and event.time > now + seconds(DAY):
            return now
        return max(now, event.received_at)

    def advance(self, now: float) -> None:
        """Move the clock forward, and take the steps that fall due."""
        parts, time = self._parts, millis(now)
        if time <= self._context.now:
            return
        due = parts.timers.any_due(time)
        # Events up to a second apart may share their solver calls, if no vehicle is due meanwhile.
        if due or time - self._settled_at > SECOND:
            settle(parts, self._log)
            self._settled_at = time
        self._context.now = time
        parts.timers.fire(self._log)
        if time - self._forgot_at >= MINUTE:
            self._forgot_at = time
            forget_old(parts, Changes(self._log, "retention"))

    def flush(self) -> list[Output]:
        """Settle the plan, and return the messages queued since the last call."""
        settle(self._parts, self._log)
        messages, self._log.messages = self._log.messages, []
        return messages

    def changed_records(self) -> dict[str, bytes | None]:
        """What has changed since the last call, by key; `None` deletes. Call it after `flush`."""
        keys, self._log.records = self._log.records, {}
        if keys:
            keys["fleet", ""] = None  # it holds the clock
        return records.write_records(self._parts, keys)

    def discard_changes(self) -> None:
        """Forget which records have changed, for a fleet that is never stored."""
        self._log.records = {}

    @property
    def next_period(self) -> float | None:
        """The next boundary, or now if a search was requested. `None` until configured."""
        state = self._parts.planner.periods
        if state.boundary is None:
            return None
        return seconds(
            min(state.boundary, self._context.now) if state.requested else state.boundary
        )

    def begin_period(self) -> Search:
        """Snapshot what can still change. Events may be applied while the search runs."""
        if self.config is None:
            raise ValueError(f"fleet {self.fleet_id!r} has no periods until it is configured")
        return periods.begin(self._parts, self.config, self._log)

    def finish_period(
        self, search: Search, result: SearchResult | None = None, solve_s: float | None = None
    ) -> None:
        """Adopt what still beats the live plan, and queue the period's metrics."""
        periods.finish(self._parts, search, result, solve_s, self._log)

    @property
    def now(self) -> float:
        """The fleet's clock."""
        return seconds(self._context.now)

    @property
    def config(self) -> FleetConfigured | None:
        """The fleet's settings as they stand."""
        return self._context.config

    @property
    def configured(self) -> bool:
        """Whether the fleet has had its `fleet.configured`."""
        return self._context.config is not None

    @property
    def travel(self) -> Network | None:
        """The fleet's travel network, once it is configured."""
        return self._context.network if self.configured else None

    @property
    def empty(self) -> bool:
        """Whether it holds nothing, and so may be dropped."""
        context, requests, inbox = self._context, self._parts.requests, self._parts.inbox
        held = (context.config, requests.open, requests.finished, requests.finished.archive)
        return not (
            any(held)
            or self.waiting_events
            or inbox.event_ids.pages
            or context.traffic.after(context.now)
        )

    @property
    def waiting_events(self) -> int:
        """How many events wait for the configuration, a vehicle or a request that they name."""
        return len(self._parts.inbox.early) + len(self._parts.inbox.early_fixes)

    def route(self, vehicle_id: str) -> RouteUpdated | None:
        """A vehicle's route as last published; version 0 and no stops if it has never had one."""
        if (vehicle := self._parts.vehicles.find(vehicle_id)) is None:
            return None
        return vehicle.published or views.empty_route(self._context, vehicle)

    def live_route(self, vehicle_id: str) -> RouteUpdated | None:
        """The same route, with its times as they are now rather than within the tolerance."""
        published, vehicle = self.route(vehicle_id), self._parts.vehicles.active.get(vehicle_id)
        if published is None or vehicle is None:
            return published
        timeline = timelines(self._parts.planner, {vehicle: vehicle.route})[vehicle]
        stops, distance_m = stops_of(self._context, vehicle, timeline), metres(timeline.distance)
        update = {"time": self.now, "stops": stops, "distance_m": distance_m}
        return published.model_copy(update=update)

    def status(self, request_id: str) -> RequestStatus | None:
        """A request's status as last published."""
        if finished := self._parts.requests.finished.get(request_id):
            return finished.status
        request = self._parts.requests.open.get(request_id)
        return request.published if request else None

    def request(self, request_id: str) -> views.RequestView | None:
        """A request's status, with what it asks for."""
        return views.request_view(self._parts.requests, request_id)

    def requests(
        self, states: Collection[str] | None = None, after: str | None = None, limit: int = 1000
    ) -> list[views.RequestView]:
        """A page of open and finished requests, in the order of their ids."""
        return views.request_page(self._parts.requests, states, after, limit)

    def history(self, start: float = 0, end: float = math.inf) -> list[HistoryRow]:
        """What became of the requests that ended, or are due, from `start` up to `end`."""
        return views.history_rows(self._context, self._parts.requests, start, end)

    def link(self, link_id: str) -> Link | None:
        """The link with this digest, unless it has been revoked or forgotten."""
        return self._parts.links.get(link_id)

    def opening_events(self) -> list[Event]:
        """Events that give a new fleet this one's settings, vehicles and open requests."""
        return opening_events(self._context, self._parts.requests, self._parts.vehicles)

    def vehicle(self, vehicle_id: str) -> views.VehicleView | None:
        """Where one vehicle is, and what it is doing."""
        vehicle = self._parts.vehicles.active.get(vehicle_id)
        return views.vehicle_view(self._context, vehicle) if vehicle else None

    def vehicles(self) -> list[views.VehicleView]:
        """Where each vehicle is, and what it is doing."""
        return [views.vehicle_view(self._context, vehicle) for vehicle in self._parts.vehicles]

    def plan(self) -> views.Plan:
        """The whole plan, as last published."""
        parts, last = self._parts, self._parts.planner.periods.metrics
        return views.plan_view(self._context, parts.requests, parts.vehicles, parts.inbox, last)

    def quote(self, request: Request) -> quotes.Quote:
        """What booking a request would give. Raises `Refusal` where `apply` would refuse it."""
        return quotes.quote(self._parts.planner, request)

    def preview(self, pins: Sequence[RoutePinned]) -> Preview:
        """What these pins would change. Raises `Refusal` where `apply` would refuse one."""
        return preview(self._parts, pins)

    def gauges(self) -> metrics.Gauges:
        """The state of the fleet, in numbers."""
        parts = self._parts
        return metrics.gauges(self._context, parts.requests, parts.vehicles, parts.inbox)

    def take_fix_counts(self) -> Counter[str]:
        """The positions applied since the last call, by verdict."""
        return self._parts.fixes.take_counts()
