"""The live plan of one fleet: events in, messages out. No I/O, no clock, no asyncio.

Start at `fleet.py`. `events` hands each event to `requests` or `progress`, which record what they
change. `settling.py` takes those changes through `planning` and `publishing`, and `storage` turns
them into records. `periods.py` runs the search.
"""

from routestream.dispatch.events.previews import Preview
from routestream.dispatch.fleet import Fleet
from routestream.dispatch.model.limits import Limits
from routestream.dispatch.model.outcomes import Outcome, Refusal
from routestream.dispatch.planning.quotes import Quote
from routestream.dispatch.planning.search import Search, SearchResult
from routestream.dispatch.publishing.metrics import Gauges
from routestream.dispatch.publishing.views import Plan, RequestView, VehicleView
from routestream.dispatch.replay import Replay, RunSearch
from routestream.dispatch.requests.history import HistoryRow
from routestream.dispatch.storage.records import FORMAT_VERSION
from routestream.dispatch.storage.restoring import StateFormatError

__all__ = [
    "FORMAT_VERSION",
    "Fleet",
    "Gauges",
    "HistoryRow",
    "Limits",
    "Outcome",
    "Plan",
    "Preview",
    "Quote",
    "Refusal",
    "Replay",
    "RequestView",
    "RunSearch",
    "Search",
    "SearchResult",
    "StateFormatError",
    "VehicleView",
]
