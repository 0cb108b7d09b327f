"""The record of what became of each request."""

from collections.abc import Iterator
from typing import Any, Literal

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.execution import Execution
from routestream.dispatch.model.request import FinishedRequest, LiveRequest
from routestream.dispatch.model.units import millis, seconds
from routestream_schemas import (
    Contact,
    Location,
    Report,
    Request,
    RequestState,
    RequestStatus,
    TimeRange,
    UnassignedReason,
    Window,
)
from routestream_schemas.outputs import Moment, OutputModel

_FROM_STATUS = (
    *("request_id", "state", "vehicle_id", "promised", "late_s", "inferred", "reason", "detail"),
    *("report", "metadata"),
)


class HistoryRow(OutputModel):
    """One attempt at a request. Its place, windows and times are those of its last stop."""

    request_id: str
    time: Moment
    """What dates the row: when the request ended, or for an open one, when it is due."""
    state: RequestState
    vehicle_id: str | None = None
    kind: Literal["delivery", "pickup", "shipment", "visit"] | None = None
    contact: Contact | None = None
    location: Location | None = None
    windows: list[Window] = []
    demand: dict[str, float] = {}
    created_at: Moment | None = None
    promised: TimeRange | None = None
    planned: Moment | None = None
    """The start of service, as planned when the request was first assigned."""
    arrived: Moment | None = None
    started: Moment | None = None
    finished: Moment | None = None
    late_s: float | None = None
    inferred: bool | None = None
    reason: UnassignedReason | None = None
    detail: str | None = None
    report: Report | None = None
    metadata: dict[str, Any] | None = None


def finished_time(finished: FinishedRequest) -> float:
    """When the request really ended, which a late report puts before its status."""
    time = finished.execution.finished_at
    return finished.status.time if time is None else seconds(time)


def finished_row(finished: FinishedRequest) -> HistoryRow:
    """The row of a request that is over."""
    status = finished.status
    return HistoryRow(
        time=finished_time(finished),
        **_outcome(status, finished.execution, finished.known, finished.first_eta),
        **_asked(finished.spec),
    )


def open_row(request: LiveRequest, status: RequestStatus, time: float) -> HistoryRow:
    """The row of a request that is still open, and due at `time`."""
    outcome = _outcome(status, request.execution, request.known, request.first_eta)
    return HistoryRow(
        time=time, **outcome | {"arrived": None, "started": None}, **_asked(request.spec)
    )


def _outcome(
    status: RequestStatus, execution: Execution, known: int | None, first_eta: int | None
) -> dict[str, Any]:
    times = {
        "created_at": known,
        "planned": first_eta,
        "arrived": execution.arrived_at,
        "started": execution.started_at,
        "finished": execution.finished_at,
    }
    fields = {name: getattr(status, name) for name in _FROM_STATUS}
    return fields | {name: seconds(time) for name, time in times.items() if time is not None}


def _asked(spec: Request | None) -> dict[str, Any]:
    if spec is None:
        return {}
    kinds = [name for name in ("pickup", "delivery", "visit") if getattr(spec, name)]
    last = getattr(spec, kinds[-1])
    return {
        "kind": "shipment" if len(kinds) > 1 else kinds[0],
        "contact": spec.contact,
        "location": last.location,
        "windows": last.windows,
        "demand": spec.demand,
    }


class Archive:
    """The rows of requests that the fleet has otherwise forgotten, encoded and oldest first."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.rows: dict[int, tuple[float, bytes]] = {}
        """By serial number: a row's time, and the row as JSON."""
        self._first = 0

    def __len__(self) -> int:
        return len(self.rows)

    def add(self, row: HistoryRow, changes: Changes) -> None:
        """Keep a row, and drop the oldest if there are too many."""
        number = self._first + len(self.rows)
        self.restore(number, row.time, row.model_dump_json(exclude_none=True).encode())
        changes.record_changed("history", str(number))
        self.forget_old(changes)

    def restore(self, number: int, time: float, encoded: bytes) -> None:
        """Take up a stored row. Rows come in the order of their numbers."""
        if not self.rows:
            self._first = number
        self.rows[number] = time, encoded

    def between(self, start: float, end: float) -> Iterator[HistoryRow]:
        """The rows dated from `start` up to, but not including, `end`."""
        for time, encoded in self.rows.values():
            if start <= time < end:
                yield HistoryRow.model_validate_json(encoded)

    def forget_old(self, changes: Changes) -> None:
        """Drop the rows that are too old or too many."""
        limits = self._context.limits
        oldest = seconds(self._context.now - millis(limits.history_s))
        while self.rows and (
            len(self.rows) > limits.history_rows or self.rows[self._first][0] < oldest
        ):
            del self.rows[self._first]
            changes.record_changed("history", str(self._first))
            self._first += 1
