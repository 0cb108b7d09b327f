"""A fleet's money as the solver's whole numbers, at a scale that suits its largest figure."""

import math
from collections.abc import Iterable
from typing import Final

from routestream.dispatch.model.units import HOUR, KILOMETRE, MINUTE
from routestream_schemas import Policy, Request, VehicleRegistered

_CHANGE_SHARE_OF_LEG: Final = 0.05
_LONGEST_CHANGE_KM: Final = 0.5
"""Without a `change_cost`, a move costs that share of the plan's mean leg, up to this far."""

_URGENCY_KM_AN_HOUR: Final = 0.1
_CALL_KM: Final = 0.05
"""The tie-breaks: what serving an hour sooner is worth at priority 0, and one call fewer."""

_UNITS_PER_KM: Final = 36_000_000
_USUAL_KMH: Final = 40
_LATE_STOP_KM: Final = 5_000
_LATE_STOP_HOURS: Final = 100


class Prices:
    """The prices that the solver works with. `hourly` bounds the requests' own rates."""

    def __init__(
        self, vehicles: Iterable[VehicleRegistered], policy: Policy, hourly: float = 0
    ) -> None:
        specs = list(vehicles)
        rates = [spec.cost_per_km + spec.cost_per_hour / _USUAL_KMH for spec in specs]
        per_km, cheapest = max(rates, default=1.0), min(filter(None, rates), default=0.0)
        fixed = max((spec.fixed_cost for spec in specs), default=0.0)
        for spec in specs:
            hourly = max(hourly, spec.cost_per_duty_hour, spec.overtime_cost_per_hour)
        change = policy.change_cost
        if change is None:
            change = _LONGEST_CHANGE_KM * cheapest
        others = fixed / 1e4, change / 1e3, policy.balance_cost / 1e2, hourly / 1e3
        dearest = max(per_km, *others, 1e-6)
        self.scale = _UNITS_PER_KM / 10.0 ** math.ceil(math.log10(dearest))
        self.kilometre = max(self.units(per_km), KILOMETRE)
        self._change, self.change_is_given = self.units(change), policy.change_cost is not None
        self.balance = policy.balance_cost * self.scale / HOUR**2
        # Being on time outweighs any detour or wait, a further vehicle and the changes it takes.
        detour = _LATE_STOP_KM * dearest + _LATE_STOP_HOURS * hourly
        self.late_stop = self.units(detour + 2 * fixed + 10 * change)
        self.late_time = max(self.units(max(dearest, hourly / 60)) // MINUTE, 1)
        self._tie_km = max(self.units(cheapest), KILOMETRE)
        self.call = round(_CALL_KM * self._tie_km)

    def agrees_with(self, other: Prices) -> bool:
        """Whether a model that was built with the other prices can stay as it is."""
        return vars(self) == vars(other)

    def units(self, money: float) -> int:
        """An amount of money."""
        return round(money * self.scale)

    def rate(self, money_an_hour: float) -> float:
        """An hourly price, for each millisecond."""
        return money_an_hour * self.scale / HOUR

    def urgency(self, priority: int) -> float:
        """The tie-break for each millisecond until a request of this priority is served."""
        km_an_hour = _URGENCY_KM_AN_HOUR * (1 + math.sqrt(priority))
        return km_an_hour * self._tie_km / HOUR

    def change(self, mean_leg: float) -> int:
        """The price of a move, in a plan whose mean leg is so many decimetres."""
        share = _CHANGE_SHARE_OF_LEG * mean_leg / (_LONGEST_CHANGE_KM * KILOMETRE)
        return self._change if self.change_is_given else round(self._change * min(share, 1))

    def of(self, spec: VehicleRegistered) -> tuple[int, int, int]:
        """Fixed, per decimetre and per millisecond. Free driving still prefers the short way."""
        per_time = self.units(spec.cost_per_hour / HOUR)
        per_distance = self.units(spec.cost_per_km / KILOMETRE) or int(not per_time)
        return self.units(spec.fixed_cost), per_distance, per_time


def wait_price(policy: Policy, spec: Request) -> float:
    """What each hour costs until the request's last stop starts."""
    return policy.wait_cost_per_hour if spec.wait_cost_per_hour is None else spec.wait_cost_per_hour


def late_price(policy: Policy, spec: Request) -> float:
    """What each hour costs by which one of the request's stops starts after its soft end."""
    return policy.late_cost_per_hour if spec.late_cost_per_hour is None else spec.late_cost_per_hour
