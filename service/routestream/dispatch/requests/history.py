"""The record of what became of each request."""

from typing import Any, Literal

from routestream.dispatch.model.execution import Execution
from routestream.dispatch.model.request import FinishedRequest, LiveRequest
from routestream.dispatch.model.units import seconds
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
