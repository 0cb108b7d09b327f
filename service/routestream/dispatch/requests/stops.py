"""A request's stops: making them from its tasks, and letting them go."""

from typing import Protocol

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.outcomes import Refusal
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop, Windows, with_soft_ends
from routestream.dispatch.model.units import millis
from routestream.dispatch.requests.validation import check_locations, defect_of
from routestream_schemas import StopKind, Task


class StopListener(Protocol):
    """Hears of every change to open stops. Planning keeps the solver's model in step this way."""

    def request_changed(self, request: LiveRequest) -> None:
        """The request has new stops, or something about it that bears on planning has changed."""

    def request_accepted(self, request: LiveRequest) -> None:
        """The request has been accepted, and is otherwise as it was."""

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

    def read_windows(self, request: LiveRequest) -> None:
        """Give the request's stops their windows again, under the policy as it now is."""
        tasks = dict(request.tasks())
        for stop in request.stops:
            before = stop.windows, stop.soft_ends
            stop.windows, stop.soft_ends = self._windows(request, stop.kind, tasks[stop.kind])
            if (stop.windows, stop.soft_ends) != before:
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
        windows, soft_ends = self._windows(request, kind, task)
        stop = LiveStop(
            kind,
            f"{request.id}/{kind}",
            task.location,
            self._context.network.add(task.location),
            windows,
            self._context.learned.service_at(task.location, millis(task.service_s)),
            millis(task.setup_s),
            request,
            soft_ends=soft_ends,
        )
        return stop

    def _windows(
        self, request: LiveRequest, kind: StopKind, task: Task
    ) -> tuple[Windows, tuple[int, ...]]:
        """The task's windows and soft ends. A pickup's open no earlier than its goods are ready."""
        allowance = millis(self._context.policy.late_allowance_s)
        windows, soft_ends = with_soft_ends(task.windows, allowance)
        if kind == "pickup" and request.spec.ready_at is not None:
            ready = millis(request.spec.ready_at)
            if still_open := tuple(
                (max(opens, ready), end) for opens, end in windows if end >= ready
            ):
                return still_open, soft_ends[-len(still_open) :]
        return windows, soft_ends
