"""One scenario under several policies and fleet sizes."""

import re
from collections.abc import Container, Sequence
from itertools import cycle, islice, product
from typing import NamedTuple

from routestream.simulation.scenario import Scenario
from routestream.text import BadInput
from routestream_schemas import (
    Event,
    EventRejected,
    FleetConfigured,
    FleetUpdated,
    Policy,
    VehicleRegistered,
    decode,
    to_dict,
)
from routestream_schemas.spelling import nearest

_FLEET_SETTINGS = ("period_s", "solve_s")
SETTINGS = ("vehicles", *_FLEET_SETTINGS, *(n for n in Policy.model_fields if n != "progress"))
_MOST_VARIANTS = 64
_MOST_VEHICLES = 5000


class Variant(NamedTuple):
    """A scenario under one choice of settings."""

    settings: dict[str, str]
    scenario: Scenario

    @property
    def label(self) -> str:
        """Its settings as they were written, or else the scenario's name."""
        return " ".join(f"{n}={v}" for n, v in self.settings.items()) or self.scenario.name


def variants(scenario: Scenario, choices: Sequence[str]) -> list[Variant]:
    """Every combination of choices such as `vehicles=8,10` and `waiting=leave_now,leave_late`."""
    values: dict[str, list[str]] = {}
    for choice in choices:
        name, _, listed = (part.strip() for part in choice.partition("="))
        if name not in SETTINGS:
            raise BadInput(f"no setting {name!r}; did you mean '{nearest(name, SETTINGS)}'?")
        values.setdefault(name, []).extend(value.strip() for value in listed.split(","))
        if "" in values[name]:
            raise BadInput(f"{choice!r} lacks a value; write {name}=VALUE,VALUE")
    combinations = list(islice(product(*values.values()), _MOST_VARIANTS + 1))
    if len(combinations) > _MOST_VARIANTS:
        raise BadInput(f"that makes more than the limit of {_MOST_VARIANTS} days to compare")
    chosen = [dict(zip(values, combination, strict=True)) for combination in combinations]
    return [Variant(settings, with_settings(scenario, settings)) for settings in chosen]


def with_settings(scenario: Scenario, settings: dict[str, str]) -> Scenario:
    """The scenario with these settings, which then hold all day."""
    events = list(scenario.events)
    for index, event in enumerate(events):
        if isinstance(event, FleetConfigured):
            events[index] = _reconfigured(event, settings)
        elif isinstance(event, FleetUpdated):
            events[index] = without_settings(event, settings)
    if "vehicles" in settings:
        events = _resized(events, settings["vehicles"])
    return scenario.with_events(events)


def without_settings(event: FleetUpdated, names: Container[str]) -> FleetUpdated:
    """The same update, but leaving these settings of the fleet or its policy as they are."""
    fields = {name: value for name, value in to_dict(event).items() if name not in names}
    if fields.get("policy"):
        fields["policy"] = {n: value for n, value in fields["policy"].items() if n not in names}
    return FleetUpdated.model_validate(fields)


def _reconfigured(event: FleetConfigured, settings: dict[str, str]) -> Event:
    fields = to_dict(event)
    for name, value in settings.items():
        if name != "vehicles":
            (fields if name in _FLEET_SETTINGS else fields["policy"])[name] = value
    changed = decode(fields)
    if isinstance(changed, EventRejected):
        raise BadInput(changed.detail)
    return changed


def _resized(events: list[Event], size: str) -> list[Event]:
    """Keep the first vehicles, or add copies of them in turn."""
    fleet = list(dict.fromkeys(e.vehicle_id for e in events if isinstance(e, VehicleRegistered)))
    wanted = -1
    if re.fullmatch(r"\+?[0-9]{1,8}", size):
        wanted = int(size) + (len(fleet) if size[0] == "+" else 0)
    if not 0 <= wanted <= _MOST_VEHICLES:
        raise BadInput(
            f"vehicles: must be a whole number up to {_MOST_VEHICLES}, not {size!r}; "
            f"+1 is one more than the day's {len(fleet)}"
        )
    dropped = set(fleet[wanted:])
    copied = list(islice(cycle(fleet), max(wanted - len(fleet), 0)))
    resized = []
    for event in events:
        if getattr(event, "vehicle_id", None) not in dropped:
            resized.append(event)
        if isinstance(event, VehicleRegistered):
            resized += [
                event.model_copy(
                    update={"vehicle_id": f"extra-{number}", "device_ids": [], "event_id": None}
                )
                for number, original in enumerate(copied, 1)
                if original == event.vehicle_id
            ]
    return resized
