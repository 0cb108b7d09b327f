"""What is aboard after each stop of a route."""

from collections.abc import Iterable

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop, Route, to_load
from routestream.dispatch.model.vehicle import Vehicle


class LoadProfile:
    """Follows a vehicle's load along its route, in the users' own dimensions and units."""

    def __init__(self, context: Context, vehicle: Vehicle) -> None:
        self._context, self._vehicle = context, vehicle
        self._returns = list(vehicle.cargo.returns.values())
        self._collected = [
            request for request in vehicle.cargo.aboard.values() if not request.stops
        ]
        self.load = dict.fromkeys(vehicle.spec.capacity, 0.0)
        aboard = [request.spec.demand for request in vehicle.cargo.aboard.values()]
        self._add(self._returns + aboard, 1)

    def visit(self, route: Route, index: int) -> list[LiveRequest]:
        """Do the route's next stop, and return the requests whose goods come aboard there."""
        stop, vehicle = route[index], self._vehicle
        if request := stop.request:
            collects = stop.kind == "pickup"
            self._add((request.spec.demand,), 1 if collects else -1)
            if collects and not request.spec.delivery:
                self._collected.append(request)
            return [request] if collects else []
        if stop.kind != "depot":
            if stop.kind == "end" and vehicle.settings.end_depot:
                self._reload(vehicle.settings.end_depot, [])
            return []
        requests = to_load(route[index + 1 :])
        if (
            index == 0
            and vehicle.progress.current_stop is not None
            and vehicle.cargo.loading is not None
        ):
            requests = vehicle.cargo.loading
        self._reload(stop, requests)
        return requests

    def has_no_room_for(self, taken: list[LiveRequest]) -> bool:
        """Whether the goods that have just come aboard add to a load over capacity."""
        return any(
            self.load[name] > room and any(request.spec.demand.get(name) for request in taken)
            for name, room in self._vehicle.spec.capacity.items()
        )

    def _reload(self, depot: LiveStop, requests: list[LiveRequest]) -> None:
        staying = []
        for request in self._collected:
            if self._context.depots.get(request.spec.depot_id or "", depot) is depot:
                self._returns.append(request.spec.demand)
            else:
                staying.append(request)
        self._add(self._returns, -1)
        self._returns, self._collected = [], staying
        self._add([request.spec.demand for request in requests], 1)

    def _add(self, amounts: Iterable[dict[str, float]], sign: int) -> None:
        self.load = load = self.load.copy()  # earlier stops keep theirs
        for amount in amounts:
            for name, quantity in amount.items():
                total = load.get(name, 0.0) + sign * quantity
                if total <= 0:
                    total = 0.0
                load[name] = total if total.is_integer() else round(total, 9)
