"""The asyncio shell around dispatch: ingest, fleet workers, the period timer and solver threads."""

from routestream.runtime.errors import Overloaded, OwnedElsewhere, UnknownFleet
from routestream.runtime.receipts import EventOutcome
from routestream.runtime.runtime import Runtime
from routestream.runtime.settings import Settings
from routestream.runtime.subscriptions import Subscription
from routestream.transport.interface import Unavailable, Unusable

__all__ = [
    "EventOutcome",
    "Overloaded",
    "OwnedElsewhere",
    "Runtime",
    "Settings",
    "Subscription",
    "Unavailable",
    "UnknownFleet",
    "Unusable",
]
