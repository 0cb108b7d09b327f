"""The live plan of one fleet: events in, messages out. No I/O, no clock, no asyncio.

Start at `fleet.py`. The handlers in `events` only mark what they change in `state`; `planning` then
places and times the work, and `outputs` tells of it. `period` runs the search.
"""

from routestream.dispatch.fleet import Fleet
from routestream.dispatch.limits import Limits
from routestream.dispatch.outcomes import Outcome, Refusal
from routestream.dispatch.outputs.quotes import Quote
from routestream.dispatch.outputs.views import Gauges, Plan, RequestView, VehicleView
from routestream.dispatch.period.search import Search, SearchResult
from routestream.dispatch.replay import Replay, RunSearch
from routestream.dispatch.storage.records import FORMAT_VERSION
from routestream.dispatch.storage.restoring import StateFormatError

__all__ = [
    "FORMAT_VERSION",
    "Fleet",
    "Gauges",
    "Limits",
    "Outcome",
    "Plan",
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
