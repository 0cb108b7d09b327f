"""A working copy of some of a fleet's vehicles, on which a change can be tried."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from routestream.dispatch.model.changes import ChangeLog, RecordKey
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.stop import requests_on
from routestream.dispatch.model.vehicle import Vehicle
from routestream.dispatch.parts import Parts
from routestream.dispatch.storage.borrowed_network import BorrowedNetwork
from routestream.dispatch.storage.records import shared_keys, write_records
from routestream.dispatch.storage.restoring import restore


@contextmanager
def working_copy(
    parts: Parts, vehicles: Collection[Vehicle], request_ids: Collection[str]
) -> Iterator[Parts]:
    """A fleet of only these vehicles, with their work and these other requests.

    It is restored from their records, so it behaves as the fleet would after a restart.
    """
    keys: list[RecordKey] = [*shared_keys(parts), *(("request", name) for name in request_ids)]
    for vehicle in vehicles:
        keys += [("vehicle", vehicle.id), ("route", vehicle.id), ("track", vehicle.id)]
        work = [*requests_on(vehicle.all_stops), *vehicle.cargo.aboard.values()]
        keys += [("request", request.id) for request in work]
    records = {key: data for key, data in write_records(parts, keys).items() if data is not None}
    context = parts.context
    network = BorrowedNetwork(context.network)
    copy = Parts(Context(context.fleet_id, context.open_travel, context.limits), ChangeLog())
    try:
        restore(copy, records, network)
        yield copy
    finally:
        network.give_back()
