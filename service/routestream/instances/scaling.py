"""Turns an instance into the solver's whole numbers, under one of the customary roundings."""

from typing import Literal, NamedTuple

import numpy as np

from routestream.instances.instance import Floats, Instance, Nodes
from routestream.text import BadInput
from routestream_solver.problem import (
    NO_LIMIT,
    NONE,
    REQUIRED,
    Depots,
    Kind,
    Matrices,
    Points,
    Problem,
    Stops,
    Vehicles,
)

Rounding = Literal["none", "nearest", "dimacs"]
"""Of each distance: not at all, to a whole number, or down to one decimal."""

_FINEST = 1_000_000
_LONGEST_LEG = 2**30
_STEPS = {"nearest": (1, 0.5), "dimacs": (10, 0.0)}
"""Steps in one of the file's units, and what is added before rounding down."""


class Scaled(NamedTuple):
    """A problem whose stop `i` is node `instance.customers[i]`, and whose places are the nodes."""

    problem: Problem
    unit: int
    """The solver's distances and times in one of the file's."""
    cost_unit: int
    """The solver's costs in one of the file's."""
    vehicle_price: int
    """Added to each fixed cost so that the fewest vehicles win; it is not part of the answer."""


def to_problem(instance: Instance, rounding: Rounding = "none") -> Scaled:
    """Scales an instance to the solver's whole numbers.

    Under `none` a distance is exact to a millionth, if the longest leg leaves room for that.
    """
    fleet, nodes = instance.fleet, instance.customers
    zeros = np.zeros(len(instance.demand))
    release = zeros if instance.release is None else instance.release
    prize = zeros if instance.prize is None else instance.prize
    times = [instance.windows, instance.service, release, fleet.max_distance, fleet.max_duration]
    longest = _longest_leg(instance)
    finest = min(_room(longest, _LONGEST_LEG), _room(_largest(times), NO_LIMIT // 2))
    steps = _STEPS[rounding][0] if rounding in _STEPS else finest
    if longest * steps > _LONGEST_LEG:
        raise BadInput(f"{instance.name}: a distance of {longest:g} is too long; use larger units")
    if rounding == "none" and instance.weights is not None:
        steps = _scale([instance.weights], 1, finest)
    unit = _scale(times, steps, finest)
    loads = [instance.demand, fleet.capacity]
    load_unit = _scale(loads, 1, _room(_largest(loads), NO_LIMIT // 2))
    rate_unit = _scale([fleet.distance_cost, fleet.fixed_cost * unit, prize * unit], 1, 1000)
    cost_unit = unit * rate_unit
    # Dearer than serving every customer on a trip of its own is on any usual map.
    vehicle_price = int(len(nodes) * longest * cost_unit) if instance.fewest_vehicles else 0
    kind, partner = _shipments(instance)
    stops = Stops(
        place=nodes,
        kind=kind,
        amount=_whole(np.abs(instance.demand[nodes]), load_unit),
        service=_whole(instance.service[nodes], unit),
        earliest=_whole(instance.windows[nodes, 0], unit),
        latest=_whole(instance.windows[nodes, 1], unit),
        partner=partner,
        ready=_whole(release[nodes], unit),
        prize=np.where(prize[nodes] > 0, np.rint(prize[nodes] * cost_unit).astype(int), REQUIRED),
    )
    depot = np.searchsorted(instance.depots, fleet.depot)
    vehicles = Vehicles(
        start=fleet.depot,
        end=fleet.depot,
        capacity=_whole(fleet.capacity, load_unit),
        start_depot=depot,
        end_depot=depot,
        start_time=_whole(instance.windows[fleet.depot, 0], unit),
        end_time=_whole(instance.windows[fleet.depot, 1], unit),
        max_reloads=np.minimum(fleet.max_reloads, len(nodes)).astype(np.int64),
        max_distance=_whole(fleet.max_distance, unit),
        max_duration=_whole(fleet.max_duration, unit),
        fixed_cost=np.rint(fleet.fixed_cost * cost_unit).astype(np.int64) + vehicle_price,
        distance_cost=_whole(fleet.distance_cost, rate_unit),
    )
    travel = _travel(instance, rounding, unit)
    kilometre_cost = max(round(float(fleet.distance_cost.mean()) * cost_unit), 1)
    problem = Problem(
        travel, stops, vehicles, Depots(instance.depots), kilometre_cost=kilometre_cost
    )
    return Scaled(problem, unit, cost_unit, vehicle_price)


def _travel(instance: Instance, rounding: Rounding, unit: int) -> Points | Matrices:
    steps, lift = _STEPS.get(rounding, (unit, 0.5))
    lengths = instance.weights
    if lengths is None:
        assert instance.coordinates is not None
        if steps == unit:
            # Map coordinates lie millions from their origin, which would use up the solver's range.
            corner = np.floor(instance.coordinates.min(axis=0))
            return Points((instance.coordinates - corner) * unit, rounding=lift)
        x, y = instance.coordinates.T
        lengths = np.hypot(x[:, None] - x, y[:, None] - y)
    # The nudge keeps a 2.3 that is stored as 2.2999... from losing its last digit.
    return Matrices((np.floor(lengths * steps + lift + 1e-9) * (unit // steps)).astype(np.int32))


def _shipments(instance: Instance) -> tuple[Nodes, Nodes]:
    nodes = instance.customers
    kind, partner = np.full(len(nodes), int(Kind.DELIVERY)), np.full(len(nodes), NONE)
    if instance.pickup_of is not None:
        deliveries = np.flatnonzero(instance.pickup_of[nodes] >= 0)
        pickups = np.searchsorted(nodes, instance.pickup_of[nodes[deliveries]])
        kind[pickups], kind[deliveries] = Kind.SHIPMENT_PICKUP, Kind.SHIPMENT_DELIVERY
        partner[pickups], partner[deliveries] = deliveries, pickups
    return kind, partner


def _longest_leg(instance: Instance) -> float:
    if instance.weights is not None or instance.coordinates is None:
        return _largest([] if instance.weights is None else [instance.weights])
    return float(np.hypot(*np.ptp(instance.coordinates, axis=0)))


def _largest(columns: list[Floats]) -> float:
    return max((float(np.abs(c[np.isfinite(c)]).max(initial=0)) for c in columns), default=0.0)


def _room(value: float, limit: int) -> int:
    """The largest power of ten by which the value can be multiplied."""
    scale = _FINEST
    while scale > 1 and value * scale > limit:
        scale //= 10
    return scale


def _scale(columns: list[Floats], least: int, most: int) -> int:
    """The first power of ten from `least` that makes every value whole, or else `most`."""
    values = np.concatenate([column[np.isfinite(column)] for column in columns])
    scale = least
    while scale < most and np.abs(values * scale - np.rint(values * scale)).max(initial=0) > 1e-7:
        scale *= 10
    return scale


def _whole(values: Floats, unit: int) -> Nodes:
    whole: Nodes = np.clip(np.rint(values * unit), -NO_LIMIT, NO_LIMIT).astype(np.int64)
    return whole
