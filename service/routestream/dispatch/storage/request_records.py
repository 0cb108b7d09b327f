"""Requests as records, and back."""

from collections.abc import Iterable, Mapping
from typing import Any, Final

import orjson

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.request import FinishedRequest, LiveRequest, Pin, Reason, Transfer
from routestream.dispatch.requests.archive import Archive, Entry
from routestream.dispatch.requests.book import RequestBook
from routestream.dispatch.storage.execution_records import execution_record, restore_execution
from routestream_schemas import Location, Request, RequestStatus, decode_stored

_PLAIN_FIELDS: Final = (
    *("serial", "known", "state", "aboard", "bound", "accepted", "locked_to", "lock_time"),
    *("forced", "reopened_at", "warning", "first_eta", "eta", "late"),
)
_OTHER_FIELDS: Final = (
    *("spec", "pin", "refused_by", "carriers", "transfer", "defect", "reason", "published"),
)

Record = dict[str, Any]


def request_record(requests: RequestBook, request_id: str) -> Record | None:
    """The record of an open or finished request, or None if it has been forgotten."""
    if finished := requests.finished.get(request_id):
        record = finished._asdict()
        spec = record.pop("encoded_spec")
        execution = execution_record(finished.execution)
        return record | {"spec": spec and orjson.Fragment(spec), "execution": execution}
    if (request := requests.open.get(request_id)) is None:
        return None
    record = {name: getattr(request, name) for name in _PLAIN_FIELDS + _OTHER_FIELDS}
    return record | {"execution": execution_record(request.execution)}


def history_record(archive: Archive, number: str) -> Record | None:
    """The record of a row of the history, or None if it has been forgotten."""
    entry = archive.entries.get(int(number))
    return entry._asdict() | {"row": orjson.Fragment(entry.row)} if entry else None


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


def restore_history(archive: Archive, records: Mapping[str, Record]) -> None:
    """Enter the stored rows of the history in the archive."""
    for number in sorted(records, key=int):
        record = records[number]
        retry = record["retry"] and decode_stored(record["retry"])
        assert retry is None or isinstance(retry, Request)
        archive.restore(int(number), Entry(record["time"], orjson.dumps(record["row"]), retry))


def _finished(record: Record) -> FinishedRequest:
    (time, rank), spec, trip = record["version"], record["spec"], record["trip"]
    plain = ("locked_to", "lock_time", "known", "first_eta", "reopened_at")
    return FinishedRequest(
        RequestStatus.model_validate(record["status"]),
        (time, rank),
        frozenset(record["refused_by"]),
        record["demand"],
        restore_execution(record["execution"]),
        encoded_spec=spec and orjson.dumps(spec),
        trip=trip and (trip[0], trip[1]),
        **{name: record[name] for name in plain},
    )


def _open(record: Record) -> LiveRequest:
    spec, transfer = decode_stored(record["spec"]), record["transfer"]
    assert isinstance(spec, Request)
    return LiveRequest(
        spec.request_id,
        spec,
        **{name: record[name] for name in _PLAIN_FIELDS},
        pin=record["pin"] and Pin(*record["pin"]),
        refused_by=frozenset(record["refused_by"]),
        carriers=tuple(record["carriers"]),
        transfer=transfer and Transfer(transfer[0], Location.model_validate(transfer[1])),
        defect=record["defect"] and Reason(*record["defect"]),
        reason=record["reason"] and Reason(*record["reason"]),
        execution=restore_execution(record["execution"]),
        published=record["published"] and RequestStatus.model_validate(record["published"]),
    )
