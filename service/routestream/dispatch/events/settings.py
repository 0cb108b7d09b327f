"""`fleet.configured` and `fleet.updated`. For each setting, the event with the later time wins."""

from typing import Any, Final

from routestream.dispatch.events.fleets import configure
from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.outcomes import Outcome, TooEarly
from routestream.dispatch.model.units import seconds
from routestream.dispatch.parts import Parts
from routestream_schemas import FleetConfigured, FleetUpdated, StraightTravel, reject, to_dict

_ALL: Final = "*"
"""Stands for every setting in `Parts.setting_times`, whose other keys are as `policy.waiting`."""


def on_configured(parts: Parts, config: FleetConfigured, changes: Changes) -> Outcome:
    """Handle `fleet.configured`."""
    before = parts.context.config
    if config.time < _configured_at(parts):
        return Outcome.STALE
    later = {name: time for name, time in parts.setting_times.items() if time > config.time}
    settings = _with_settings(config, before, list(later)) if before and later else config
    configure(parts, settings, changes)
    parts.setting_times = later and later | {_ALL: config.time}
    changes.record_changed("updates")
    if before and before.travel != settings.travel and "travel" not in config.model_fields_set:
        _warn_of_reset(config, before, seconds(parts.context.now), changes)
    return Outcome.APPLIED


def on_updated(parts: Parts, event: FleetUpdated, changes: Changes) -> Outcome:
    """Handle `fleet.updated`."""
    before, times = parts.context.config, parts.setting_times
    if before is None:
        raise TooEarly(("fleet", ""))
    configured_at, named = _configured_at(parts), _named(event, before)
    fresh = [name for name in named if event.time >= times.get(name, configured_at)]
    if named and not fresh:
        return Outcome.STALE
    settings = _with_settings(before, event.applied_to(before), fresh)
    configure(parts, settings.model_copy(update={"time": max(before.time, event.time)}), changes)
    times |= {_ALL: configured_at} | dict.fromkeys(fresh, event.time)
    changes.record_changed("updates")
    return Outcome.APPLIED


def _configured_at(parts: Parts) -> float:
    config = parts.context.config
    return parts.setting_times.get(_ALL, config.time if config else 0.0)


def _named(event: FleetUpdated, config: FleetConfigured) -> list[str]:
    names = [name for name in event.changes if name != "policy"]
    if "policy" in event.changes:
        policy = event.policy.changes if event.policy else dict(config.policy)
        names += [f"policy.{name}" for name in policy]
    return names


def _with_settings(
    config: FleetConfigured, other: FleetConfigured, names: list[str]
) -> FleetConfigured:
    """`config`, with the named settings taken from `other`."""
    fields: dict[str, Any] = {}
    policy: dict[str, Any] = {}
    for name in names:
        if name.startswith("policy."):
            name = name.removeprefix("policy.")
            policy[name] = getattr(other.policy, name)
        else:
            fields[name] = getattr(other, name)
    return config.model_copy(update=fields | {"policy": config.policy.model_copy(update=policy)})


def _warn_of_reset(
    config: FleetConfigured, before: FleetConfigured, now: float, changes: Changes
) -> None:
    was = ", ".join(f"{name} {value}" for name, value in to_dict(before.travel).items())
    detail = (
        f"travel: left out, so it is back to straight lines at {StraightTravel().speed_kmh:g} km/h "
        f"(it was: {was}); the event is applied. To change only some settings, send fleet.updated"
    )
    changes.publish(reject(config, "setting_reset", detail, time=now, field="travel"))
