"""The live plan of one fleet: events in, messages out."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Final, Self

from routestream.dispatch.driving.passage import pass_time
from routestream.dispatch.events.forgetting import forget_the_old
from routestream.dispatch.events.intake import Sourced, take_in
from routestream.dispatch.limits import Limits
from routestream.dispatch.outcomes import Outcome
from routestream.dispatch.outputs import quotes, views
from routestream.dispatch.outputs.publishing import stops_of
from routestream.dispatch.period import periods
from routestream.dispatch.period.search import Search, SearchResult
from routestream.dispatch.planning.settling import settle
from routestream.dispatch.planning.timing import timelines
from routestream.dispatch.state.live import LivePlan
from routestream.dispatch.storage import records, restoring
from routestream.dispatch.units import DAY, MINUTE, SECOND, metres, millis, seconds
from routestream.travel import Network, OpenTravel, straight_only
from routestream_schemas import (
    Event,
    FleetConfigured,
    Output,
    Request,
    RequestStatus,
    RouteUpdated,
    VehiclePosition,
)

_DEFAULT_LIMITS: Final = Limits()


class Fleet:
    """Has no clock and does no I/O. Times are epoch seconds. For one thread at a time.

    `apply` and `advance` change the plan; `flush` then returns what to publish, and
    `changed_records` what to store with it. `history` is past requests, for the forecast.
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
        self._plan = LivePlan(fleet_id, open_travel, limits)
        self._plan.forecast.learn(history)
        self._settled_at = self._forgot_at = 0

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
        """Raises `StateFormatError`, or `TravelError` if its travel has left the settings."""
        fleet = cls(fleet_id, open_travel=open_travel, limits=limits, history=history)
        restoring.restore(fleet._plan, records)
        return fleet

    def apply(self, event: Event, source: Sourced = None) -> Outcome:
        """A refusal comes out of `flush` as `event.rejected`."""
        if not event.timed:
            event = event.stamped(self.now)
        self.advance(self.clock_after(event))
        self._plan.save("fleet")
        return take_in(self._plan, event, source)

    def clock_after(self, event: Event) -> float:
        """Where `apply` would put the clock. A tracker's own date cannot take it a day ahead."""
        now = self.now
        by_tracker = isinstance(event, VehiclePosition) and event.received_at == event.time
        if by_tracker and now and event.time > now + seconds(DAY):
            return now
        return max(now, event.received_at)

    def advance(self, now: float) -> None:
        plan, time = self._plan, millis(now)
        if time <= plan.now:
            return
        # Events up to a second apart may share their solver calls, if no vehicle is due meanwhile.
        if time - self._settled_at > SECOND or (plan.alarms and plan.alarms[0][0] <= time):
            settle(plan)
            self._settled_at = time
        plan.now = time
        pass_time(plan)
        if time - self._forgot_at >= MINUTE:
            self._forgot_at = time
            forget_the_old(plan)

    def flush(self) -> list[Output]:
        settle(self._plan)
        outputs, self._plan.outbox = self._plan.outbox, []
        return outputs

    def changed_records(self) -> dict[str, bytes | None]:
        """What has changed since the last call, by key; `None` deletes. Call it after `flush`."""
        return records.changed_records(self._plan)

    def discard_changes(self) -> None:
        """In place of `changed_records`, for a fleet that is never stored."""
        self._plan.unsaved = {}

    @property
    def next_period(self) -> float | None:
        """The next boundary, or now if a search was requested. `None` until configured."""
        periods = self._plan.periods
        if periods.boundary is None:
            return None
        return seconds(
            min(periods.boundary, self._plan.now) if periods.requested else periods.boundary
        )

    def begin_period(self) -> Search:
        """Snapshot what can still change. Events may be applied while the search runs."""
        if self.config is None:
            raise ValueError(f"fleet {self.fleet_id!r} has no periods until it is configured")
        return periods.begin(self._plan, self.config)

    def finish_period(
        self, search: Search, result: SearchResult | None = None, solve_s: float | None = None
    ) -> None:
        """Adopt what still beats the live plan, and queue the period's metrics."""
        periods.finish(self._plan, search, result, solve_s)

    @property
    def now(self) -> float:
        return seconds(self._plan.now)

    @property
    def config(self) -> FleetConfigured | None:
        return self._plan.config

    @property
    def configured(self) -> bool:
        return self._plan.config is not None

    @property
    def travel(self) -> Network | None:
        return self._plan.network if self.configured else None

    @property
    def empty(self) -> bool:
        """Whether it holds nothing, and so may be dropped."""
        plan = self._plan
        held = (plan.config, plan.requests, plan.finished, plan.early, plan.early_fixes)
        return not (any(held) or plan.event_ids.pages or plan.traffic.after(plan.now))

    def route(self, vehicle_id: str) -> RouteUpdated | None:
        """As last published; version 0 and no stops for a vehicle that has never had a route."""
        vehicle = self._plan.vehicles.get(vehicle_id) or self._plan.removed.get(vehicle_id)
        return (vehicle.told or views.empty_route(self._plan, vehicle)) if vehicle else None

    def live_route(self, vehicle_id: str) -> RouteUpdated | None:
        """The same route, with its times as they are now rather than within the tolerance."""
        told, vehicle = self.route(vehicle_id), self._plan.vehicles.get(vehicle_id)
        if told is None or vehicle is None:
            return told
        timeline = timelines(self._plan, {vehicle: vehicle.route})[vehicle]
        stops, distance_m = stops_of(self._plan, vehicle, timeline), metres(timeline.distance)
        return told.model_copy(update={"time": self.now, "stops": stops, "distance_m": distance_m})

    def status(self, request_id: str) -> RequestStatus | None:
        """As last published."""
        if finished := self._plan.finished.get(request_id):
            return finished.status
        request = self._plan.requests.get(request_id)
        return request.told if request else None

    def request(self, request_id: str) -> views.RequestView | None:
        return views.request_view(self._plan, request_id)

    def vehicles(self) -> list[views.VehicleView]:
        return [views.vehicle_view(self._plan, each) for each in self._plan.vehicles.values()]

    def plan(self) -> views.Plan:
        return views.plan_view(self._plan)

    def quote(self, request: Request) -> quotes.Quote:
        """Raises `Refusal` for a request that `apply` would refuse."""
        return quotes.quote(self._plan, request)

    def gauges(self) -> views.Gauges:
        return views.gauges(self._plan)

    def take_fix_counts(self) -> Counter[str]:
        """The positions applied since the last call, by verdict."""
        counts, self._plan.fix_counts = self._plan.fix_counts, Counter()
        return counts
