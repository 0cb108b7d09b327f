"""The links that a fleet has given out, each to one vehicle or one request."""

from collections.abc import Iterator, Mapping
from heapq import heappop, heappush
from typing import Any, Final, Literal, NamedTuple

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.outcomes import Outcome, Refusal
from routestream.dispatch.model.units import seconds
from routestream.dispatch.progress.registry import VehicleRegistry
from routestream.dispatch.requests.book import RequestBook
from routestream_schemas import LinkIssued, LinkRevoked

MAX_LINKS: Final = 200_000

SubjectKind = Literal["vehicle_id", "request_id"]


class Link(NamedTuple):
    """What one link opens, and until when. The token itself is never known here."""

    kind: SubjectKind
    subject_id: str
    expires_at: float
    salt: str


class LinkTable:
    """The links that have neither expired nor been revoked, by the digest of their token."""

    def __init__(self, context: Context, requests: RequestBook, vehicles: VehicleRegistry) -> None:
        self._context, self._requests, self._vehicles = context, requests, vehicles
        self._links: dict[str, Link] = {}
        self._by_subject: dict[tuple[SubjectKind, str], dict[str, None]] = {}
        self._expiries: list[tuple[float, str]] = []

    def __iter__(self) -> Iterator[str]:
        return iter(self._links)

    def get(self, link_id: str) -> Link | None:
        """The link with this digest. It may have expired within the last minute."""
        return self._links.get(link_id)

    def on_issued(self, event: LinkIssued, changes: Changes) -> Outcome:
        """Handle `link.issued`."""
        kind, subject_id = _subject_of(event)
        if event.link_id in self._links:
            return Outcome.DUPLICATE
        # Not kept for later, or it would open whatever next takes the id.
        if not self._exists(kind, subject_id):
            raise Refusal("conflict", kind, f"the fleet has no {subject_id!r} to link to")
        if len(self._links) >= MAX_LINKS:
            cause = f"the fleet is at its limit of {MAX_LINKS} links; let them expire sooner"
            raise Refusal("limit_exceeded", "link_id", cause)
        self._add(event.link_id, Link(kind, subject_id, event.expires_at, event.salt))
        changes.record_changed("link", event.link_id)
        return Outcome.APPLIED

    def on_revoked(self, event: LinkRevoked, changes: Changes) -> Outcome:
        """Handle `link.revoked`."""
        self.revoke(*_subject_of(event), changes)
        return Outcome.APPLIED

    def revoke(self, kind: SubjectKind, subject_id: str, changes: Changes) -> None:
        """End every link to a vehicle or request, also when its id passes to another."""
        for link_id in self._by_subject.pop((kind, subject_id), ()):
            del self._links[link_id]
            changes.record_changed("link", link_id)

    def forget_old(self, changes: Changes) -> None:
        """Drop the links that have expired."""
        now = seconds(self._context.now)
        while self._expiries and self._expiries[0][0] <= now:
            _, link_id = heappop(self._expiries)
            link = self._links.get(link_id)
            if link is None or link.expires_at > now:
                continue
            del self._links[link_id]
            siblings = self._by_subject[link.kind, link.subject_id]
            del siblings[link_id]
            if not siblings:
                del self._by_subject[link.kind, link.subject_id]
            changes.record_changed("link", link_id)
        if len(self._expiries) > 2 * MAX_LINKS:  # mostly revoked ones
            self._expiries = sorted((link.expires_at, key) for key, link in self._links.items())

    def record(self, link_id: str) -> dict[str, Any] | None:
        """The stored form of a link, or `None` once it has ended."""
        link = self._links.get(link_id)
        return link._asdict() if link else None

    def restore(self, records: Mapping[str, Mapping[str, Any]]) -> None:
        """Take up stored links, given by their digests."""
        for link_id, record in records.items():
            self._add(link_id, Link(**record))

    def _add(self, link_id: str, link: Link) -> None:
        self._links[link_id] = link
        self._by_subject.setdefault((link.kind, link.subject_id), {})[link_id] = None
        heappush(self._expiries, (link.expires_at, link_id))

    def _exists(self, kind: SubjectKind, subject_id: str) -> bool:
        if kind == "vehicle_id":
            return subject_id in self._vehicles.active
        requests = self._requests
        return subject_id in requests.open or requests.finished.get(subject_id) is not None


def _subject_of(event: LinkIssued | LinkRevoked) -> tuple[SubjectKind, str]:
    if event.vehicle_id is not None:
        return "vehicle_id", event.vehicle_id
    return "request_id", event.request_id or ""
