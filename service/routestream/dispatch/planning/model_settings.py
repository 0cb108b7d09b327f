"""The fleet-wide part of the solver's model: its units, travel, depots and traffic."""

from itertools import pairwise
from operator import is_
from typing import Any, Final

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.units import DAY, NEVER
from routestream.dispatch.planning.prices import Prices
from routestream.dispatch.planning.scales import FAR_AHEAD, Dimensions, Scales
from routestream.dispatch.progress.registry import VehicleRegistry
from routestream_solver import Depots, LiveModel, Matrices, Points

_LIFE_OF_A_MODEL: Final = 30 * DAY
"""The solver's times reach only so much further from a model's origin than `HORIZON`."""


class ModelSettings:
    """Decides when the fleet needs a new model, and keeps the present one's settings current."""

    def __init__(self, context: Context, vehicles: VehicleRegistry) -> None:
        self._context, self._vehicles = context, vehicles
        self.scales = Scales(0, Dimensions(), Prices((), context.policy), [])
        self._model: LiveModel | None = None
        self._scaled_for = -1, -1, 0.0
        self._arrays: list[object] = []
        """Those of the travel, which the model reads in place."""
        self._times: object = None
        """The traffic and the network's revision, as the model has them."""

    def update(self, dearest_hour: float) -> LiveModel | None:
        """Bring the settings up to date. Returns a new, empty model if the units have changed."""
        context, network = self._context, self._context.network
        rescaled, profiles = self._rescale(dearest_hour), self.scales.profiles
        travel = [network.view(), *[each.view() for each in profiles]]
        arrays = list(map(_array_of, travel))
        same_times = (context.traffic, network.revision) == self._times
        same_arrays = len(arrays) == len(self._arrays) and all(
            map(is_, arrays, self._arrays, strict=True)
        )
        self._times, self._arrays = (context.traffic, network.revision), arrays
        if rescaled or self._model is None:
            dimensions = max(len(self.scales.dimensions.scales), 1)
            self._model = LiveModel(dimensions=dimensions, **self._roads(travel), **self._terms())
            return self._model
        if not same_times or (profiles and not same_arrays):
            self._model.configure(**self._roads(travel))
        elif not same_arrays:
            self._model.extend_travel(travel[0])
        return None

    def _rescale(self, dearest_hour: float) -> bool:
        context, old = self._context, self.scales
        wanted = context.config_version, self._vehicles.version, dearest_hour
        aged = context.now - old.origin > _LIFE_OF_A_MODEL
        if wanted == self._scaled_for and not aged:
            return False
        configured, self._scaled_for = wanted[0] != self._scaled_for[0], wanted
        specs = [vehicle.spec for vehicle in self._vehicles]
        dimensions, prices = Dimensions(specs), Prices(specs, context.policy, dearest_hour)
        same = dimensions.scales == old.dimensions.scales and prices.agrees_with(old.prices)
        context.network.keep_profiles(each.spec.travel for each in self._vehicles.with_removed())
        networks = dict.fromkeys(map(context.network_of, self._vehicles))
        profiles = [network for network in networks if network is not context.network]
        if same and profiles == old.profiles and not (aged or configured):
            return False
        self.scales = Scales(context.now, dimensions, prices, profiles)
        return True

    def _roads(self, travel: list[Points | Matrices]) -> dict[str, Any]:
        time = self.scales.time
        periods = self._context.traffic.after(self._context.now - DAY)
        traffic = [
            (time(start), time(end), f) for start, end, f in periods if time(start) < FAR_AHEAD
        ]
        return {"travel": travel[0], "profiles": travel[1:], "traffic": traffic}

    def _terms(self) -> dict[str, Any]:
        prices = self.scales.prices
        return {
            "depots": self._depots(),
            "balance_cost": prices.balance,
            "late_stop_cost": prices.late_stop,
            "late_time_cost": prices.late_time,
            "kilometre_cost": prices.kilometre,
            "call_weight": prices.call,
        }

    def _depots(self) -> Depots:
        depots, time = list(self._context.depots.values()), self.scales.time
        places, services = [each.place for each in depots], [each.service for each in depots]
        if all(each.windows == ((0, NEVER),) for each in depots):
            return Depots(places, services)
        gaps = [
            (number, time(closes), time(reopens))
            for number, depot in enumerate(depots)
            for (_, closes), (reopens, _) in pairwise(depot.windows)
            if time(closes) < time(reopens)
        ]
        opens = [time(depot.windows[0][0]) for depot in depots]
        return Depots(places, services, opens, [time(depot.latest) for depot in depots], gaps)


def _array_of(travel: Points | Matrices) -> object:
    return travel.coordinates if isinstance(travel, Points) else travel.distance
