"""Keeps one fleet's entries up to date: in the shared list of fleets, the quota and the metrics."""

from routestream.dispatch import Fleet
from routestream.runtime.context import Context
from routestream.runtime.partition_context import PartitionContext


class FleetListing:
    """Lists a fleet as configured, as waiting for its configuration, or not at all."""

    def __init__(self, fleet_id: str, shared: PartitionContext, context: Context) -> None:
        self.configured = False
        self._fleet_id = fleet_id
        self._shared = shared
        self._context = context
        self._waiting_events = context.transport.unconfigured().get(fleet_id, 0)

    def update(self, fleet: Fleet | None) -> None:
        """Bring the entries into line with the fleet. Call it after each change, under the lock."""
        if fleet is None:  # its state cannot be read, and it stays as it was listed
            self.configured = self._fleet_id in self._context.transport.fleets()
            return
        if fleet.configured and self.configured:
            return
        if fleet.configured:
            self._list()
        elif self.configured:
            self._unlist()
        waiting = 0 if fleet.configured or fleet.empty else _waiting_events(fleet)
        if not (fleet.configured or fleet.empty):
            self._context.quota.note(self._fleet_id, configured=False)
        if waiting != self._waiting_events:
            self._waiting_events = waiting
            self._shared.uncommitted.checkpoint.unconfigured[self._fleet_id] = waiting
            self._shared.ask_for_commit(urgent=False)

    def release(self) -> None:
        """Drop this instance's own entries, when the fleet has moved or is gone."""
        self._context.quota.forget(self._fleet_id)
        self._context.metrics.fleet_lost(self._fleet_id)

    def _list(self) -> None:
        self.configured = True
        checkpoint = self._shared.uncommitted.checkpoint
        self._context.quota.note(self._fleet_id, configured=True)
        self._context.metrics.fleet_gained(self._fleet_id)
        if self._fleet_id in checkpoint.removed_fleets:
            checkpoint.removed_fleets.remove(self._fleet_id)
        # Even if it seems listed: this instance's copy of the list may lag its own removal.
        if self._shared.ready or self._fleet_id not in self._context.transport.fleets():
            checkpoint.fleets.append(self._fleet_id)
            self._shared.ask_for_commit(urgent=False)

    def _unlist(self) -> None:
        self.configured = False
        checkpoint = self._shared.uncommitted.checkpoint
        self._context.quota.forget(self._fleet_id)
        if self._fleet_id in checkpoint.fleets:
            checkpoint.fleets.remove(self._fleet_id)
        checkpoint.removed_fleets.append(self._fleet_id)


def _waiting_events(fleet: Fleet) -> int:
    return max(1, fleet.gauges().requests.get("pending", 0) + fleet.waiting_events)
