"""Compares a sheet of vehicles or of depots with a running fleet."""

from collections.abc import Iterable

from routestream.feeds.sheets.changes import Changes, differences, normal_form
from routestream.feeds.sheets.kind import Fields


def sync_vehicles(events: Iterable[Fields], known: Iterable[Fields]) -> Changes:
    """Return what to send of a sheet's `events`, given the fleet's vehicles as JSON views.

    A vehicle that is out of service stays so, unless its row has a new shift.
    """
    changes, views = Changes(), {view["vehicle_id"]: view for view in known}
    for event in events:
        key = event["vehicle_id"]
        if (view := views.pop(key, None)) is None:
            changes.record("new", key, event)
            continue
        settings = view.get("settings")
        fields = differences(normal_form(event), normal_form(settings) if settings else {})
        if view["state"] == "unavailable" and not {"shift", "shifts"} & set(fields):
            changes.record("left alone", f"{key} is out of service")
        elif fields:
            changes.record("changed", f"{key} ({', '.join(fields)})", event)
        else:
            changes.record("unchanged")
    for key in views:
        changes.record("not in the sheet", f"{key} stays in the fleet")
    return changes


def sync_settings(event: Fields, settings: Fields | None) -> Changes:
    """Return what to send of a sheet's `fleet.configured`. What it does not name is kept."""
    changes = Changes()
    if settings is None:
        changes.record("new", f"the fleet {event['fleet_id']}", event)
        return changes
    ours, theirs = normal_form(event), normal_form(settings)
    update = {name: event[name] for name in differences(ours, theirs) if name in event}
    update.pop("policy", None)
    policy = event.get("policy", {})
    names = [name for name in differences(ours["policy"], theirs["policy"]) if name in policy]
    if update or names:
        line = f"the fleet {event['fleet_id']} ({', '.join([*update, *names])})"
        update |= {"policy": {name: policy[name] for name in names}} if names else {}
        head = {"type": "fleet.updated", "fleet_id": event["fleet_id"]}
        changes.record("changed", line, head | update)
    else:
        changes.record("unchanged")
    return changes
