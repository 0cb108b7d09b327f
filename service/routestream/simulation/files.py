"""Scenarios from files of events."""

from collections.abc import Callable, Iterable
from pathlib import Path

from routestream.feeds.sheets.day import NO_DEPOT, day_start, implied_fleet
from routestream.instances.lines import Line
from routestream.simulation.scenario import Scenario
from routestream.simulation.variants import without_settings
from routestream.text import BadInput, name_of, read_messages
from routestream_schemas import (
    Event,
    EventRejected,
    FleetConfigured,
    FleetUpdated,
    StopEvent,
    VehicleDeparted,
    VehiclePosition,
    VehicleRegistered,
    decode,
)

Note = Callable[[str], None]


def lines_of(path: Path | str) -> list[Line]:
    """The lines of a file. Raises BadInput if it has none."""
    lines = [Line(name_of(path), *line) for line in read_messages(path)]
    if not lines:
        raise BadInput(f"{name_of(path)} is empty")
    return lines


def events_scenario(lines: list[Line], name: str, fleet_id: str | None, note: Note) -> Scenario:
    """Bad lines, and what real drivers reported, are left out, and `note` is told."""
    file = lines[0].file
    events = _of_one_fleet(_decoded(lines, note), fleet_id, file)
    script: list[Event]
    script = [e for e in events if not isinstance(e, VehiclePosition | VehicleDeparted | StopEvent)]
    if left_out := len(events) - len(script):
        note(f"{file}: {left_out} reports of drivers were left out; simulated ones take over")
    if not any(isinstance(event, FleetConfigured) for event in script):
        if (fleet := implied_fleet(script)) is None:
            raise BadInput(f"{file}: {NO_DEPOT}")
        script.insert(0, fleet)
    now = next((event.received_at for event in script if event.timed), day_start(script) or 0)
    for index, event in enumerate(script):
        now = max(now, event.received_at)
        if isinstance(event, FleetConfigured):
            policy = event.policy.model_copy(update={"progress": "reported"})
            event = event.model_copy(update={"policy": policy})
        elif isinstance(event, FleetUpdated):
            event = without_settings(event, {"progress"})
        elif isinstance(event, VehicleRegistered):
            event = event.model_copy(update={"progress": None})
        script[index] = event.stamped(now)
    return Scenario(name, script)


def _decoded(lines: Iterable[Line], note: Note) -> list[Event]:
    events = []
    for line in lines:
        event = decode(line.text, event_clock=True)
        if isinstance(event, EventRejected):
            note(f"{line.error(event.detail)}; the line was left out")
        else:
            events.append(event)
    return events


def _of_one_fleet(events: list[Event], fleet_id: str | None, file: str) -> list[Event]:
    fleets = sorted({event.fleet_id for event in events})
    if len(fleets) <= 1:
        return events
    if fleet_id not in fleets:
        raise BadInput(f"{file} has the fleets {', '.join(fleets[:10])}; choose one with --fleet")
    return [event for event in events if event.fleet_id == fleet_id]
