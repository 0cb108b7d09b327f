"""What a tour's timeline costs in the fleet's money, part by part."""

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.stop import TimedStop
from routestream.dispatch.model.units import HOUR, KILOMETRE
from routestream.dispatch.planning.model_tours import TourRow
from routestream.dispatch.planning.prices import late_price, wait_price
from routestream.dispatch.planning.tours import hours_of, vehicle_of
from routestream_solver import Schedule


def vehicle_costs(
    context: Context, row: TourRow, times: Schedule, stops: list[TimedStop], distance: int
) -> dict[str, float]:
    """The vehicle's own costs. What the shift has cost so far is left out."""
    vehicle, state = vehicle_of(row.tour), row.state
    spec, shift, is_present = vehicle.spec, vehicle.progress.shift, row.tour is vehicle
    costs = {"distance": spec.cost_per_km * distance / KILOMETRE}
    used = is_present and shift.used
    if spec.fixed_cost and not used and any(each.stop.request for each in stops):
        costs["fixed"] = spec.fixed_cost
    if spec.cost_per_hour or context.policy.balance_cost:
        driving = int((times.arrival - times.free)[1:].sum())
        costs["driving"] = spec.cost_per_hour * (driving + state.leg.duration) / HOUR
        worked = state.worked + driving + int((times.end - times.start).sum())
        done = shift.worked if is_present else 0
        costs["balance"] = context.policy.balance_cost * (worked**2 - done**2) / HOUR**2
    if stops and spec.cost_per_duty_hour:
        costs["duty"] = spec.cost_per_duty_hour * _duty(context, row, times, stops) / HOUR
    if stops and spec.overtime_cost_per_hour:
        overtime = max(stops[-1].end - hours_of(row.tour)[1], 0)
        costs["overtime"] = spec.overtime_cost_per_hour * overtime / HOUR
    return costs


def request_costs(context: Context, stops: list[TimedStop]) -> dict[str, float]:
    """The customers' waits since their requests became known, and lateness past soft ends."""
    policy, waiting, lateness = context.policy, 0.0, 0.0
    for each in stops:
        if request := each.stop.request:
            if each.stop is request.stops[-1]:
                waiting += wait_price(policy, request.spec) * max(each.start - request.known, 0)
            if each.stop.soft_ends:
                lateness += late_price(policy, request.spec) * each.stop.lateness(each.start)
    return {"waiting": waiting / HOUR, "lateness": lateness / HOUR}


def _duty(context: Context, row: TourRow, times: Schedule, stops: list[TimedStop]) -> int:
    """Time at home between two outings of one shift is duty, as the shift has not ended."""
    progress = vehicle_of(row.tour).progress
    if row.state.duty_began is None:
        return int(times.start[-1] - times.free[1])
    return max(stops[-1].end - (progress.since if progress.parked else context.now), 0)
