"""Dynamic Solomon files: a classic instance, and the time at which each customer calls.

One unit is a kilometre and a minute, and time 0 is the Unix epoch.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from routestream.instances.lines import Line
from routestream.instances.solomon import parse_solomon
from routestream.simulation.scenario import Scenario
from routestream.text import BadInput
from routestream_schemas import EventRejected, decode

KILOMETRE_M, MINUTE_S = 1000, 60


class Customer(NamedTuple):
    """One row of a Solomon file."""

    number: int
    x: float
    y: float
    demand: float
    opens: float
    closes: float
    service: float
    calls: float = 0


@dataclass(frozen=True)
class SolomonDay:
    """A depot, whose window is the day, and its customers."""

    name: str
    vehicles: int
    capacity: float
    depot: Customer
    customers: list[Customer]

    def boundaries(self, periods: int) -> list[float]:
        """Return the start of each period, and the end of the last."""
        length = self.depot.closes - self.depot.opens
        return [self.depot.opens + length * period / periods for period in range(periods + 1)]

    def period_seen(self, customer: Customer, periods: int) -> int:
        """Return the number of the first boundary at or after the customer's call."""
        share = (customer.calls - self.depot.opens) / (self.depot.closes - self.depot.opens)
        return min(max(math.ceil(share * periods - 1e-9), 0), periods)


def solomon_day(lines: list[Line], name: str) -> SolomonDay:
    """Without a column of available times, every customer is known from the start."""
    instance = parse_solomon(lines, name)
    rows = [line.numbers() for line in lines[-len(instance.demand) :]]
    depot, *customers = (Customer(int(row[0]), *row[1:]) for row in sorted(rows))
    if not 0 <= depot.opens < depot.closes:
        raise BadInput(f"{lines[0].file}: the depot's window is the day, and it has no length")
    fleet = instance.fleet
    return SolomonDay(name, len(fleet.depot), float(fleet.capacity[0, 0]), depot, customers)


def solomon_scenario(day: SolomonDay, periods: int = 50, fixed_cost: float = 0) -> Scenario:
    """Each request arrives at the first boundary at or after its call, just before the search."""
    times = [round(minute * MINUTE_S, 3) for minute in day.boundaries(periods)]
    fleet = {
        "type": "fleet.configured",
        "depots": [{"depot_id": "depot", "location": _location(day.depot)}],
        "period_s": (times[-1] - times[0]) / periods,
        "solve_s": 0.1,
        "travel": {"kind": "straight", "speed_kmh": 60},
        "policy": {"eta_tolerance_s": 0},
    }
    vehicle = {
        "type": "vehicle.registered",
        "capacity": {"units": day.capacity},
        "shift": _window(day.depot),
        "max_trips": 1,
        "fixed_cost": fixed_cost,
    }
    batches: dict[int, list[dict[str, Any]]] = {0: [fleet]}
    batches[0] += [vehicle | {"vehicle_id": number} for number in range(1, day.vehicles + 1)]
    for customer in day.customers:
        batches.setdefault(day.period_seen(customer, periods), []).append(_request(customer))
    events = []
    for period, batch in sorted(batches.items()):
        for fields in [*batch, {"type": "plan.requested"}]:
            event = decode(fields | {"time": times[period]})
            if isinstance(event, EventRejected):
                raise BadInput(f"{day.name}: customer {event.request_id or 0}: {event.detail}")
            events.append(event)
    return Scenario(day.name, events)


def _request(customer: Customer) -> dict[str, Any]:
    pickup = {
        "location": _location(customer),
        "windows": [_window(customer)],
        "service_s": customer.service * MINUTE_S,
    }
    return {
        "type": "request.created",
        "request_id": customer.number,
        "pickup": pickup,
        "demand": {"units": customer.demand},
    }


def _location(customer: Customer) -> dict[str, float]:
    return {"x": customer.x * KILOMETRE_M, "y": customer.y * KILOMETRE_M}


def _window(customer: Customer) -> dict[str, float]:
    return {"start": customer.opens * MINUTE_S, "end": customer.closes * MINUTE_S}
