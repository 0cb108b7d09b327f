"""`routestream import --sync`: compares a sheet with the running fleet, and sends what changed."""

import time
from datetime import datetime
from pathlib import Path
from typing import Any

from routestream.cli.live_fleet import LiveFleet, progress_advice
from routestream.cli.sheet_options import tell
from routestream.feeds import sheets
from routestream.feeds.sheets.mismatches import mismatches
from routestream.feeds.sheets.report import counted
from routestream.runtime.clients import HttpClient, HttpFailure
from routestream.text import BadInput
from routestream_schemas import decode_stored

Fields = dict[str, Any]
_NEW_LISTED = 20


class Syncing:
    """One sheet's comparison with the fleet of its options."""

    def __init__(
        self, config: str | None, url: str | None, token: str | None, options: sheets.SheetOptions
    ) -> None:
        self._service = LiveFleet(options.fleet_id, Path(config) if config else None, url, token)
        self._options = options

    def compare(self, what: str, sheet: sheets.Imported, cancel_missing: bool) -> list[Fields]:
        """Show how the sheet differs from the fleet, and return the events that would mend that."""
        configs = [event for event in sheet.events if event["type"] == "fleet.configured"]
        rows = sheet.events[len(configs) :]
        settings, plan, advice = self._service.ask(self._read)
        if settings is None and not configs:
            raise BadInput(
                f"the service has no fleet {self._options.fleet_id!r}; "
                "pass --depot LAT,LON to set it up, or --fleet to name another"
            )
        if settings and what != "depots":  # a --depot that the fleet has already changes nothing
            places = [depot["location"] for depot in settings["depots"]]
            configs = [each for each in configs if each["depots"][0]["location"] not in places]
        parts = [sheets.sync_settings(event, settings) for event in configs]
        if what == "vehicles":
            parts.append(sheets.sync_vehicles(rows, plan.get("vehicles", [])))
        elif what == "orders":
            now = datetime.fromisoformat(plan["time"]).timestamp() if plan else time.time()
            requests, history = self._service.ask(self._requests) if plan else ([], [])
            parts.append(
                sheets.sync_orders(
                    rows,
                    requests,
                    self._options,
                    now=now,
                    cancel_missing=cancel_missing,
                    passed_over=sheet.passed_over,
                    history=history,
                )
            )
            vehicles = [view["settings"] for view in plan.get("vehicles", []) if "settings" in view]
            for warning in mismatches(rows, vehicles):
                tell(f"Warning: {warning}")
        for changes in parts:
            _show(changes)
        tell(f"{what.capitalize()}: {parts[-1].summary}.")
        if advice and what == "orders":
            tell(advice)
        return [event for changes in parts for event in changes.events]

    def send(self, events: list[Fields]) -> None:
        """Send events, and wait until they are applied. Raises BadInput if any is refused."""
        if not events:
            tell("Nothing to send.")
            return
        outcomes = self._service.ask(
            lambda client: client.send_and_wait(map(decode_stored, events))
        )
        refused = 0
        for event, (outcome, rejection) in zip(events, outcomes, strict=True):
            name = event.get("request_id") or event.get("vehicle_id") or event["fleet_id"]
            if rejection is not None:
                refused += outcome == "rejected"
                tell(f"{name}: {rejection.detail}")
            elif outcome == "pending":
                tell(f"{name}: stored, but not applied yet")
            elif outcome == "stale":
                tell(f"{name}: the fleet has a later version, which stands")
        tell(f"Sent {counted(len(events) - refused, 'event')}.")
        if refused:
            raise BadInput(f"the service refused {counted(refused, 'event')}")

    async def _requests(self, client: HttpClient) -> tuple[list[Fields], list[Fields]]:
        fleet_id = self._options.fleet_id
        return await client.requests(fleet_id), await client.history(fleet_id)

    async def _read(self, client: HttpClient) -> tuple[Fields | None, Fields, str | None]:
        """Return the fleet's settings, its plan and any advice. No settings means no fleet."""
        fleet_id = self._options.fleet_id
        try:
            settings = await client.fleet(fleet_id)
        except HttpFailure as failure:
            if failure.status != 404:
                raise
            return None, {}, None
        plan = await client.plan(fleet_id)
        return settings, plan, await progress_advice(client, plan)


def _show(changes: sheets.Changes) -> None:
    """Print every line, but of a whole new day only the first few."""
    new = 0
    for line in changes.lines:
        new += line.startswith("new: ")
        if new <= _NEW_LISTED or not line.startswith("new: "):
            tell(line)
    if new > _NEW_LISTED:
        tell(f"new: {new - _NEW_LISTED} more")
