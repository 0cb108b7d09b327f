"""The fleet's open stops as the stops of the solver's model."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, Final

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop, Route, requests_on
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.groups import Groups
from routestream.dispatch.planning.model_tours import ModelTours
from routestream.dispatch.planning.prices import late_price, wait_price
from routestream.dispatch.planning.scales import Scales
from routestream.dispatch.planning.stop_columns import Ties, is_paired, stop_columns
from routestream.dispatch.planning.tours import hard_end, is_on_duty, tours_of
from routestream_solver import NONE, REQUIRED, LiveModel

_FREE: Final = Ties()
_STRANDED: Final = Ties(allowed=frozenset())
_MOST_SETS_OF_VEHICLES: Final = 1000
_ORDINARY_HOUR: Final = 1000.0


class ModelStops:
    """Hears of every change to open stops, as their `StopListener`, and writes it when asked."""

    def __init__(self, context: Context, tours: ModelTours) -> None:
        self._context, self._tours = context, tours
        self.groups = Groups(self._is_working)
        self._listed: dict[int, LiveStop] = {}
        self._changed: dict[LiveRequest, None] = {}
        self._tied: dict[LiveRequest, None] = {}
        """Those whose columns name vehicles."""
        self._allowed: dict[object, frozenset[int]] = {}
        """The vehicles for each mix of skills, lock and refusals."""
        self._dearest_hour = 0.0
        self._limits_rides = False
        self.has_soft_ends = False
        """Whether any stop so far has had one."""
        self._depots: list[LiveStop] = []
        self._model: LiveModel
        self._scales: Scales

    def request_changed(self, request: LiveRequest) -> None:
        """Have the request written again before the next question."""
        if self._context.config is not None:
            self._changed[request] = None

    def request_accepted(self, request: LiveRequest) -> None:
        """Write that the request is accepted, unless all of it is about to be written."""
        for stop in () if request in self._changed else request.stops:
            self._model.change_stop(stop.slot, accepted=True, prize=REQUIRED)

    def leave_group(self, request: LiveRequest) -> None:
        """Plan the request as if it had no group, for as long as it is open."""
        self.groups.split_off.add(request)
        self._changed[request] = None

    def stop_closed(self, stop: LiveStop) -> None:
        """Take a stop out of the model."""
        request = stop.request
        if self._listed.get(stop.slot) is stop:
            del self._listed[stop.slot]
            self._model.remove_stop(stop.slot)
        if request and (request.stops or request.spec.group):
            self._changed[request] = None
        elif request:
            self._changed.pop(request, None)
            self._tied.pop(request, None)

    def start_over(self, model: LiveModel, scales: Scales) -> None:
        """Move to a new, empty model."""
        self._changed = dict.fromkeys(requests_on(list(self._listed.values()))) | self._changed
        self._model, self._scales, self._listed = model, scales, {}
        self._depots = list(self._context.depots.values())

    def vehicles_changed(self) -> None:
        """The model's vehicles have other numbers or skills."""
        self._allowed.clear()
        self._changed |= self._tied

    def dearest_hour(self) -> float:
        """A power of ten above the hourly prices of all requests so far, or 0 if none has any."""
        self._note_prices(self._changed)
        return self._dearest_hour

    def forget_prices(self) -> None:
        """Let an extreme price go with its request, as it coarsens all the others."""
        if self._dearest_hour > _ORDINARY_HOUR:
            self._dearest_hour = _ORDINARY_HOUR
            self._note_prices(requests_on(list(self._listed.values())))

    @property
    def prices_time(self) -> bool:
        """Whether any request so far has had a price on its wait or its lateness."""
        return self._dearest_hour > 0

    def write(self) -> None:
        """Write the requests that have changed."""
        while self._changed:
            changed, self._changed = self._changed, {}
            for request in changed:
                if request.spec.group or request in self.groups.of:
                    self._changed |= dict.fromkeys(self.groups.note_request(request))
                self._write(request)

    def vehicle_written(self, vehicle: Vehicle) -> bool:
        """Write what follows for requests from the vehicle's state. True if that changed a stop."""
        if self.groups.of:
            self._changed |= dict.fromkeys(self.groups.note_vehicle(vehicle))
        changed = False
        for request in requests_on(vehicle.route) if self._limits_rides else ():
            if request.bound and request.spec.max_ride_s is not None:
                changed |= self._write(request)
        return changed

    def free(self, request: LiveRequest) -> list[int]:
        """The numbers of the request's stops, but for its vehicle's current stop."""
        current = request.vehicle.progress.current_stop if request.vehicle else None
        return [stop.slot for stop in request.stops if stop is not current]

    def lead_of(self, request: LiveRequest, terms: Mapping[str, Any] | None = None) -> int:
        """The stop that stands for the request, with these columns until the next question."""
        numbers = self.free(request)
        if terms:
            for number in numbers:
                self._model.change_stop(number, **terms)
            self._changed[request] = None
        return numbers[0]

    def stop_at(self, entry: int) -> LiveStop | None:
        """The stop that an entry of the model's routes stands for, unless it is a collection."""
        return self._depots[~entry] if entry < 0 else self._listed.get(entry)

    def read(self, entries: list[int]) -> Route:
        """One of the model's routes as the fleet's."""
        return [stop for stop in map(self.stop_at, entries) if stop]

    def _note_prices(self, requests: Iterable[LiveRequest]) -> None:
        policy = self._context.policy
        for request in requests:
            price = wait_price(policy, request.spec)
            for stop in request.stops:
                if stop.soft_ends:
                    price, self.has_soft_ends = max(price, late_price(policy, request.spec)), True
            if price > self._dearest_hour:
                self._dearest_hour = 10.0 ** math.ceil(math.log10(price))

    def _write(self, request: LiveRequest) -> bool:
        model, changed, stops = self._model, False, request.stops
        ties = self._ties(request) if stops else _FREE
        if ties is _FREE:
            self._tied.pop(request, None)
        else:
            self._tied[request] = None
        self._limits_rides |= request.spec.max_ride_s is not None
        paired = False
        for stop in stops:
            columns = stop_columns(self._context, self._scales, request, stop, ties)
            if not (paired := is_paired(columns)):
                columns["partner"] = NONE
            if self._listed.get(stop.slot) is stop:
                changed |= model.change_stop(stop.slot, **columns)
            else:
                stop.slot = model.add_stop(**columns)
                self._listed[stop.slot] = stop
        if paired:
            model.change_stop(stops[0].slot, partner=stops[1].slot)
            model.change_stop(stops[1].slot, partner=stops[0].slot)
        return changed

    def _ties(self, request: LiveRequest) -> Ties:
        vehicle, group, loaded = request.vehicle, self.groups.of.get(request), None
        # Groups have the even numbers, and vehicles' pinned stops the odd ones.
        number = 2 * group.number if group else NONE
        if request.pin and (pinned_to := self._tours.vehicles.active.get(request.pin.vehicle_id)):
            number = 2 * pinned_to.serial + 1
        if request.aboard or request.bound:
            if not (tours := self._tours.of(vehicle) if vehicle else []):
                return _STRANDED
            # Goods aboard wait for the first shift that is not over when their window opens.
            opens = request.stops[-1].start_after(self._context.now) if request.aboard else 0
            row = self._tours.rows[next((t for t in tours if hard_end(t) >= opens), tours[-1])]
            if request.spec.max_ride_s is not None:
                loaded = request.execution.loaded_at if request.aboard else row.state.time
            return Ties(row.number, None, number, loaded)
        owner = group.vehicle_id if group else None
        if request.restricted or owner is not None:
            return Ties(NONE, self._vehicles_for(request, owner), number)
        return Ties(NONE, None, number) if group else _FREE

    def _vehicles_for(self, request: LiveRequest, owner: str | None) -> frozenset[int]:
        only = request.pin.vehicle_id if request.pin else request.locked_to or owner
        key = (*request.spec.skills, request.locked_to, request.refused_by, only)
        if key not in self._allowed:
            if len(self._allowed) > _MOST_SETS_OF_VEHICLES:
                self._allowed.clear()
            tours = self._tours
            fleet = [tours.vehicles.active.get(only)] if only else tours.vehicles
            able = (vehicle for vehicle in fleet if vehicle and request.allows(vehicle))
            numbers = (tours.rows[tour].number for vehicle in able for tour in tours.of(vehicle))
            self._allowed[key] = frozenset(numbers)
        return self._allowed[key]

    def _is_working(self, vehicle_id: str) -> bool:
        vehicle = self._tours.vehicles.active.get(vehicle_id)
        return vehicle is not None and any(is_on_duty(self._context, t) for t in tours_of(vehicle))
