"""A fleet's state as small JSON records, of which only the changed ones are written.

| Key | Holds |
|---|---|
| `fleet` | the format version, the clock and the periods |
| `config`, `traffic` | the events in force |
| `updates` | when each setting was last changed |
| `vehicle/ID`, `route/ID`, `track/ID` | a vehicle, its last published route, and its last fix |
| `request/ID` | an open request, or what is remembered of a finished one |
| `history/N` | the row of a request that is otherwise forgotten |
| `link/ID` | a link to a vehicle or request |
| `learned`, `learned/PLACE` | what the fleet has learned of its times, and of one place's service |
| `early/N`, `ids/N`, `forecast/N` | an early event, a page of event ids, a page of past requests |
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Final

import orjson
from pydantic import BaseModel

from routestream.dispatch.model.changes import RecordKey, RecordKind
from routestream.dispatch.parts import Parts
from routestream.dispatch.storage.learning_records import learned_record
from routestream.dispatch.storage.request_records import history_record, request_record
from routestream.dispatch.storage.track_records import track_record
from routestream.dispatch.storage.vehicle_records import route_record, vehicle_record
from routestream_schemas.base import PatchModel

FORMAT_VERSION: Final = 2


def write_records(parts: Parts, keys: Iterable[RecordKey]) -> dict[str, bytes | None]:
    """The records with these keys, as they now stand. `None` deletes one."""
    records: dict[str, bytes | None] = {}
    for kind, name in keys:
        record = _WRITERS[kind](parts, name)
        data = None if record is None else orjson.dumps(record, default=_plain)
        records[f"{kind}/{name}" if name else kind] = data
    return records


def shared_keys(parts: Parts) -> list[RecordKey]:
    """The keys of the records that bear on every vehicle's plan."""
    places = parts.context.learned.places.items()
    return [
        ("fleet", ""),
        ("config", ""),
        ("traffic", ""),
        ("learned", ""),
        *(("learned", key) for key, place in places if place.extra),
    ]


def all_keys(parts: Parts) -> Iterator[RecordKey]:
    """The key of every record that a fleet may have, for one that is being removed."""
    requests, inbox = parts.requests, parts.inbox
    vehicle_ids = [vehicle.id for vehicle in parts.vehicles.with_removed()]
    names: dict[RecordKind, Iterable[object]] = {
        **dict.fromkeys(("vehicle", "route", "track"), vehicle_ids),
        "request": [*requests.open, *(each.status.request_id for each in requests.finished)],
        "history": requests.finished.archive.entries,
        "link": parts.links,
        "learned": ["", *parts.context.learned.places],
        "early": [*inbox.early.events, *inbox.early_fixes.events],
        "ids": inbox.event_ids.pages,
        "forecast": parts.planner.forecast.record_names(),
    }
    for kind in _WRITERS:
        yield from ((kind, str(name)) for name in names.get(kind, [""]))


def _plain(value: object) -> object:
    """Times stay numbers, so that they come back to the last digit."""
    if isinstance(value, PatchModel):  # a null in it would reset a setting
        return {name: each for name, each in value if each is not None} | value.changes
    if isinstance(value, BaseModel):
        return vars(value)
    if isinstance(value, frozenset):
        return sorted(value)
    if isinstance(value, tuple):
        return list(value)
    raise TypeError(type(value).__name__)


def _fleet(parts: Parts, _: str) -> dict[str, Any]:
    context, periods = parts.context, vars(parts.planner.periods)
    return {"format": FORMAT_VERSION, "now": context.now, "serial": context.serial, **periods}


def _learned(parts: Parts, name: str) -> object:
    context = parts.context
    return learned_record(context.learned, name) if context.config else None


def _early(parts: Parts, serial: str) -> dict[str, Any] | None:
    inbox = parts.inbox
    early = inbox.early.events.get(int(serial)) or inbox.early_fixes.events.get(int(serial))
    return early._asdict() if early else None


_WRITERS: Final[dict[RecordKind, Callable[[Parts, str], object]]] = {
    "fleet": _fleet,
    "config": lambda parts, _: parts.context.config,
    "traffic": lambda parts, _: parts.context.traffic.event,
    "vehicle": lambda parts, name: vehicle_record(parts.vehicles.find(name)),
    "route": lambda parts, name: route_record(parts.vehicles.find(name)),
    "track": lambda parts, name: track_record(parts.vehicles.find(name)),
    "request": lambda parts, name: request_record(parts.requests, name),
    "history": lambda parts, number: history_record(parts.requests.finished.archive, number),
    "link": lambda parts, name: parts.links.record(name),
    "updates": lambda parts, _: parts.setting_times or None,
    "learned": _learned,
    "early": _early,
    "ids": lambda parts, page: parts.inbox.event_ids.pages.get(int(page)),
    "forecast": lambda parts, page: parts.planner.forecast.record(page),
}
