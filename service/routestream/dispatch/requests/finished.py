"""Finished requests, kept for a time so that the fleet can answer for them."""

from collections import Counter, OrderedDict
from collections.abc import Iterator
from typing import Any

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.execution import Execution
from routestream.dispatch.model.request import FinishedRequest, Version, encode_spec
from routestream.dispatch.model.units import millis, seconds
from routestream.dispatch.requests.archive import Archive
from routestream.dispatch.requests.history import finished_row
from routestream_schemas import Request, RequestState, RequestStatus


class FinishedRequests:
    """Completed, failed, cancelled and expired requests, oldest first."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._by_id: OrderedDict[str, FinishedRequest] = OrderedDict()
        self.counts: Counter[RequestState] = Counter()
        self.archive = Archive(context)

    def __len__(self) -> int:
        return len(self._by_id)

    def __iter__(self) -> Iterator[FinishedRequest]:
        return iter(self._by_id.values())

    def get(self, request_id: str) -> FinishedRequest | None:
        """What is remembered of the request, if it is finished."""
        return self._by_id.get(request_id)

    def remember(self, finished: FinishedRequest, changes: Changes) -> None:
        """Keep a finished request, in place of any with its id."""
        request_id = finished.status.request_id
        if before := self._by_id.get(request_id):
            self.counts[before.status.state] -= 1
        self._by_id[request_id] = finished
        self.counts[finished.status.state] += 1
        changes.record_changed("request", request_id)
        if len(self._by_id) > self._context.limits.finished_requests:
            self.retire(next(iter(self._by_id)), changes)

    def forget(self, request_id: str, changes: Changes) -> None:
        """Drop a finished request from memory and from storage."""
        self.counts[self._by_id.pop(request_id).status.state] -= 1
        changes.record_changed("request", request_id)

    def retire(self, request_id: str, changes: Changes) -> None:
        """Forget a finished request, all but its row of the history."""
        finished = self._by_id[request_id]
        retry = finished.retry if finished.status.state == "failed" else None
        self.archive.add(finished_row(finished), changes, retry)
        self.forget(request_id, changes)

    def forget_old(self, changes: Changes) -> None:
        """Drop the requests that finished longer ago than the fleet remembers."""
        while self._by_id:
            request_id, finished = next(iter(self._by_id.items()))
            if millis(finished.status.time) >= self._context.retention_start:
                break
            self.retire(request_id, changes)
        self.archive.forget_old(changes)

    def cancel_unseen(self, request_id: str, version: Version, changes: Changes) -> None:
        """Answer and remember a cancellation that has overtaken its request."""
        status = RequestStatus(
            fleet_id=self._context.fleet_id,
            time=seconds(self._context.now),
            request_id=request_id,
            state="cancelled",
            cause=changes.cause,
        )
        changes.publish(status)
        self.remember(FinishedRequest(status, version, frozenset(), {}, Execution()), changes)

    def take_overtaken(self, finished: FinishedRequest, spec: Request, changes: Changes) -> None:
        """Learn what a request asked for after its cancellation, and echo its metadata."""
        status = finished.status
        if status.state != "cancelled":
            return
        if finished.encoded_spec is None:
            self.remember(finished._replace(encoded_spec=encode_spec(spec)), changes)
        if status.metadata is None and spec.metadata is not None:
            self.amend(spec.request_id, changes, metadata=spec.metadata)

    def amend(self, request_id: str, changes: Changes, **fields: Any) -> None:
        """Publish a finished request's status again, with these fields corrected."""
        finished = self._by_id[request_id]
        fields |= {"time": seconds(self._context.now), "cause": changes.cause}
        status = finished.status.model_copy(update=fields)
        changes.publish(status)
        self._by_id.move_to_end(request_id)
        self.remember(finished._replace(status=status), changes)

    def note_returned(self, request_id: str, depot_id: str, changes: Changes) -> None:
        """The goods of a failed or cancelled request have been left at this depot."""
        if finished := self._by_id.get(request_id):
            finished.execution.returned_to = depot_id
            changes.record_changed("request", request_id)
