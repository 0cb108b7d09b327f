"""What the workers of one instance share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from routestream.runtime.fleet_quota import FleetQuota
from routestream.runtime.ingest import Ingest
from routestream.runtime.metrics import Metrics
from routestream.runtime.searches import Searches
from routestream.runtime.settings import Settings
from routestream.runtime.subscriptions import Subscriptions
from routestream.runtime.throttle import Throttle
from routestream.transport.interface import Transport
from routestream.travel.roads import Roads
from routestream_schemas import Request


@dataclass(frozen=True)
class Context:
    settings: Settings
    transport: Transport
    ingest: Ingest
    quota: FleetQuota
    roads: Roads
    searches: Searches
    subscriptions: Subscriptions
    metrics: Metrics
    history: Mapping[str, Sequence[Request]]
    throttle: Throttle = field(default_factory=Throttle)
