"""What a simulated day cost, and what became of its requests."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

from pydantic import BaseModel

from routestream.simulation.driven import DrivenStop
from routestream.simulation.facts import Facts
from routestream_schemas import (
    EventRejected,
    Output,
    PlanMetrics,
    RequestStatus,
    RouteUpdated,
    TimeRange,
    VehicleRegistered,
    to_dict,
)

_HALF_HOUR_S = 1800
_ROUNDING_S = 1


class Held(BaseModel):
    """How many spans of time were given, and how many of them held the real time."""

    given: int = 0
    held: int = 0


class Report(BaseModel):
    """A day as it was driven."""

    vehicles_used: int
    distance_m: float
    cost: float
    """Each used vehicle's fixed cost, and its driving, duty and overtime at its own rates."""
    served: int
    unserved: int
    """Neither served nor cancelled."""
    cancelled: int
    late_stops: int
    late_s: float
    requests_moved: int
    route_updates: int
    rejected_events: int
    eta_error_s: dict[str, float]
    """How far the first `eta` of a served request was from the real time, either way."""
    unserved_requests: dict[str, str]
    """The last reason, or else the last state, of each."""
    driven: dict[str, list[DrivenStop]]
    time_to_serve_s: dict[str, float] = {}
    """From when a served request became known to the start of its last stop."""
    eta_half_hour_error_s: dict[str, float] = {}
    """The same as `eta_error_s`, for the `eta` that stood half an hour before the real time."""
    eta_ranges: Held = Held()
    """Of all that were published for served requests."""
    promises: Held = Held()
    """Of served requests."""

    def to_dict(self) -> dict[str, Any]:
        """The report as plain JSON values."""
        fields = to_dict(self)
        for stops in fields["driven"].values():
            for stop in stops:
                del stop["locked"]
        return fields

    def summary(self) -> list[tuple[str, str]]:
        """The main figures, as rows of a label and a text."""
        causes = Counter(self.unserved_requests.values()).most_common()
        why = ", ".join(f"{count} {cause}" for cause, count in causes)
        rows = [
            ("Served", f"{self.served}"),
            ("Unserved", f"{self.unserved} ({why})" if why else "0"),
            ("Cancelled", f"{self.cancelled}"),
            ("Late stops", f"{self.late_stops}"),
            ("Vehicles used", f"{self.vehicles_used}"),
            ("Distance", f"{self.distance_m / 1000:,.1f} km"),
            ("Cost", f"{self.cost:,.1f}"),
            ("Requests moved", f"{self.requests_moved}"),
        ]
        if self.time_to_serve_s:
            rows.append(("Time to serve", f"{self.time_to_serve_s['mean'] / 60:.1f} min (mean)"))
        if self.eta_error_s:
            rows.append(("First ETA off by", f"{self.eta_error_s['median'] / 60:.1f} min (median)"))
        for label, spans in (
            ("ETA ranges held", self.eta_ranges),
            ("Promises kept", self.promises),
        ):
            if spans.given:
                rows.append((label, f"{spans.held / spans.given:.0%}"))
        return rows


