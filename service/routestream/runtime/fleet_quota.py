"""Holds the number of fleets to `max_fleets`."""

from routestream.transport.interface import Transport
from routestream_schemas import Event, EventRejected, FleetConfigured, reject


class FleetQuota:
    """Refuses the events of a new fleet once there are `max_fleets`.

    Fleets that have events but no configuration are counted apart, on each instance, so a
    producer that sends made-up fleet ids cannot keep a real fleet from being configured.
    """

    def __init__(self, transport: Transport, most: int) -> None:
        self._transport = transport
        self._most = most
        self._uncommitted: set[str] = set()
        self._unconfigured: set[str] = set()

    def refusal(self, event: Event, now: float) -> EventRejected | None:
        """Return the rejection of an event whose fleet would be one too many."""
        fleet_id, listed = event.fleet_id, self._transport.fleets()
        if fleet_id in listed or fleet_id in self._uncommitted:
            return None
        self._uncommitted = {other for other in self._uncommitted if other not in listed}
        if len(listed) + len(self._uncommitted) >= self._most:
            detail = f"a new fleet would pass the limit of {self._most} fleets (max_fleets)"
        elif (
            len(self._unconfigured) >= self._most
            and fleet_id not in self._unconfigured
            and not isinstance(event, FleetConfigured)
        ):
            detail = (
                f"the limit of {self._most} fleets that wait for their fleet.configured "
                "(max_fleets) is reached; configure this fleet first"
            )
        else:
            return None
        return reject(event, "limit_exceeded", f"fleet_id: {detail}", time=now, field="fleet_id")

    def note(self, fleet_id: str, *, configured: bool) -> None:
        """Count a fleet of this instance."""
        if configured:
            self._unconfigured.discard(fleet_id)
            self._uncommitted.add(fleet_id)
        else:
            self._unconfigured.add(fleet_id)

    def forget(self, fleet_id: str) -> None:
        """Stop counting a fleet that has moved or is gone."""
        self._uncommitted.discard(fleet_id)
        self._unconfigured.discard(fleet_id)
