"""What the workers of one instance share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from routestream.runtime.fleet_quota import FleetQuota
from routestream.runtime.ingest import Ingest
from routestream.runtime.metrics import Metrics
from routestream.runtime.receipts import Receipts
from routestream.runtime.recording import Recorder
from routestream.runtime.searches import Searches
from routestream.runtime.settings import Settings
from routestream.runtime.subscriptions import Subscriptions
from routestream.runtime.throttle import Throttle
from routestream.transport.interface import Transport
from routestream.travel.roads import Roads
from routestream_schemas import Request


@dataclass(frozen=True)
class Context:
    """The parts of an instance that all its partitions use."""

    settings: Settings
    transport: Transport
    ingest: Ingest
    quota: FleetQuota
    roads: Roads
    searches: Searches
    metrics: Metrics
    history: Mapping[str, Sequence[Request]]
    """Each fleet's requests of earlier days, for its forecast."""
    recorder: Recorder | None
    subscriptions: Subscriptions = field(default_factory=Subscriptions)
    receipts: Receipts = field(default_factory=Receipts)
    throttle: Throttle = field(default_factory=Throttle)
