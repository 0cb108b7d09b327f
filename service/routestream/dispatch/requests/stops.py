"""A request's stops: making them from its tasks, and letting them go."""

from typing import Protocol

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.outcomes import Refusal
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop, merged
from routestream.dispatch.model.units import millis
from routestream.dispatch.requests.validation import check_locations, defect_of
from routestream_schemas import StopKind, Task


class StopListener(Protocol):
    """Hears of every change to open stops. Planning keeps the solver's model in step this way."""

    def stop_opened(self, stop: LiveStop) -> None:
        """A stop has been made. `request_changed` follows once its request has all its stops."""

    def request_changed(self, request: LiveRequest) -> None:
        """Something about the request that bears on planning has changed."""

    def stop_closed(self, stop: LiveStop) -> None:
        """A stop has been done, or is no longer wanted."""


class Stops:
    """Gives requests their stops, each with a place in the fleet's travel network."""

    def __init__(self, context: Context, listener: StopListener) -> None:
        self._context, self.listener = context, listener

    def admit(self, request: LiveRequest) -> None:
        """Give a request its stops if its locations allow, and note any defect that it has."""
        try:
            check_locations(self._context, request.spec)
        except Refusal:
            pass  # the defect says why
        else:
            self.open(request)
        request.defect = None if request.aboard else defect_of(self._context, request)

    def open(self, request: LiveRequest) -> None:
        """Give the request a stop for each task still to do."""
        request.stops = [self._stop(request, kind, task) for kind, task in request.tasks()]
        self.listener.request_changed(request)

    def close(self, request: LiveRequest, kind: StopKind | None = None) -> None:
        """Let go of the request's stop of this kind; by default, of all its stops."""
        closing = [stop for stop in request.stops if kind in (None, stop.kind)]
        request.stops = [stop for stop in request.stops if stop not in closing]
        self.release(closing)

    def release(self, stops: list[LiveStop]) -> None:
        """Let go of stops that their request no longer lists."""
        for stop in stops:
            self._context.network.release(stop.place)
            self.listener.stop_closed(stop)

    def _stop(self, request: LiveRequest, kind: StopKind, task: Task) -> LiveStop:
        windows = merged(task.windows)
        if kind == "pickup" and request.spec.ready_at is not None:
            ready = millis(request.spec.ready_at)
            still_open = tuple((max(opens, ready), end) for opens, end in windows if end >= ready)
            windows = still_open or windows
        stop = LiveStop(
            kind,
            f"{request.id}/{kind}",
            task.location,
            self._context.network.add(task.location),
            windows,
            millis(task.service_s),
            millis(task.setup_s),
            request,
        )
        self.listener.stop_opened(stop)
        return stop
