"""`routestream import --sync`: compares a sheet with the running fleet, and sends what changed."""

import time
from datetime import datetime
from pathlib import Path
from typing import Any

from routestream.cli.live_fleet import LiveService, progress_advice
from routestream.cli.sheet_options import tell
from routestream.feeds import sheets
from routestream.feeds.sheets.report import counted
from routestream.runtime import Unavailable
from routestream.runtime.clients import HttpClient
from routestream.text import BadInput
from routestream_schemas import decode_stored

Fields = dict[str, Any]
_NEW_LISTED = 20


class Syncing:
    """One sheet's comparison with the fleet of its options."""

    def __init__(
        self, config: str | None, url: str | None, token: str | None, options: sheets.SheetOptions
    ) -> None:
        self._service = LiveService(Path(config) if config else None, url, token)
        self._options = options

    def compare(self, what: str, sheet: sheets.Imported, cancel_missing: bool) -> list[Fields]:
        """Show how the sheet differs from the fleet, and return the events that would mend that."""
        configs = [event for event in sheet.events if event["type"] == "fleet.configured"]
        rows = sheet.events[len(configs) :]
        settings, plan, requests, advice = self._service.ask(lambda c: self._read(c, what))
        if settings is None and not configs:
            raise BadInput(
                f"the service has no fleet {self._options.fleet_id!r}; "
                "pass --depot LAT,LON to set it up, or --fleet to name another"
            )
        parts = [sheets.sync_settings(event, settings) for event in configs]
        if what == "vehicles":
            parts.append(sheets.sync_vehicles(rows, plan.get("vehicles", [])))
        elif what == "orders":
            now = datetime.fromisoformat(plan["time"]).timestamp() if plan else time.time()
            rules: Fields = {"cancel_missing": cancel_missing, "passed_over": sheet.passed_over}
            parts.append(sheets.sync_orders(rows, requests, self._options, now=now, **rules))
            _check_locks(rows, plan.get("vehicles", []))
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
                refused += 1
                tell(f"{name}: {rejection.detail}")
            elif outcome == "stale":
                tell(f"{name}: the fleet has a later version, which stands")
        tell(f"Sent {counted(len(events) - refused, 'event')}.")
        if refused:
            raise BadInput(f"the service refused {counted(refused, 'event')}")

    async def _read(
        self, client: HttpClient, what: str
    ) -> tuple[Fields | None, Fields, list[Fields], str | None]:
        fleet_id = self._options.fleet_id
        try:
            settings = await client.fleet(fleet_id)
        except Unavailable as error:
            if " answered 404: " not in str(error) or repr(fleet_id) not in str(error):
                raise
            return None, {}, [], None
        plan = await client.plan(fleet_id)
        requests = await client.requests(fleet_id) if what == "orders" else []
        return settings, plan, requests, await progress_advice(client, plan)


def _check_locks(events: list[Fields], vehicles: list[Fields]) -> None:
    named = {event["vehicle_id"] for event in events if event["type"] == "request.locked"}
    for vehicle_id in sorted(named - {vehicle["vehicle_id"] for vehicle in vehicles}):
        tell(f"Warning: the fleet has no vehicle {vehicle_id!r}, so any may take its orders")


def _show(changes: sheets.Changes) -> None:
    """Print every line, but of a whole new day only the first few."""
    new = 0
    for line in changes.lines:
        new += line.startswith("new: ")
        if new <= _NEW_LISTED or not line.startswith("new: "):
            tell(line)
    if new > _NEW_LISTED:
        tell(f"new: {new - _NEW_LISTED} more")
