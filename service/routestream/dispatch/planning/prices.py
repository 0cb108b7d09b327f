"""A fleet's money as the solver's whole numbers, at a scale that suits its largest figure."""

import math
from collections.abc import Iterable
from typing import Final

from routestream.dispatch.model.units import HOUR, KILOMETRE, MINUTE
from routestream_schemas import Policy, VehicleRegistered

_CHANGE_SHARE_OF_LEG: Final = 0.05
_LONGEST_CHANGE_KM: Final = 0.5
"""Without a `change_cost`, a move costs that share of the plan's mean leg, up to this far."""

_UNITS_PER_KM: Final = 36_000_000
_USUAL_KMH: Final = 40
_LATE_STOP_KM: Final = 5_000


class Prices:
    def __init__(self, vehicles: Iterable[VehicleRegistered], policy: Policy) -> None:
        specs = list(vehicles)
        rates = [spec.cost_per_km + spec.cost_per_hour / _USUAL_KMH for spec in specs]
        per_km = max(rates, default=1.0)
        fixed = max((spec.fixed_cost for spec in specs), default=0.0)
        change = policy.change_cost
        if change is None:
            change = _LONGEST_CHANGE_KM * min(filter(None, rates), default=0.0)
        dearest = max(per_km, fixed / 1e4, change / 1e3, policy.balance_cost / 1e2, 1e-6)
        self.scale = _UNITS_PER_KM / 10.0 ** math.ceil(math.log10(dearest))
        self.kilometre = max(self.units(per_km), KILOMETRE)
        self._change, self._change_is_given = self.units(change), policy.change_cost is not None
        self.balance = policy.balance_cost * self.scale / HOUR**2
        # Being on time outweighs any detour, a further vehicle and the changes that it takes.
        self.late_stop = self.units(_LATE_STOP_KM * dearest + 2 * fixed + 10 * change)
        self.late_time = max(self.units(dearest) // MINUTE, 1)

    def units(self, money: float) -> int:
        return round(money * self.scale)

    def change(self, mean_leg: float) -> int:
        """The price of a move, in a plan whose mean leg is so many decimetres."""
        share = _CHANGE_SHARE_OF_LEG * mean_leg / (_LONGEST_CHANGE_KM * KILOMETRE)
        return self._change if self._change_is_given else round(self._change * min(share, 1))

    def of(self, spec: VehicleRegistered) -> tuple[int, int, int]:
        """Fixed, per decimetre and per millisecond. Free driving still prefers the short way."""
        per_time = self.units(spec.cost_per_hour / HOUR)
        per_distance = self.units(spec.cost_per_km / KILOMETRE) or int(not per_time)
        return self.units(spec.fixed_cost), per_distance, per_time
