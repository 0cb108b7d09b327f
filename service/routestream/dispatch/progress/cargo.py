"""Goods going on and off vehicles."""

from typing import Final

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.request import LiveRequest, Transfer, Version
from routestream.dispatch.model.stop import LiveStop, to_load
from routestream.dispatch.model.units import MINUTE
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.progress.route_edits import RouteEdits
from routestream.dispatch.progress.silence import expect_departure
from routestream.dispatch.requests.book import RequestBook
from routestream.dispatch.requests.transitions import Step

_JUST_AFTER: Final = 3 * MINUTE


class CargoHandler:
    """Keeps each vehicle's cargo and the book of requests in step."""

    def __init__(self, context: Context, requests: RequestBook, routes: RouteEdits) -> None:
        self._context, self._requests, self._routes = context, requests, routes

    def expect_loading(self, vehicle: Vehicle, changes: Changes) -> None:
        """Note when a vehicle that stands at a depot is to begin loading, by its new timeline."""
        if vehicle.progress.current_stop is not None:
            return
        expect_departure(self._context, vehicle, changes)
        rows, depot, planned = vehicle.timeline.stops, vehicle.progress.depot, None
        if rows and rows[0].stop is depot and rows[0].stop.service and to_load(vehicle.route):
            planned = rows[0].start
        if planned != vehicle.cargo.loading_from:
            vehicle.cargo.loading_from = planned
            changes.record_changed("vehicle", vehicle.id)

    def begin_loading(self, vehicle: Vehicle, time: int, changes: Changes) -> None:
        """Fix the list of what the vehicle loads at this depot stop."""
        vehicle.cargo.loading, vehicle.cargo.loading_from = to_load(vehicle.route), time
        for request in vehicle.cargo.loading:
            self._requests.bind(request, changes)
        changes.vehicle_changed(vehicle)

    def finish_loading(
        self, vehicle: Vehicle, time: int, changes: Changes, *, failed: bool
    ) -> bool:
        """Put the loading list aboard, unless loading failed. Returns whether anything went on."""
        cargo = vehicle.cargo
        if cargo.loading is None:
            self.begin_loading(vehicle, self._context.now, changes)
        loaded = [] if failed else list(cargo.loading or ())
        for request in loaded:
            self.take_aboard(vehicle, request, changes, time)
        cargo.just_loaded = (cargo.just_loaded or []) + [request.id for request in loaded]
        return bool(loaded)

    def end_loading(self, vehicle: Vehicle, changes: Changes) -> None:
        """Drop the loading list, and free whatever on it has not gone aboard."""
        for request in list(vehicle.cargo.loading or ()):
            self.unbind(request, changes)
        vehicle.cargo.loading, vehicle.cargo.loading_from = None, None

    def unbind(self, request: LiveRequest, changes: Changes) -> None:
        """Free a request whose goods were about to go aboard."""
        if request.bound:
            self._requests.unbind(request, changes)
            loading = request.vehicle.cargo.loading if request.vehicle else None
            if loading and request in loading:
                loading.remove(request)

    def take_aboard(
        self, vehicle: Vehicle, request: LiveRequest, changes: Changes, time: int | None = None
    ) -> None:
        """Put the goods aboard. The request must be on this vehicle's route, or on none."""
        vehicle.cargo.aboard[request.id] = request
        if time is not None or request.execution.loaded_at is None:
            request.execution.loaded_at = self._context.now if time is None else time
        self._requests.load(request, vehicle, changes)
        changes.vehicle_changed(vehicle)

    def take_off(self, vehicle: Vehicle, request: LiveRequest, changes: Changes) -> None:
        """The goods are not aboard after all, or will be fetched from this vehicle."""
        del vehicle.cargo.aboard[request.id]
        request.execution.loaded_at = None
        self._routes.remove_request(vehicle, request)
        self._requests.unload(request, changes)
        changes.route_disrupted(vehicle)

    def unload(self, vehicle: Vehicle, depot: LiveStop | None, changes: Changes) -> None:
        """Leave returns and collected goods at a depot; with none named, wherever they belong."""
        for request_id in vehicle.cargo.returns:
            self._requests.finished.note_returned(
                request_id, (depot or vehicle.settings.home).name, changes
            )
        vehicle.cargo.returns.clear()
        for request in list(vehicle.cargo.aboard.values()):
            wanted = self._context.depots.get(request.spec.depot_id or "")
            if not request.stops and (depot is None or wanted in (None, depot)):
                self.close(request, Step.COMPLETE, changes)

    def close(
        self, request: LiveRequest, step: Step, changes: Changes, version: Version | None = None
    ) -> None:
        """End a request that is on no route. Unserved goods stay aboard until a depot."""
        if (vehicle := request.vehicle) and request.aboard:
            del vehicle.cargo.aboard[request.id]
            if step is Step.FAIL or (step is not Step.COMPLETE and not self._no_show(request)):
                vehicle.cargo.returns[request.id] = request.spec.demand
            changes.vehicle_changed(vehicle)
        self._requests.close(request, step, changes, version)

    def keep_if_collected(self, vehicle: Vehicle, request: LiveRequest) -> None:
        """Count a collection that is being cancelled as aboard, if the vehicle has had its time.

        Fixes show a stop as done only once the vehicle has left it. A ride or a shipment that is
        called off at its door is a no-show, and takes no room.
        """
        progress, now = vehicle.progress, self._context.now
        stop = progress.current_stop
        if request.spec.delivery is not None:
            return
        if stop is None or stop.request is not request or stop.kind != "pickup":
            return
        if progress.arrived is None or progress.arrival_reported:
            return
        if now >= stop.start_after(progress.arrived) + stop.service:
            vehicle.cargo.returns[request.id] = request.spec.demand

    def _no_show(self, request: LiveRequest) -> bool:
        """Whether a ride is called off just after a pickup for which no driver has vouched."""
        pickup = request.execution.evidence.get("pickup")
        if pickup is None or not pickup.inferred or request.spec.delivery is None:
            return False
        return self._context.now - pickup.time <= _JUST_AFTER

    def revive_return(self, vehicle: Vehicle, request: LiveRequest, changes: Changes) -> None:
        """Give goods that were riding back to a depot to their request, which is open again."""
        del vehicle.cargo.returns[request.id]
        if request.locked_to not in (None, vehicle.id):  # goods aboard stay with their vehicle
            self._requests.restrict(request, None, request.lock_time, request.refused_by, changes)
        self.take_aboard(vehicle, request, changes)
        if vehicle.hands_over:
            self.take_off(vehicle, request, changes)
            self._requests.await_transfer(request, Transfer(vehicle.id, vehicle.progress.location))
