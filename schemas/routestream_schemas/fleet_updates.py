"""`fleet.updated`: a change to some of a fleet's settings."""

from typing import Literal, Self

from pydantic import model_validator

from routestream_schemas.base import PatchModel
from routestream_schemas.event import BaseEvent
from routestream_schemas.fleets import (
    Area,
    Depots,
    FleetConfigured,
    PeriodLength,
    Policy,
    Progress,
    SearchLength,
    StopCount,
    Travel,
    Waiting,
)
from routestream_schemas.scalars import Cost, CostRate, Distance, Duration, PositiveDuration

_SETTINGS = frozenset(FleetConfigured.model_fields.keys() - BaseEvent.model_fields.keys())


class PolicyUpdate(PatchModel):
    """The fields of a policy that are to change. A null restores a field's default."""

    locked_stops: StopCount | None = None
    change_cost: Cost | None = None
    balance_cost: CostRate | None = None
    waiting: Waiting | None = None
    eta_tolerance_s: Duration | None = None
    arrival_radius_m: Distance | None = None
    progress: Progress | None = None
    forecast: bool | None = None
    wait_cost_per_hour: CostRate | None = None
    late_cost_per_hour: CostRate | None = None
    late_allowance_s: Duration | None = None
    silent_after_s: PositiveDuration | None = None
    learning: bool | None = None
    promise_s: PositiveDuration | None = None
    displace: bool | None = None

    _nulls_kept = frozenset(Policy.model_fields)

    def applied_to(self, policy: Policy) -> Policy:
        """Return `policy` with the named fields changed."""
        return Policy.model_validate(dict(policy) | self.changes)


class FleetUpdated(BaseEvent, PatchModel):
    """Changes only the settings that it names. A null restores a setting's default."""

    type: Literal["fleet.updated"] = "fleet.updated"
    depots: Depots | None = None
    """Replaces the whole list."""
    period_s: PeriodLength | None = None
    solve_s: SearchLength | None = None
    travel: Travel | None = None
    policy: PolicyUpdate | None = None
    area: Area | None = None

    _nulls_kept = _SETTINGS

    @model_validator(mode="after")
    def _keeps_a_depot(self) -> Self:
        if self.depots is None and "depots" in self.model_fields_set:
            raise ValueError("depots has no default to restore; leave it out to keep the depots")
        return self

    def applied_to(self, config: FleetConfigured) -> FleetConfigured:
        """Return the settings that result, with this event's times and id."""
        fields = {name: getattr(config, name) for name in _SETTINGS} | self.changes
        if self.policy is not None:
            fields["policy"] = self.policy.applied_to(config.policy)
        dated = self if self.timed else config
        if dated.timed:
            fields |= {"time": dated.time, "received_at": dated.received_at}
        identity = {"fleet_id": config.fleet_id, "event_id": self.event_id}
        return FleetConfigured.model_validate(fields | identity)
