"""The service of single places, such as a dock with a queue."""

from statistics import median_low
from typing import Final

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.learned import Place, place_key
from routestream.dispatch.model.stop import LiveStop
from routestream.dispatch.model.units import MINUTE, SECOND, millis
from routestream.dispatch.requests.book import RequestBook

MOST_PLACES: Final = 5000
_VISITS_KEPT: Final = 7
_STEP: Final = MINUTE


def declared_service(stop: LiveStop) -> int:
    """The stop's `service_s`, without what has been learned of its place."""
    task = getattr(stop.request.spec, stop.kind) if stop.request else None
    return millis(task.service_s) if task else 0


def observe_place(context: Context, stop: LiveStop, overrun: int, changes: Changes) -> bool:
    """Note how much longer a stop took than expected. Returns whether the plan should change."""
    places, key = context.learned.places, place_key(stop.location)
    place = places[key] = places.pop(key, Place())
    place.overruns, place.visited = [*place.overruns, overrun][-_VISITS_KEPT:], context.now
    changes.record_changed("learned", key)
    changed = False
    if len(places) > MOST_PLACES:
        oldest = next(iter(places))
        changed = places.pop(oldest).extra != 0
        changes.record_changed("learned", oldest)
    extra = _estimate(place.overruns)
    if abs(extra - place.extra) >= _STEP:
        place.extra, changed = round(extra / SECOND) * SECOND, True
    return changed


def replan_service(context: Context, requests: RequestBook, changes: Changes) -> None:
    """Give every open stop the service that is now expected at its place."""
    for request in requests.open.values():
        for stop in request.stops:
            service = context.learned.service_at(stop.location, declared_service(stop))
            if service != stop.service:
                stop.service = service
                requests.stops.listener.request_changed(request)
                if request.vehicle:
                    changes.route_disrupted(request.vehicle)


def _estimate(overruns: list[int]) -> float:
    """The median, shrunk toward nothing. One visit alone, or half of them, cannot move it."""
    if len(overruns) < 2:
        return 0
    longer, shorter = median_low(overruns), median_low([-each for each in overruns])
    return (max(longer, 0) - max(shorter, 0)) * len(overruns) / (len(overruns) + 1)
