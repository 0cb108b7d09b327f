"""Checking the stops, and writing their nodes."""

import numpy as np

from routestream_solver.jit.rows import zeros
from routestream_solver.plan.records import ABOARD, SHIPMENT_DELIVERY, SHIPMENT_PICKUP, Gap
from routestream_solver.problem import NO_LIMIT, NONE, REQUIRED, Stops
from routestream_solver.solution import Integers
from routestream_solver.validation.columns import (
    HIGHEST_COST,
    Arrays,
    column,
    refuse,
    rows,
    spans,
    whole,
)


def _read_gaps(given: Stops, count: int, arrays: Arrays) -> None:
    table = whole("stops.gaps", rows("stops.gaps", given.gaps, 3), -NO_LIMIT)
    arrays["gaps"] = gaps = zeros(Gap, len(table))
    if not len(table):
        return
    owners, closes, reopens = table.T
    refuse("stops.gaps", (owners < 0) | (owners >= count), owners, "is not a stop")
    refuse("stops.gaps", reopens < closes, reopens, "reopens it before it closes")
    order = np.lexsort((closes, owners))
    overlaps = np.zeros(len(order), np.bool_)
    same_stop = owners[order[1:]] == owners[order[:-1]]
    overlaps[order[1:]] = same_stop & (closes[order[1:]] < reopens[order[:-1]])
    refuse("stops.gaps", overlaps, closes, "closes it within another gap")
    gaps["closes"], gaps["reopens"] = closes[order], reopens[order]
    stops = arrays["stops"][:count]
    stops["first_gap"], stops["end_gap"] = spans(owners, count)


def _leads(kind: Integers, partner: Integers) -> Integers:
    own = np.arange(len(kind))
    paired = (kind == SHIPMENT_PICKUP) | (kind == SHIPMENT_DELIVERY)
    refuse("stops.partner", ~paired & (partner != NONE), partner, "is given, but not in a shipment")
    if not paired.any():
        return own
    opposite = SHIPMENT_PICKUP + SHIPMENT_DELIVERY - kind
    matched = (partner != NONE) & (partner[partner] == own) & (kind[partner] == opposite)
    refuse("stops.partner", paired & ~matched, partner, "is not this shipment's other stop")
    return np.where(kind == SHIPMENT_DELIVERY, partner, own)


def read_stops(given: Stops, groups: int, arrays: Arrays) -> None:
    count = arrays["stop_count"]
    stops, needs = arrays["stops"][:count], arrays["needs"][:count]

    def read(name: str, low: int = 0, high: int = NO_LIMIT) -> Integers:
        return column(f"stops.{name}", getattr(given, name), count, low, high)

    earliest, latest = read("earliest", -NO_LIMIT), read("latest", -NO_LIMIT)
    refuse("stops.latest", latest < earliest, latest, "is before the stop's earliest")
    needs["earliest"], needs["limit"], needs["service"] = earliest, latest, read("service")
    stops["due"], stops["setup"], stops["ready"] = latest, read("setup"), read("ready", -NO_LIMIT)
    stops["kind"] = kind = read("kind", 0, ABOARD)
    stops["partner"] = partner = read("partner", NONE, count - 1)
    stops["depot"] = read("depot", NONE, arrays["depot_count"] - 1)
    stops["lead"] = lead = _leads(kind, partner)
    stops["vehicle"] = vehicle = read("vehicle", NONE, arrays["vehicle_count"] - 1)[lead]
    refuse("stops.vehicle", (kind == ABOARD) & (vehicle == NONE), vehicle, "is no vehicle to be on")
    stops["group"] = read("group", NONE, groups - 1)[lead]
    stops["accepted"] = accepted = read("accepted", 0, 1)[lead].astype(np.bool_) | (kind == ABOARD)
    stops["prize"] = np.where(accepted, REQUIRED, read("prize", REQUIRED, HIGHEST_COST)[lead])
    _read_gaps(given, count, arrays)
