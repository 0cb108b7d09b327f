"""Checking the stops, and writing their nodes."""

import numpy as np

from routestream_solver.plan.records import ABOARD, SHIPMENT_DELIVERY, SHIPMENT_PICKUP
from routestream_solver.problem import NO_LIMIT, NONE, REQUIRED, Stops
from routestream_solver.solution import Integers
from routestream_solver.validation.columns import HIGHEST_COST, Arrays, column, refuse
from routestream_solver.validation.declared import read_declared
from routestream_solver.validation.gaps import read_gaps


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
    """Checks the stops' columns, and writes their records."""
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
    arrays["gaps"] = read_gaps("stop", given.gaps, stops)
    arrays["columns_used"] |= read_declared(given, stops)
