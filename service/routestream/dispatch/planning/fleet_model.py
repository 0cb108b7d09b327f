"""The solver's live model of a fleet, kept in step with the fleet's requests and vehicles.

Changes are only noted as they happen, and written to the model before the next question. A vehicle
to which nothing has happened but time is left as it was written, which can only flatter it, and is
written again when it is about to win a request.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

from routestream.dispatch.model.changes import ChangeLog
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import Route
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.planning.model_settings import ModelSettings
from routestream.dispatch.planning.model_stops import ModelStops
from routestream.dispatch.planning.model_tours import ModelTours, TourRow
from routestream.dispatch.planning.scales import Scales
from routestream.dispatch.planning.tours import Routes, Tour, vehicle_of
from routestream.dispatch.planning.vehicle_columns import ANY_NUMBER_OF_TRIPS
from routestream.dispatch.progress.registry import VehicleRegistry
from routestream_solver import LiveModel, Schedule, Violation
from routestream_solver.live.model import Snapshot


class FleetModel:
    """Answers planning's questions about insertions, schedules and reasons. It changes no route."""

    def __init__(self, context: Context, vehicles: VehicleRegistry, log: ChangeLog) -> None:
        self._context, self._vehicles, self._log = context, vehicles, log
        self._settings = ModelSettings(context, vehicles)
        self.tours = ModelTours(context, vehicles)
        self.stops = ModelStops(context, self.tours)
        self._model: LiveModel

    @property
    def scales(self) -> Scales:
        """The units of the model as it now is."""
        self._update()
        return self._settings.scales

    @property
    def origin(self) -> int:
        """The moment from which the times of the last answer count."""
        return self._settings.scales.origin

    def insert(
        self,
        requests: Sequence[LiveRequest],
        trial: Mapping[Tour, Route] | None = None,
        *,
        only: Collection[Tour] | None = None,
        reopen: bool = False,
        terms: Mapping[str, Any] | None = None,
    ) -> Routes:
        """The routes that change when the requests are added and disrupted routes are repaired.

        `trial` replaces some tours' routes for this question, and `terms` some of the requests'
        columns. Only the tours in `only` take requests, if it is given; with `reopen`, even those
        that take no new work.
        """
        tours, trial = self.tours, trial or {}
        opened = only if reopen and only else ()

        def write(tour: Tour) -> bool:
            return self._write(tour, trial.get(tour, tour.route), reopen=tour in opened)

        def refresh(number: int) -> bool:
            tour = tours.by_number[number]
            return tours.rows[tour].state.exact_until < self._context.now and write(tour)

        self._update_all()
        try:
            for tour in (*trial, *opened):
                write(tour)
            leads = [self.stops.lead_of(request, terms) for request in requests]
            changed = self._model.insert(
                leads,
                vehicles=None if only is None else [tours.rows[tour].number for tour in only],
                now=self._settings.scales.time(self._context.now),
                refresh=refresh,
            )
        finally:
            for tour in (*trial, *opened):
                tours.outdate(vehicle_of(tour))
        return {tours.by_number[n]: self.stops.read(route) for n, route in changed.items()}

    def settle_for(self, tour: Tour, route: Route) -> None:
        """Keep this route in the model for a tour whose own differs only by stops for the night."""
        self._write(tour, route)

    def schedule(
        self, tour: Tour, route: Route, not_before: int | None = None
    ) -> tuple[TourRow, Schedule]:
        """The tour as it was written, and its times on this route."""
        if tour not in self.tours.rows:
            self.tours.outdate(vehicle_of(tour))
        self._update()
        self._write(tour, route)
        row = self.tours.rows[tour]
        if not_before is not None:
            self._model.change_vehicle(row.number, start_time=self.scales.time(not_before))
        if not_before is not None or route != tour.route:
            self.tours.outdate(vehicle_of(tour))
        return row, self._model.schedule(row.number)

    def obstacles(
        self, request: LiveRequest, tours: Iterable[Tour]
    ) -> Iterator[tuple[TourRow, Violation | None]]:
        """For each tour, the rule that the request would break there, were it empty."""
        self._update_all()
        lead = self.stops.lead_of(request)
        for tour in tours:
            row = self.tours.rows[tour]
            violation = self._obstacle(lead, row)
            if violation is None and row.state.exact_until < self._context.now:
                self._write(tour, tour.route)
                violation = self._obstacle(lead, row)
            yield row, violation

    def copy(self, unplanned: Sequence[LiveRequest]) -> Snapshot:
        """A copy of the tours that take work, all as of now, and of these other requests."""
        for vehicle in self._vehicles:
            self.tours.outdate(vehicle)
        self._update_all()
        return self._model.snapshot([s for each in unplanned for s in self.stops.free(each)])

    def _obstacle(self, lead: int, row: TourRow) -> Violation | None:
        """Trips that it has used and goods that it returns are other work, and so are set aside."""
        violation = self._model.reason(lead, row.number)
        if violation is None or violation.cause not in ("misplaced", "capacity"):
            return violation
        nothing = self._settings.scales.dimensions.amount({})
        self._model.change_vehicle(row.number, max_reloads=ANY_NUMBER_OF_TRIPS, load=nothing)
        self.tours.outdate(vehicle_of(row.tour))
        return self._model.reason(lead, row.number)

    def _update(self) -> None:
        """Write all that has changed but the vehicles' states."""
        if model := self._settings.update(self.stops.dearest_hour()):
            self._model = model
            self.tours.start_over(model, self._settings.scales)
            self.stops.start_over(model, self._settings.scales)
        if self.tours.enrol():
            self.stops.vehicles_changed()
        self.stops.write()

    def _update_all(self) -> None:
        for vehicle in (*self._log.vehicles, *self._log.drifted):
            self.tours.outdate(vehicle)
        self._update()
        if outdated := self.tours.take_outdated():
            for tour in outdated:
                self._write(tour, tour.route, moved=True)
            self._update()

    def _write(
        self, tour: Tour, route: Route, *, reopen: bool = False, moved: bool = False
    ) -> bool:
        changed = self.tours.write(tour, route, reopen=reopen, moved=moved)
        if isinstance(tour, Vehicle):
            changed |= self.stops.vehicle_written(tour)
        return changed
