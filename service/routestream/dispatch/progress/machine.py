"""A vehicle's steps along its route. Reports, fixes and the clock all move it through these."""

from routestream.dispatch.learning.learner import Learner
from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.execution import Evidence
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop
from routestream.dispatch.model.units import NEVER, millis
from routestream.dispatch.model.vehicle import A_NIGHTS_REST, Break, Mark, Progress, Source, Vehicle
from routestream.dispatch.progress.cargo import CargoHandler
from routestream.dispatch.progress.position import lose_sight, may_turn, stand_at, whereabouts
from routestream.dispatch.progress.route_edits import RouteEdits
from routestream.dispatch.progress.transitions import Move, phase_after
from routestream.dispatch.requests.book import RequestBook
from routestream.dispatch.requests.transitions import Step


class ProgressMachine:
    """The only code that changes a vehicle's phase or its current stop."""

    def __init__(self, context: Context, requests: RequestBook, routes: RouteEdits) -> None:
        self.context, self.requests, self.routes = context, requests, routes
        self.cargo = CargoHandler(context, requests, routes)
        self.learner = Learner(context, requests)

    def set_off(self, vehicle: Vehicle, stop: LiveStop, time: int, changes: Changes) -> None:
        """A standing vehicle leaves for a stop of its route, or for its end."""
        progress, cargo = vehicle.progress, vehicle.cargo
        self.routes.remove(vehicle, stop)
        if progress.depot and stop is not progress.depot:
            progress.shift.trips += stop.kind != "end"
            cargo.just_loaded = cargo.just_loaded or []
        elif progress.parked:
            cargo.just_loaded = []
        _count_rest(vehicle, time)
        _move(progress, Move.SET_OFF, stop)
        progress.since, progress.depot, progress.shift.used = time, None, True
        if progress.shift.started is None:
            progress.shift.started = time
        progress.just_finished, cargo.loading_from, vehicle.track.away = False, None, None
        progress.due_out = None
        progress.mark = Mark(time, self.context.leg(vehicle, progress.place, stop.place).duration)
        if stop.request and stop.kind == "pickup":
            self.requests.bind(stop.request, changes)
        changes.vehicle_changed(vehicle)

    def redate_departure(self, vehicle: Vehicle, time: int) -> None:
        """A vehicle that was taken to have left did so only at this time."""
        progress = vehicle.progress
        if progress.mark and progress.mark.time == progress.since:
            progress.mark = progress.mark._replace(time=time)
        progress.since = time

    def arrive(
        self, vehicle: Vehicle, stop: LiveStop, time: int, source: Source, changes: Changes
    ) -> None:
        """A driving vehicle reaches its current stop."""
        progress = vehicle.progress
        _move(progress, Move.ARRIVE, stop)
        progress.shift.driven += self.context.leg(vehicle, progress.place, stop.place).distance
        _count_driving(progress, time)
        stand_at(self.context, vehicle, stop.location, changes)
        progress.arrived, vehicle.cargo.just_loaded = time, None
        progress.arrival_known = source is Source.REPORT or source is Source.FIXES
        if progress.arrival_known:
            self.learner.arrived(vehicle, time, changes)
        if source is not Source.CLOCK:
            progress.known_at = max(progress.known_at, time)
        if stop.request:
            stop.request.execution.arrived_at = time
            changes.record_changed("request", stop.request.id)
        changes.vehicle_changed(vehicle)

    def begin_here(self, vehicle: Vehicle, stop: LiveStop, time: int, changes: Changes) -> None:
        """A standing vehicle begins a break, or a stop at the depot that it stands at."""
        progress = vehicle.progress
        if vehicle.route and vehicle.route[0] is stop:
            self.routes.remove(vehicle, stop)
        if stop.kind == "break":  # taken out of turn, it was planned for another place
            stop.location, stop.place = progress.location, progress.place
        _move(progress, Move.BEGIN_HERE, stop)
        progress.arrived, progress.since, progress.just_finished = time, time, False
        changes.vehicle_changed(vehicle)

    def finish(
        self,
        vehicle: Vehicle,
        stop: LiveStop,
        time: int,
        source: Source,
        changes: Changes,
        *,
        failed: bool = False,
    ) -> None:
        """The vehicle is done with its current stop, and stands there."""
        progress, loaded = vehicle.progress, False
        observed = stop.request is not None and source in (Source.REPORT, Source.FIXES)
        if progress.driving:
            if observed and not failed:
                self.learner.drove_and_served(vehicle, stop, time, changes)
            arrival = min(max(time - vehicle.service_time(stop), progress.since), time)
            guess = Source.CLOCK if source is Source.CLOCK else Source.DEDUCTION
            self.arrive(vehicle, stop, arrival, guess, changes)
        if source is not Source.CLOCK:
            progress.known_at = max(progress.known_at, time)
        start = min(stop.start_after(progress.arrived or 0), time)
        if stop.kind == "break":
            _count_break(vehicle, stop, time - start)
        elif stop.kind == "depot":
            loaded = self._finish_depot(vehicle, stop, time, failed, changes)
        elif stop.request:
            progress.shift.worked += time - start
            if observed and progress.arrival_known and not failed:
                self.learner.served(vehicle, stop, time - start, changes)
            if observed and stop is stop.request.stops[-1]:
                self.learner.compare_etas(stop.request.execution, start, changes)
            progress.set_up = True
            evidence = Evidence(time, failed, inferred=source is not Source.REPORT)
            self.finish_request_stop(vehicle, stop.request, stop, start, evidence, changes)
        vehicle.track.dwells.pop(stop.name, None)
        if source is Source.REPORT or stop.kind == "break":
            vehicle.track.forget_stay(time)
        self._leave_stop(vehicle, Move.FINISH_LOADED if loaded else Move.FINISH, time, changes)
        if stop.kind == "end":
            self.park(vehicle, vehicle.settings.end_depot, changes)

    def abandon(self, vehicle: Vehicle, changes: Changes) -> None:
        """The vehicle gives up any current stop, which is then on no route, and stands still."""
        context, progress = self.context, vehicle.progress
        if (stop := progress.current_stop) is None:
            return
        if progress.driving:
            whole = context.leg(vehicle, progress.place, stop.place).distance
            here = whereabouts(context, vehicle)
            if here is not progress.location:
                stand_at(context, vehicle, here, changes, on_road=here is not stop.location)
            left = context.leg(vehicle, progress.place, stop.place).distance
            progress.shift.driven += abs(whole - left)
            _count_driving(progress, context.now)
        elif stop.kind == "depot":
            progress.depot = stop
        if stop.request:
            self.cargo.unbind(stop.request, changes)
        self._leave_stop(vehicle, Move.ABANDON, context.now, changes)

    def put_back(self, vehicle: Vehicle, changes: Changes) -> None:
        """The vehicle is not doing its current stop, which goes back to the front of its route."""
        stop = vehicle.progress.current_stop
        self.abandon(vehicle, changes)
        if stop and (stop.request or (stop.kind == "depot" and stop is not vehicle.progress.depot)):
            self.routes.insert(vehicle, 0, stop)

    def turn_round(self, vehicle: Vehicle, changes: Changes) -> None:
        """Put the current stop back, and have the vehicle drive on as soon as its route says."""
        self.put_back(vehicle, changes)
        vehicle.progress.just_finished = not vehicle.progress.parked

    def redirect(self, vehicle: Vehicle, stop: LiveStop, changes: Changes) -> None:
        """Exchange the vehicle's current stop, or the one that it has just abandoned, for this."""
        _move(vehicle.progress, Move.REDIRECT, stop)
        vehicle.progress.mark = None
        if stop.request and stop.kind == "pickup":
            self.requests.bind(stop.request, changes)
        changes.vehicle_changed(vehicle)

    def call_back(self, vehicle: Vehicle, changes: Changes) -> None:
        """If the vehicle is on its way home, free it for more work: at once if it can be turned."""
        end = vehicle.progress.current_stop
        if end is None or end.kind != "end":
            return
        if may_turn(self.context, vehicle):
            self.abandon(vehicle, changes)
        elif vehicle.settings.end_depot:
            self.redirect(vehicle, vehicle.settings.end_depot, changes)
        else:
            self.finish(vehicle, end, self.routes.free_at(vehicle), Source.CLOCK, changes)
            self.unpark(vehicle, changes)

    def park(self, vehicle: Vehicle, depot: LiveStop | None, changes: Changes) -> None:
        """The vehicle is at its end or its start, and unloads if that is a depot."""
        _move(vehicle.progress, Move.PARK, None)
        vehicle.progress.parked_since = vehicle.progress.since
        vehicle.progress.depot, vehicle.cargo.just_loaded = depot, None
        if depot:
            self.cargo.unload(vehicle, depot, changes)
        changes.vehicle_changed(vehicle)

    def unpark(self, vehicle: Vehicle, changes: Changes) -> None:
        """The vehicle is on duty, and is taken to leave when its route says so."""
        _move(vehicle.progress, Move.UNPARK, None)
        changes.vehicle_changed(vehicle)

    def wait(self, vehicle: Vehicle) -> None:
        """The vehicle has not driven on from the stop that it finished, so it leaves only now."""
        vehicle.progress.just_finished = False

    def withdraw(self, request: LiveRequest, changes: Changes) -> None:
        """Take the request off its route. A vehicle that is at or bound for it gives that up."""
        self.requests.outdate_searches(request)
        if (vehicle := request.vehicle) is None:
            return
        if (stop := vehicle.progress.current_stop) and stop.request is request:
            self.abandon(vehicle, changes)
        self.cargo.unbind(request, changes)
        self.routes.remove_request(vehicle, request)
        self.requests.unassign(request)
        changes.route_disrupted(vehicle)

    def replan(self, request: LiveRequest, changes: Changes) -> None:
        """Take the request off its route, and have it placed anew."""
        self.withdraw(request, changes)
        self.requests.retry(request, changes)

    def finish_request_stop(
        self,
        vehicle: Vehicle,
        request: LiveRequest,
        stop: LiveStop,
        start: int,
        evidence: Evidence,
        changes: Changes,
    ) -> None:
        """Do to a request what the end of one of its stops does. The vehicle is not moved."""
        progress, execution, last = vehicle.progress, request.execution, stop is request.stops[-1]
        progress.shift.stops += 1
        progress.passed_over = [name for name in progress.passed_over if name != stop.name]
        execution.evidence[stop.kind] = evidence
        execution.started_at, execution.late = start, stop.lateness(start)
        if last:
            self.requests.set_times(request, start, execution.late)
        if last or evidence.failed:
            execution.finished_at, execution.etas = evidence.time, []
        if evidence.failed:
            self.routes.remove_request(vehicle, request)
            self.cargo.close(request, Step.FAIL, changes)
            changes.route_disrupted(vehicle)
        elif stop.kind == "pickup":
            self.cargo.take_aboard(vehicle, request, changes, evidence.time)
        else:
            self.cargo.close(request, Step.COMPLETE, changes)

    def _finish_depot(
        self, vehicle: Vehicle, depot: LiveStop, time: int, failed: bool, changes: Changes
    ) -> bool:
        progress = vehicle.progress
        self.cargo.unload(vehicle, depot, changes)
        loaded = self.cargo.finish_loading(vehicle, time, changes, failed=failed)
        progress.shift.worked += depot.service
        progress.depot, progress.set_up = depot, False
        progress.depot_stops += 1
        return loaded

    def _leave_stop(self, vehicle: Vehicle, move: Move, time: int, changes: Changes) -> None:
        progress = vehicle.progress
        self.cargo.end_loading(vehicle, changes)
        _move(progress, move, None)
        progress.arrived, progress.arrival_reported, progress.since = None, False, time
        vehicle.track.near_since = None
        progress.arrival_known, progress.due_out, progress.mark = False, None, None
        changes.record_changed("track", vehicle.id)
        lose_sight(self.context, vehicle, changes)
        changes.vehicle_changed(vehicle)


