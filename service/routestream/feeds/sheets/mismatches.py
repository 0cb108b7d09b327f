"""Finds what a sheet of orders asks for that no vehicle has, which is mostly a misspelling."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches

from routestream.feeds.sheets.kind import Fields


def mismatches(orders: Iterable[Fields], vehicles: list[Fields]) -> Iterator[str]:
    """Yield a warning for each vehicle and skill that the orders' events name in vain.

    `vehicles` are `vehicle.registered` events.
    """
    ids: set[str] = set()
    skills: set[str] = set()
    for event in orders:
        ids.update([event["vehicle_id"]] if event["type"] == "request.locked" else ())
        skills.update(event.get("skills", ()))
    known = {vehicle["vehicle_id"] for vehicle in vehicles}
    for name in sorted(ids - known):
        yield f"there is no vehicle {name!r}, so any may take its orders{_hint(name, known)}"
    known = {skill for vehicle in vehicles for skill in vehicle.get("skills", ())}
    for name in sorted(skills - known):
        yield f"no vehicle has the skill {name!r}, so its orders wait{_hint(name, known)}"


def _hint(name: str, known: set[str]) -> str:
    spellings = {each.casefold(): each for each in known}
    near = get_close_matches(name.casefold(), spellings, n=1)
    return f"; did you mean {spellings[near[0]]!r}?" if near else ""
