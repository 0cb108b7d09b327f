"""What `import --sync` and `export` ask of a fleet in a running service."""

import asyncio
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any, cast

from routestream.cli.connecting import client_for, client_settings, run
from routestream.cli.sheet_options import tell
from routestream.runtime.clients import HttpClient, HttpFailure

_PATIENCE_S = 180  # a first start compiles the solver
_PRINTED_ROUTES = (
    "No driver has reported a stop or a position, so work stays open and is planned again "
    "tomorrow. If the drivers use printed routes, set `progress: assumed`: add a column Progress "
    "that says assumed to the sheet of vehicles, and import it again."
)


class LiveFleet:
    """A fleet in a running service, which is reached over HTTP also if it runs on Kafka."""

    def __init__(
        self, fleet_id: str, config: Path | None, url: str | None, token: str | None
    ) -> None:
        settings = client_settings(config, None, url, token=token)
        self._fleet_id, self._settings = fleet_id, settings.model_copy(update={"kafka": None})

    def ask[T](self, question: Callable[[HttpClient], Awaitable[T]]) -> T:
        """Return what `question` gets from a client. A service that is down ends the command."""
        answers: list[T] = []

        async def work() -> None:
            async with cast(HttpClient, client_for(self._settings)) as client:
                await self._until_ready(client)
                answers.append(await question(client))

        run(work())
        return answers[0]

    async def _until_ready(self, client: HttpClient) -> None:
        """Wait for a service that is still starting. Any other failure is left to the question."""
        for second in range(_PATIENCE_S):
            try:
                await client.fleet(self._fleet_id)
            except HttpFailure as failure:
                if failure.status == 503:
                    if second == 0:
                        tell(f"Waiting: {failure}")
                    await asyncio.sleep(1)
                    continue
            return


async def progress_advice(client: HttpClient, plan: dict[str, Any]) -> str | None:
    """Return a pointer to `progress: assumed`, if the fleet waits for reports and has had none."""
    if not plan["requests"] or not plan["vehicles"]:
        return None
    fleet_id = plan["fleet_id"]
    default = (await client.fleet(fleet_id))["policy"]["progress"]
    reporting = [
        vehicle
        for vehicle in plan["vehicles"]
        if vehicle.get("settings", {}).get("progress", default) == "reported"
    ]
    if not reporting or any(vehicle.get("seen_at") for vehicle in reporting):
        return None
    done = await client.get(fleet_id, "requests", state="completed,failed,aboard", limit=1)
    return None if done["requests"] else _PRINTED_ROUTES