@dataclass
class Tally:
    """What the planner published over the day."""

    statuses: dict[str, RequestStatus] = field(default_factory=dict)
    told: dict[str, list[RequestStatus]] = field(default_factory=dict)
    """For each request, the statuses that gave it an `eta`."""
    counts: Counter[str] = field(default_factory=Counter)

    def hear(self, output: Output) -> None:
        """Count one published message."""
        match output:
            case RequestStatus():
                self.statuses[output.request_id] = output
                if output.eta is not None:
                    self.told.setdefault(output.request_id, []).append(output)
            case PlanMetrics():
                self.counts["requests_moved"] += output.requests_moved
            case RouteUpdated():
                self.counts["route_updates"] += 1
            case EventRejected():
                self.counts["rejected_events"] += 1

    def has_waiting_work(self) -> bool:
        """Whether any request is unassigned."""
        return any(status.state == "unassigned" for status in self.statuses.values())

    def report(self, facts: Facts, driven: dict[str, list[DrivenStop]]) -> Report:
        """Add up the day from its inputs and from what the drivers did."""
        stops = [stop for route in driven.values() for stop in route]
        served = _served(facts, stops)
        cancelled = (facts.cancelled & facts.requests.keys()) - served.keys()
        unserved = [key for key in facts.requests if key not in served and key not in cancelled]
        used = [key for key, route in driven.items() if any(map(_is_work, route))]
        told = [(self.told[key], start) for key, start in served.items() if key in self.told]
        errors = [abs(start - (statuses[0].eta or 0)) for statuses, start in told]
        waits = sorted(start - facts.known_at[key] for key, start in served.items())
        return Report(
            vehicles_used=len(used),
            distance_m=round(sum(stop.distance_m for stop in stops), 1),
            cost=round(sum(_cost(facts, key, driven[key]) for key in used), 3),
            served=len(served),
            unserved=len(unserved),
            cancelled=len(cancelled),
            late_stops=sum(stop.late_s > 0 for stop in stops),
            late_s=round(sum(stop.late_s for stop in stops), 1),
            requests_moved=self.counts["requests_moved"],
            route_updates=self.counts["route_updates"],
            rejected_events=self.counts["rejected_events"],
            eta_error_s=_spread(sorted(errors)),
            unserved_requests={key: self._fate(key) for key in unserved},
            driven=driven,
            eta_half_hour_error_s=_spread(sorted(_half_hour_errors(told))),
            eta_ranges=_held((s.eta_range, at) for said, at in told for s in said if s.time < at),
            promises=_held((said[-1].promised, start) for said, start in told),
            time_to_serve_s=_spread(waits),
        )

    def _fate(self, request_id: str) -> str:
        status = self.statuses.get(request_id)
        return (status.reason or status.state) if status else "rejected"


def _served(facts: Facts, stops: list[DrivenStop]) -> dict[str, float]:
    """Return when the last stop of each request began, going by what drivers did."""
    served: dict[str, float] = {}
    for stop in stops:
        request = facts.requests.get(stop.request_id or "")
        if request and stop.outcome == "completed":
            is_last = stop.kind != "pickup" or request.delivery is None
            if is_last:
                served.setdefault(request.request_id, stop.start)
    return served


def _half_hour_errors(told: list[tuple[list[RequestStatus], float]]) -> Iterator[float]:
    for statuses, start in told:
        if earlier := [status for status in statuses if status.time <= start - _HALF_HOUR_S]:
            yield abs(start - (earlier[-1].eta or 0))


def _held(spans: Iterable[tuple[TimeRange | None, float]]) -> Held:
    held = [s.start - _ROUNDING_S <= real <= s.end + _ROUNDING_S for s, real in spans if s]
    return Held(given=len(held), held=sum(held))


def _is_work(stop: DrivenStop) -> bool:
    return stop.request_id is not None or stop.distance_m > 0


def _cost(facts: Facts, vehicle_id: str, stops: list[DrivenStop]) -> float:
    vehicle = facts.vehicles[vehicle_id]
    kilometres = sum(stop.distance_m for stop in stops) / 1000
    hours = sum(stop.driving_s for stop in stops) / 3600
    driving = vehicle.cost_per_km * kilometres + vehicle.cost_per_hour * hours
    return driving + _cost_of_shifts(vehicle, stops)


def _cost_of_shifts(vehicle: VehicleRegistered, stops: list[DrivenStop]) -> float:
    """The fixed cost, duty and overtime of each shift in which the vehicle worked."""
    shifts = vehicle.all_shifts
    by_shift: dict[int, list[DrivenStop]] = {}
    for stop in stops:
        begun = sum((shift.start or 0) <= stop.leave_at for shift in shifts)
        by_shift.setdefault(max(begun - 1, 0), []).append(stop)
    cost = 0.0
    for number, made in by_shift.items():
        if any(map(_is_work, made)):
            ended = made[-1].end
            due = shifts[number].end if shifts else None
            overtime_s = 0 if due is None else max(ended - due, 0)
            cost += vehicle.fixed_cost + vehicle.overtime_cost_per_hour * overtime_s / 3600
            cost += vehicle.cost_per_duty_hour * (ended - made[0].leave_at) / 3600
    return cost


def _spread(ordered: list[float]) -> dict[str, float]:
    if not ordered:
        return {}
    shares, last = {"median": 0.5, "p90": 0.9, "max": 1.0}, len(ordered) - 1
    spread = {name: ordered[round(share * last)] for name, share in shares.items()}
    return {name: round(value, 1) for name, value in (spread | {"mean": fmean(ordered)}).items()}
