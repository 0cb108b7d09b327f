"""Takes what vehicles are seen to do, and puts what follows from it into the plan."""

from collections.abc import Iterable
from typing import Final

from routestream.dispatch.learning import estimates
from routestream.dispatch.learning.estimates import DRIVING, SERVICE
from routestream.dispatch.learning.places import declared_service, observe_place, replan_service
from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.execution import Execution
from routestream.dispatch.model.learned import HOURS, Learned, Observed, Pace
from routestream.dispatch.model.stop import LiveStop
from routestream.dispatch.model.units import DAY, HOUR, MINUTE, SECOND
from routestream.dispatch.model.vehicle import Mark, Vehicle
from routestream.dispatch.requests.book import RequestBook

_STRETCH: Final = 2 * MINUTE
"""Fixes give an observation each time that this much of a leg has been driven."""
_SHORTEST: Final = 20 * SECOND
_REFRESH: Final = 5 * MINUTE


class Learner:
    """The only writer of `Context.learned`, and of vehicles' `observed` and `pace`."""

    def __init__(self, context: Context, requests: RequestBook) -> None:
        self._context, self._requests = context, requests

    def sighted(self, vehicle: Vehicle, here: Mark, changes: Changes) -> None:
        """A fix shows how much of its leg the vehicle has still to drive."""
        progress, mark = vehicle.progress, vehicle.progress.mark
        if not self._context.policy.learning:
            return
        if mark and not vehicle.track.dwells:
            driven = mark.remaining - here.remaining
            if -_STRETCH / 2 < driven < _STRETCH:
                return
            if driven > 0:
                self._drove(vehicle, mark.time, here.time - mark.time, driven, changes)
        progress.mark = None if vehicle.track.dwells else here
        if progress.mark != mark:
            changes.record_changed("vehicle", vehicle.id)

    def arrived(self, vehicle: Vehicle, time: int, changes: Changes) -> None:
        """The vehicle is known to have reached its stop at this time."""
        if mark := vehicle.progress.mark:
            self._drove(vehicle, mark.time, time - mark.time, mark.remaining, changes)

    def served(self, vehicle: Vehicle, stop: LiveStop, real: int, changes: Changes) -> None:
        """The vehicle is known to have worked this long at a request's stop."""
        context = self._context
        if not context.policy.learning or real <= 0:
            return
        setup = 0 if vehicle.progress.set_up else stop.setup
        usual = real / (vehicle.spec.service_factor * vehicle.pace.service)
        self._worked(vehicle, real, stop.service + setup, changes)
        if observe_place(context, stop, round(usual) - setup - declared_service(stop), changes):
            replan_service(context, self._requests, changes)

    def drove_and_served(
        self, vehicle: Vehicle, stop: LiveStop, time: int, changes: Changes
    ) -> None:
        """Only the end of the stop is known, so the drive and the service share any delay."""
        if (mark := vehicle.progress.mark) is None:
            return
        planned = round(mark.remaining * vehicle.pace.driving)
        arrival = self._context.traffic.arrival(mark.time, planned)
        driving, service = arrival - mark.time, vehicle.service_time(stop)
        if stop.start_after(arrival) > arrival or not driving + service:  # it waited
            return
        ratio = (time - mark.time) / (driving + service)
        self._drove(vehicle, mark.time, driving * ratio, mark.remaining, changes)
        self._worked(vehicle, service * ratio, stop.service + stop.setup, changes)

    def compare_etas(self, execution: Execution, real: int, changes: Changes) -> None:
        """A request's last stop is known to have started at this time."""
        if execution.etas and self._context.policy.learning:
            for told_at, eta in execution.etas:
                self._context.learned.eta_errors.add(told_at, eta, real)
            changes.record_changed("learned")

    @property
    def refresh_due(self) -> bool:
        """Whether the fleet's level is to be worked out again. That replans every vehicle."""
        learned, now = self._context.learned, self._context.now
        if learned.fresh_evidence:
            return now - learned.refreshed_at >= _REFRESH
        return 0 < learned.refreshed_at < now // DAY * DAY

    def refresh(self, vehicles: list[Vehicle], changes: Changes) -> None:
        """Work out the fleet's pace, hours and slack, and plan with those that have changed."""
        context, learned = self._context, self._context.learned
        periods, slack = learned.hourly_periods(), learned.slack
        if learned.refreshed_at // DAY != context.now // DAY:
            learned.yesterdays_pace = learned.pace
        learned.refreshed_at, learned.fresh_evidence = context.now, False
        observed = [vehicle.observed for vehicle in vehicles]
        learned.pace = estimates.fleet_pace(observed, learned.yesterdays_pace)
        learned.hour_factors, learned.slack = (
            estimates.hour_factors(learned),
            estimates.slack(learned),
        )
        changes.record_changed("learned")
        for vehicle in vehicles:
            self.set_pace(vehicle, changes)
        if learned.hourly_periods() != periods:
            self._replan_traffic(vehicles, changes)
        if learned.slack != slack:
            self._replan_slack()

    def set_pace(self, vehicle: Vehicle, changes: Changes) -> None:
        """Plan the vehicle at the pace that is now estimated for it."""
        pace = estimates.vehicle_pace(vehicle.observed, self._context.learned.pace, vehicle.pace)
        if pace != vehicle.pace:
            vehicle.pace = pace
            Changes(changes.log, "learning").route_disrupted(vehicle)

    def start_over(self, vehicle: Vehicle, changes: Changes) -> None:
        """Forget what was observed of a vehicle, as its declared times have changed."""
        vehicle.observed, vehicle.pace, vehicle.progress.mark = Observed(), Pace(), None
        self.set_pace(vehicle, changes)

    def reconfigure(self, vehicles: list[Vehicle], changes: Changes) -> None:
        """Forget everything if learning is off, or the fleet's travel has changed."""
        context, learned = self._context, self._context.learned
        travel = context.config.travel.model_dump_json() if context.config else ""
        if context.policy.learning and learned.travel in ("", travel):
            learned.travel = travel
            return
        for key in ("", *learned.places):
            changes.record_changed("learned", key)
        context.learned = Learned(travel=travel)
        for vehicle in vehicles:
            self.start_over(vehicle, changes)
        self._replan_traffic(vehicles, changes)
        replan_service(context, self._requests, changes)

    def _drove(
        self, vehicle: Vehicle, since: int, real: float, free_flow: int, changes: Changes
    ) -> None:
        context, learned = self._context, self._context.learned
        if not context.policy.learning or free_flow < _SHORTEST or real <= 0:
            return
        # Declared traffic is no part of the pace, and nor is what is known of the hour.
        planned = round(free_flow * vehicle.pace.driving)
        declared = (context.traffic.declared.arrival(since, planned) - since) / vehicle.pace.driving
        hour = int(since + real / 2) // HOUR % HOURS
        factor, own = learned.hour_factors[hour], vehicle.observed.driving
        counted = estimates.observe(
            learned, own, DRIVING, learned.pace.driving, real / factor, declared
        )
        if counted:
            estimates.observe_hour(learned, hour, counted[0] * factor, counted[1])
        self._took_in(vehicle, changes)

    def _worked(self, vehicle: Vehicle, real: float, service: int, changes: Changes) -> None:
        learned, declared = self._context.learned, service * vehicle.spec.service_factor
        if self._context.policy.learning and declared >= _SHORTEST:
            own = vehicle.observed.service
            estimates.observe(learned, own, SERVICE, learned.pace.service, real, declared)
            self._took_in(vehicle, changes)

    def _took_in(self, vehicle: Vehicle, changes: Changes) -> None:
        changes.record_changed("learned")
        changes.record_changed("vehicle", vehicle.id)
        self.set_pace(vehicle, changes)

    def _replan_traffic(self, vehicles: Iterable[Vehicle], changes: Changes) -> None:
        self._context.traffic = self._context.traffic.declared
        for vehicle in vehicles:
            changes.times_moved(vehicle)

    def _replan_slack(self) -> None:
        for request in self._requests.open.values():
            self._requests.stops.listener.request_changed(request)


def mean_pace(context: Context, vehicles: Iterable[Vehicle]) -> Pace | None:
    """The mean pace of the vehicles that have been observed, or None with learning off."""
    if not context.policy.learning:
        return None
    seen = [each.pace for each in vehicles if each.observed != Observed()] or [context.learned.pace]
    return Pace(*(round(sum(factors) / len(seen), 3) for factors in zip(*seen, strict=True)))
