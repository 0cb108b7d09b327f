"""The solver's columns for every open stop, kept up to date one request at a time."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.request import LiveRequest
from routestream.dispatch.model.stop import LiveStop
from routestream.dispatch.model.units import millis
from routestream_schemas import VehicleRegistered
from routestream_solver.problem import NO_LIMIT, NONE, Kind

_FIELDS: Final = (
    *("place", "kind", "service", "setup", "earliest", "latest", "partner", "depot", "ready"),
    *("accepted", "priority", "has_gaps", "restricted"),
)
_LARGEST_CAPACITY: Final = 10**11


class Dimensions:
    """The dimensions in which some vehicle has a limit, each counted as finely as it can be."""

    def __init__(self, vehicles: Iterable[VehicleRegistered] = ()) -> None:
        largest: dict[str, float] = {}
        for spec in vehicles:
            for name, limit in spec.capacity.items():
                largest[name] = max(limit, largest.get(name, 1.0))
        self.scales = {
            name: min(10.0 ** math.floor(math.log10(_LARGEST_CAPACITY / limit)), 1e6)
            for name, limit in sorted(largest.items())
        }

    def amount(self, amount: Mapping[str, float]) -> list[int]:
        return [
            min(int(amount.get(name, 0) * scale + 0.01), 2 * _LARGEST_CAPACITY)
            for name, scale in self.scales.items()
        ] or [0]

    def capacity(self, capacity: Mapping[str, float]) -> list[int]:
        return [
            int(capacity[name] * scale + 0.01) if name in capacity else NO_LIMIT
            for name, scale in self.scales.items()
        ] or [NO_LIMIT]


class StopColumns:
    """A row for each stop, at its `slot`. Times are absolute, and `partner` is a slot."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.dimensions = Dimensions()
        self._rows = np.zeros((0, len(_FIELDS)), np.int64)
        self._amounts = np.zeros((0, 1), np.int64)
        self._free: list[int] = []

    def __len__(self) -> int:
        return len(self._rows)

    def stop_opened(self, stop: LiveStop) -> None:
        if not self._free:
            size, more = len(self), max(len(self), 16)
            self._rows = np.pad(self._rows, ((0, more), (0, 0)))
            self._amounts = np.pad(self._amounts, ((0, more), (0, 0)))
            self._free = list(range(size + more - 1, size - 1, -1))
        stop.slot = self._free.pop()

    def stop_closed(self, stop: LiveStop) -> None:
        self._free.append(stop.slot)

    def measure_in(self, dimensions: Dimensions, requests: Iterable[LiveRequest]) -> None:
        if dimensions.scales == self.dimensions.scales:
            return
        self.dimensions = dimensions
        self._amounts = np.zeros((len(self), max(len(dimensions.scales), 1)), np.int64)
        for request in requests:
            for stop in request.stops:
                self._amounts[stop.slot] = dimensions.amount(request.spec.demand)

    def request_changed(self, request: LiveRequest) -> None:
        depot = self._context.depots.get(request.spec.depot_id or "")
        amount = self.dimensions.amount(request.spec.demand)
        for stop, partner in zip(request.stops, reversed(request.stops), strict=True):
            kind = _kind(request, stop)
            self._amounts[stop.slot] = amount
            ready = millis(request.spec.ready_at or 0)
            opens = stop.windows[0][0]
            self._rows[stop.slot] = (
                stop.place,
                kind,
                stop.service,
                stop.setup,
                opens,
                stop.latest,
                partner.slot if kind in (Kind.SHIPMENT_PICKUP, Kind.SHIPMENT_DELIVERY) else NONE,
                ~depot.slot if depot and kind in (Kind.DELIVERY, Kind.PICKUP) else NONE,
                max(ready, request.known) if kind == Kind.DELIVERY else 0,
                request.accepted,
                request.spec.priority,
                len(stop.windows) > 1,
                request.restricted and kind != Kind.ABOARD,
            )

    def read(self, slots: NDArray[np.int64]) -> dict[str, NDArray[Any]]:
        """A copy of these rows, by column."""
        columns = dict(zip(_FIELDS, np.ascontiguousarray(self._rows[slots].T), strict=True))
        return columns | {"amount": self._amounts[slots]}


def _kind(request: LiveRequest, stop: LiveStop) -> Kind:
    if stop.kind == "visit":
        return Kind.VISIT
    if stop.kind == "pickup":
        return Kind.SHIPMENT_PICKUP if request.spec.delivery else Kind.PICKUP
    if request.aboard or request.bound:
        return Kind.ABOARD
    return Kind.DELIVERY if request.at_depot else Kind.SHIPMENT_DELIVERY
