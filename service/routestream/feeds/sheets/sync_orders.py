"""Compares a sheet of orders with a running fleet, so that only what changed is sent.

What happened in the fleet outranks the sheet: finished and cancelled work is not brought back, and
a lock is not undone.
"""

from collections.abc import Collection, Iterable
from datetime import UTC, date, datetime

from routestream.feeds.sheets.changes import Changes, differences, normal_form
from routestream.feeds.sheets.dated_ids import dated, day_of
from routestream.feeds.sheets.kind import Fields
from routestream.feeds.sheets.options import SheetOptions
from routestream.feeds.sheets.report import counted, listed
from routestream_schemas import RequestCreated

_NOT_REVIVED = ("completed", "failed", "cancelled")
_FINAL = (*_NOT_REVIVED, "expired")


def sync_orders(
    events: Iterable[Fields],
    known: Iterable[Fields],
    options: SheetOptions,
    *,
    now: float,
    cancel_missing: bool = False,
    passed_over: Collection[str] = (),
    history: Iterable[Fields] = (),
) -> Changes:
    """Return what to send of a sheet's `events`, given the fleet's requests as JSON views.

    Open requests that the sheet lacks are cancelled only under `cancel_missing`, and then only
    those of the sheet's days, of past days and of no day. The rows of the fleet's `history` tell of
    requests that ended too long ago to be among the `known`.
    """
    views = {row["request_id"]: _as_view(row) for row in history if row["state"] in _NOT_REVIVED}
    sync = _Sync(views | {view["request_id"]: view for view in known}, options, now)
    rows: dict[str, list[Fields]] = {}
    for event in events:
        rows.setdefault(event["request_id"], []).append(event)
    for first, *locks in rows.values():
        sync.compare(first, locks)
    sync.find_missing(passed_over, cancel_missing)
    return sync.finish()


class _Sync:
    def __init__(self, known: dict[str, Fields], options: SheetOptions, now: float) -> None:
        self._known, self._options = known, options
        self._today = datetime.fromtimestamp(now, options.zone or UTC).date()
        self._changes = Changes()
        self._in_sheet: set[str] = set()
        self._days: set[date | None] = {options.day}
        self._moved: list[str] = []
        self._renamed: list[str] = []
        self._undated: list[str] = []

    def compare(self, event: Fields, locks: list[Fields]) -> None:
        own_day = day_of(event, self._options.zone)
        self._days.add(own_day)
        key = self._id_for(event, own_day or self._options.day or self._today)
        event, *locks = [each | {"request_id": key} for each in (event, *locks)]
        self._in_sheet.add(key)
        view, record = self._known.get(key), self._changes.record
        if event["type"] == "request.cancelled":
            if view and view["state"] not in _FINAL:
                record("cancelled", key, event)
            else:
                record("unchanged")
        elif view is None:
            record("new", key, event, *locks)
            if not own_day and self._options.day and self._options.day > self._today:
                self._undated.append(key)
        elif view["state"] == "expired" and (fields := _changed_fields(event, view)):
            record("changed", f"{key}, which had expired ({', '.join(fields)})", event, *locks)
        elif view["state"] in _FINAL:
            hint = "; for a standing order, pass --dated-ids" if not own_day else ""
            record("left alone", f"{key} is already {view['state']}{hint}")
        else:
            self._update(event, locks, view)

    def _id_for(self, event: Fields, day: date) -> str:
        """Return the row's id, with its day if the plain id is that of an earlier day's work."""
        key: str = event["request_id"]
        if dated(key, day) in self._known:
            return dated(key, day)
        view = self._known.get(key)
        if view is None or view["state"] not in _FINAL or event["type"] == "request.cancelled":
            return key
        its_day = day_of(view, self._options.zone)
        if its_day is None:  # so it was for the day on which it ended
            zone = self._options.zone or UTC
            its_day = datetime.fromisoformat(view["time"]).astimezone(zone).date()
            if view["state"] == "cancelled":
                return key  # unless it was cancelled ahead of this very day
        if its_day >= day:
            return key
        self._renamed.append(dated(key, day))
        return dated(key, day)

    def _update(self, event: Fields, locks: list[Fields], view: Fields) -> None:
        fields = _changed_fields(event, view)
        events = [event | {"type": "request.updated"}] if fields else []
        if locks and locks[0]["vehicle_id"] != view.get("locked_to"):
            fields, events = [*fields, "vehicle_id"], events + locks
        if not events:
            self._changes.record("unchanged")
            return
        self._changes.record("changed", f"{view['request_id']} ({', '.join(fields)})", *events)
        before, after = (day_of(each, self._options.zone) for each in (view, event))
        if before and after and before != after:
            self._moved.append(view["request_id"])

    def find_missing(self, passed_over: Collection[str], cancel: bool) -> None:
        for key, view in self._known.items():
            if view["state"] in _FINAL or key in self._in_sheet:
                continue
            day = day_of(view, self._options.zone)
            if key in passed_over or key.rpartition("@")[0] in passed_over:
                self._changes.record("left alone", f"{key} is open, but its status is not")
            elif day and day not in self._days and day >= self._today:
                self._changes.record("of other days")
            elif cancel:
                event = {"type": "request.cancelled", "fleet_id": self._options.fleet_id}
                line = f"{key}, which is not in the sheet"
                self._changes.record("cancelled", line, event | {"request_id": key})
            else:
                line = f"{key} stays open; --cancel-missing cancels it"
                self._changes.record("not in the sheet", line)

    def finish(self) -> Changes:
        if self._renamed:
            self._changes.lines.append(
                f"The day was added to {counted(len(self._renamed), 'id')} of work that ended on "
                f"an earlier day ({listed(self._renamed)}). --dated-ids adds it to all."
            )
        if self._moved:
            self._changes.lines.append(
                f"This moves {counted(len(self._moved), 'open order')} to another day "
                f"({listed(self._moved)}). For standing orders, --dated-ids makes each day's new."
            )
        if self._undated:
            self._changes.lines.append(
                f"With no window, {counted(len(self._undated), 'order')} ({listed(self._undated)}) "
                "may be served today by a vehicle on duty. A column Date holds each to its day."
            )
        return self._changes


def _as_view(row: Fields) -> Fields:
    """Return as much of a request's view as shows how, and for which day, it ended."""
    return {
        "state": row["state"],
        "time": row["time"],
        "visit": {"windows": row.get("windows", [])},
    }


def _changed_fields(event: Fields, view: Fields) -> list[str]:
    ours = normal_form(event)
    asked = RequestCreated.model_fields.keys() - {"type", "fleet_id", "time"}
    return differences(ours, {name: value for name, value in view.items() if name in asked})
