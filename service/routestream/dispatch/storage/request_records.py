"""Requests as records, and back."""

from collections.abc import Iterable
from typing import Any, Final

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.request import FinishedRequest, LiveRequest, Reason, Transfer
from routestream.dispatch.requests.book import RequestBook
from routestream_schemas import Location, Request, RequestStatus, decode_stored

_PLAIN_FIELDS: Final = (
    *("serial", "known", "state", "aboard", "bound", "accepted", "locked_to", "lock_time"),
    *("eta", "late"),
)

Record = dict[str, Any]


def request_record(requests: RequestBook, request_id: str) -> Record | None:
    """The record of an open or finished request, or None if it has been forgotten."""
    if finished := requests.finished.get(request_id):
        return finished._asdict()
    if (request := requests.open.get(request_id)) is None:
        return None
    names = (*_PLAIN_FIELDS, "spec", "refused_by", "carriers", "transfer")
    renamed = {"told": request.published, "flaw": request.defect, "hindrance": request.reason}
    return {name: getattr(request, name) for name in names} | renamed


def restore_requests(
    context: Context, requests: RequestBook, records: Iterable[Record], changes: Changes
) -> None:
    """Enter stored requests in the book. Their vehicles' records say which vehicle has each."""
    finished: list[Record] = []
    still_open: list[Record] = []
    for record in records:
        (finished if "status" in record else still_open).append(record)
    for record in sorted(finished, key=lambda each: each["status"]["time"]):
        requests.finished.remember(_finished(record), changes)
    for record in sorted(still_open, key=lambda each: each["serial"]):
        request = _open(record)
        requests.add(request)
        locations = (task.location for _, task in request.tasks())
        if context.config and not any(map(context.network.check, locations)):
            requests.stops.open(request)


def _finished(record: Record) -> FinishedRequest:
    status = RequestStatus.model_validate(record["status"])
    (time, rank), refused_by = record["version"], frozenset(record["refused_by"])
    lock = record.get("locked_to"), record.get("lock_time", 0.0)
    return FinishedRequest(status, (time, rank), refused_by, record["demand"], *lock)


def _open(record: Record) -> LiveRequest:
    spec, transfer = decode_stored(record["spec"]), record["transfer"]
    assert isinstance(spec, Request)
    return LiveRequest(
        spec.request_id,
        spec,
        **{name: record[name] for name in _PLAIN_FIELDS},
        refused_by=frozenset(record["refused_by"]),
        carriers=tuple(record["carriers"]),
        transfer=transfer and Transfer(transfer[0], Location.model_validate(transfer[1])),
        defect=record["flaw"] and Reason(*record["flaw"]),
        reason=record["hindrance"] and Reason(*record["hindrance"]),
        published=record["told"] and RequestStatus.model_validate(record["told"]),
    )
