"""Every Prometheus metric of the service.

No label takes its value from a message unchecked: types, outcomes and reasons are fixed sets,
and fleets are bounded by `max_fleets`.
"""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import get_args

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
    disable_created_metrics,
)

from routestream.dispatch import Fleet
from routestream.runtime.settings import Settings
from routestream.transport.interface import Skipped, SkipReason, Transport
from routestream.travel.road_server import ServerStatus
from routestream_schemas import (
    INPUT_TOPICS,
    CostParts,
    EventRejected,
    Output,
    PlanMetrics,
    RouteUpdated,
    UnassignedReason,
    VehicleState,
)
from routestream_schemas.catalogue import EVENT_MODELS
from routestream_solver import STAGES

_QUICK = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60)
_SLOW = (0.01, 0.03, 0.1, 0.3, 1, 2, 5, 10, 15, 30, 60, 120)
_OPEN_STATES = ("pending", "assigned", "aboard", "unassigned")

disable_created_metrics()  # type: ignore[no-untyped-call]


class Metrics:
    """The metrics of one instance, in a registry of their own."""

    def __init__(self, settings: Settings | None = None) -> None:
        settings = settings or Settings()
        self._prefix = settings.topic_prefix
        self._transport: Transport | None = None
        self.registry = CollectorRegistry()
        ProcessCollector(namespace="routestream", registry=self.registry)
        counter, gauge, histogram = self._counter, self._gauge, self._histogram

        self._events = counter("events", "Input events.", "type", "outcome")
        self._rejections = counter("rejections", "Dead letters published.", "reason")
        self._fixes = counter("fixes", "Positions, by what dispatch made of them.", "verdict")
        self._lag = gauge("consumer_lag_records", "Records not yet read.", "topic")
        self._skipped = counter("skipped_records", "Input that was never read.", "topic", "reason")
        self._stalls = gauge("topic_stalls", "Partitions that cannot be read.", "topic", "reason")
        self._partition_stalled = gauge(
            "partition_stalled_seconds", "Time without progress while input waits.", "partition"
        )
        self._fleet_stalled = gauge(
            "fleet_stalled_seconds", "Time without progress while input waits.", "fleet"
        )
        self._unconfigured = gauge("unconfigured_fleets", "Fleets with events but no settings.")
        self._partition_failures = counter("partition_failures", "Partitions that had to restart.")
        self._polls = counter("feed_polls", "Polls of a vendor.", "feed", "outcome")
        self._feed_up = gauge("feed_up", "0 from a failed poll until the next good one.", "feed")
        self._recording_failures = counter("recording_failures", "Failed writes to record_dir.")
        self._commits = counter("commits", "Transactions.", "outcome")
        self._assignment = histogram(
            "assignment_seconds", "From a request's ingest to its first committed status.", _QUICK
        )
        self._search = histogram("search_seconds", "Length of a period's search.", _SLOW)
        self._stage_tries = counter("search_stage_tries", "Tries of a search stage.", "stage")
        self._stage_gains = counter("search_stage_gains", "Tries that improved a plan.", "stage")
        self._restore = histogram("restore_seconds", "Time to restore stored fleets.", _SLOW)
        self._restores = counter("restores", "Restores of stored fleets, at start or takeover.")

        self._periods = counter("periods", "Periods ended.", "fleet")
        self._overruns = counter("period_overruns", "Boundaries skipped: late search.", "fleet")
        self._gain = counter("search_gain", "Cost saved by the periods' searches.", "fleet")
        self._route_changes = counter("route_changes", "Routes published.", "fleet")
        self._moved = counter("requests_moved", "Requests moved by a search.", "fleet")
        self._errors = counter("fleet_errors", "Exceptions in a fleet's dispatch.", "fleet")
        self._of_a_fleet = (
            self._periods,
            self._overruns,
            self._gain,
            self._route_changes,
            self._moved,
            self._errors,
        )

        # These hold what the last plan.metrics said.
        self._cost_parts = gauge("plan_cost_part", "The plan's cost, by part.", "fleet", "part")
        self._stage_shares = gauge("search_stage_share", "Of a search's work.", "fleet", "stage")
        self._of_a_period = {
            "time_to_serve_s": gauge("time_to_serve_seconds", "Planned, on average.", "fleet"),
            "max_time_to_serve_s": gauge("max_time_to_serve_seconds", "The longest.", "fleet"),
            "driving_factor": gauge("learned_driving_factor", "Real over declared.", "fleet"),
            "service_factor": gauge("learned_service_factor", "Real over declared.", "fleet"),
        }

        # These are read from the fleets at each scrape, by `refresh`.
        self._gauged: set[str] = set()
        self._ready = gauge("ready", "1 while /readyz answers 200.")
        self._fleets = gauge("fleets", "Fleets that this instance owns.")
        self._osrm_up = gauge("osrm_up", "0 from a failure until the next answer.", "server")
        self._requests = gauge("requests", "Open requests.", "fleet", "state")
        self._unassigned = gauge("unassigned_requests", "Without a vehicle.", "fleet", "reason")
        self._vehicle_states = gauge("vehicle_states", "Vehicles, by state.", "fleet", "state")
        self._fallbacks = gauge("travel_fallback_places", "Places on estimated times.", "fleet")
        self._of_a_plan = {
            "cost": gauge("plan_cost", "Cost of the live plan.", "fleet"),
            "distance_m": gauge("plan_distance_meters", "Still to drive.", "fleet"),
            "vehicles": gauge("vehicles", "Registered vehicles.", "fleet"),
            "vehicles_used": gauge("vehicles_used", "Vehicles with work.", "fleet"),
            "stale_vehicles": gauge(
                "stale_vehicles", "Vehicles whose positions have stopped.", "fleet"
            ),
            "late_stops": gauge("late_stops", "Stops planned after their window.", "fleet"),
            "early_events": gauge("early_events", "Events kept for what is not known.", "fleet"),
            "unknown_devices": gauge("unknown_devices", "Trackers of no vehicle.", "fleet"),
        }
        for outcome in ("committed", "failed"):
            self._commits.labels(outcome)
        # A series that is born at 1 is no increase to Prometheus, and would raise no alert.
        self._events.labels("unknown", "rejected")
        feed_topics = (feed.topic for feed in settings.feeds.values() if feed.topic)
        for topic in (*INPUT_TOPICS, "journal", *map(self._label, feed_topics)):
            for reason in get_args(SkipReason):
                self._skipped.labels(topic, reason)

    def watch(self, transport: Transport) -> None:
        """Report this transport's stalls and unconfigured fleets at each `refresh`."""
        self._transport = transport

    def event(self, kind: str | None, outcome: str, count: int = 1) -> None:
        """Count inputs once each: by dispatch's outcome, or as `skipped` by a feed."""
        self._events.labels(kind if kind in EVENT_MODELS else "unknown", outcome).inc(count)

    def fixes(self, count_by_verdict: Mapping[str, int]) -> None:
        """Count positions by what dispatch made of them."""
        for verdict, count in count_by_verdict.items():
            self._fixes.labels(verdict).inc(count)

    def published(self, outputs: Iterable[Output]) -> None:
        """Count what a transaction has published, dead letters included."""
        for output in outputs:
            if isinstance(output, RouteUpdated):
                self._route_changes.labels(output.fleet_id).inc()
            elif isinstance(output, EventRejected):
                self._rejections.labels(output.reason).inc()
            elif isinstance(output, PlanMetrics):
                self._period_ended(output)

    def assigned(self, seconds: float) -> None:
        """Note the time from a request's ingest to its first committed status."""
        self._assignment.observe(max(0, seconds))

    def searched(self, seconds: float) -> None:
        """Note the length of a search."""
        self._search.observe(seconds)

    def overran(self, fleet_id: str, boundaries: int = 1) -> None:
        """Count the period boundaries that a fleet has skipped."""
        self._overruns.labels(fleet_id).inc(boundaries)

    def failed(self, fleet_id: str) -> None:
        """Count an exception in a fleet's dispatch or search."""
        self._errors.labels(fleet_id).inc()

    def restored(self, seconds: float) -> None:
        """Note the recovery of a partition, and how long it took."""
        self._restores.inc()
        self._restore.observe(seconds)

    def committed(self, succeeded: bool = True) -> None:
        """Count a transaction."""
        self._commits.labels("committed" if succeeded else "failed").inc()

    def lag(self, records_by_topic: Mapping[str, int]) -> None:
        """Set the lag of these topics, summed over the partitions that this instance reads."""
        for topic, records in records_by_topic.items():
            self._lag.labels(self._label(topic)).set(records)

    def skipped(self, skipped: Skipped) -> None:
        """Count input that will never be read."""
        self._skipped.labels(self._label(skipped.topic), skipped.reason).inc(skipped.records)

    def stalled(self, partitions: Mapping[int, float], fleets: Mapping[str, float]) -> None:
        """Set how long each partition and fleet of this instance has made no progress."""
        self._partition_stalled.clear()
        self._fleet_stalled.clear()
        for number, seconds in partitions.items():
            self._partition_stalled.labels(number).set(round(seconds))
        for fleet_id, seconds in fleets.items():
            self._fleet_stalled.labels(fleet_id).set(round(seconds))

    def polled(self, feed: str, *, succeeded: bool) -> None:
        """Count a poll of a feed."""
        self._polls.labels(feed, "succeeded").inc(succeeded)
        self._polls.labels(feed, "failed").inc(not succeeded)
        self._feed_up.labels(feed).set(succeeded)

    def feed_lost(self, feed: str) -> None:
        """Stop reporting on a feed that this instance no longer polls."""
        self._feed_up.remove(feed)

    def recording_failed(self) -> None:
        """Count inputs that could not be written to the day's recording."""
        self._recording_failures.inc()

    def partition_failed(self) -> None:
        """Count a partition that must recover, whatever the cause."""
        self._partition_failures.inc()

    def fleet_gained(self, fleet_id: str) -> None:
        """Start a fleet's counters at 0, so that `rate` sees their first step."""
        for metric in self._of_a_fleet:
            metric.labels(fleet_id)

    def fleet_lost(self, fleet_id: str) -> None:
        """Drop the counters of a fleet that has moved or is removed."""
        for metric in (*self._of_a_fleet, *self._of_a_period.values(), self._fleet_stalled):
            metric.remove(fleet_id)
        for part in CostParts.model_fields:
            self._cost_parts.remove(fleet_id, part)
        for stage in STAGES:
            self._stage_shares.remove(fleet_id, stage)

    def refresh(
        self, fleets: Mapping[str, Fleet], servers: Mapping[str, ServerStatus], ready: bool
    ) -> None:
        """Set the gauges from the fleets owned now, so that those of a lost fleet are gone."""
        self._ready.set(ready)
        self._fleets.set(len(fleets))
        if self._transport is not None:
            self._unconfigured.set(len(self._transport.unconfigured()))
            self._stalls.clear()
            for stall in self._transport.stalls():
                self._stalls.labels(self._label(stall.topic), stall.reason).inc()
        for name, status in servers.items():
            self._osrm_up.labels(name).set(status.up)
        gauges = [self._requests, self._unassigned, self._vehicle_states, self._fallbacks]
        gauges += self._of_a_plan.values()
        for lost, metric in product(self._gauged - fleets.keys(), gauges):
            metric.remove_by_labels({"fleet": lost})
        self._gauged = set(fleets)
        for fleet_id, fleet in fleets.items():
            figures = fleet.gauges()
            for name, metric in self._of_a_plan.items():
                metric.labels(fleet_id).set(getattr(figures, name))
            for state in _OPEN_STATES:
                self._requests.labels(fleet_id, state).set(figures.requests.get(state, 0))
            for state in get_args(VehicleState):
                count = figures.vehicle_states.get(state, 0)
                self._vehicle_states.labels(fleet_id, state).set(count)
            for reason in get_args(UnassignedReason):
                self._unassigned.labels(fleet_id, reason).set(figures.unassigned.get(reason, 0))
            self._fallbacks.labels(fleet_id).set(fleet.travel.estimated if fleet.travel else 0)

    def _period_ended(self, plan: PlanMetrics) -> None:
        fleet_id = plan.fleet_id
        self._periods.labels(fleet_id).inc()
        self._gain.labels(fleet_id).inc(max(0, plan.cost_before - plan.cost))
        self._moved.labels(fleet_id).inc(plan.requests_moved)
        for part, cost in plan.cost_parts or ():
            self._cost_parts.labels(fleet_id, part).set(cost)
        for name, stage in (plan.stages or {}).items():
            self._stage_tries.labels(name).inc(stage.tries)
            self._stage_gains.labels(name).inc(stage.gains)
            self._stage_shares.labels(fleet_id, name).set(stage.share)
        for name, metric in self._of_a_period.items():
            if (value := getattr(plan, name)) is None:
                metric.remove(fleet_id)
            else:
                metric.labels(fleet_id).set(value)

    def _label(self, topic: str) -> str:
        return topic.removeprefix(self._prefix).removeprefix("routestream-")

    def _counter(self, name: str, text: str, *labels: str) -> Counter:
        return Counter(name, text, labels, namespace="routestream", registry=self.registry)

    def _gauge(self, name: str, text: str, *labels: str) -> Gauge:
        return Gauge(name, text, labels, namespace="routestream", registry=self.registry)

    def _histogram(self, name: str, text: str, buckets: tuple[float, ...]) -> Histogram:
        return Histogram(
            name, text, namespace="routestream", registry=self.registry, buckets=buckets
        )