def _count_rest(vehicle: Vehicle, until: int) -> None:
    """Standing idle counts as a break, and time parked also as the night between two days."""
    progress, limit = vehicle.progress, vehicle.spec.driving_limit
    if limit and until - progress.since >= millis(limit.break_s):
        progress.shift.driving = 0
    if progress.parked_since is None:
        return
    shift, rested, progress.parked_since = progress.shift, until - progress.parked_since, None
    if vehicle.settings.hours[1] == NEVER and rested >= A_NIGHTS_REST:
        shift.started, shift.stops, shift.driving = None, 0, 0
    elif limit and rested >= millis(limit.break_s):
        shift.driving = 0


def _count_driving(progress: Progress, until: int) -> None:
    driven = max(until - progress.since, 0)
    progress.shift.worked += driven
    progress.shift.driving += driven


def _count_break(vehicle: Vehicle, stop: LiveStop, length: int) -> None:
    shift, limit = vehicle.progress.shift, vehicle.spec.driving_limit
    if stop.slot < 0:
        shift.driving_breaks += 1
    else:
        shift.breaks.append(Break(*stop.windows[0], stop.service))
    if limit and max(stop.service, length) >= millis(limit.break_s):
        shift.driving = 0


def _move(progress: Progress, move: Move, stop: LiveStop | None) -> None:
    progress.phase, progress.current_stop = phase_after(progress.phase, move), stop
