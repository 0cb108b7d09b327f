"""Fitting vehicles to new settings: their own, or their fleet's depots and roads."""

from dataclasses import replace

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.vehicle import Settings, Vehicle
from routestream.dispatch.progress.machine import ProgressMachine
from routestream.dispatch.progress.position import lose_sight, stand_at
from routestream.dispatch.progress.registry import depot_at, settings_of, start_of
from routestream.travel import Network
from routestream_schemas import FleetConfigured


def apply_settings(
    machine: ProgressMachine, vehicle: Vehicle, settings: Settings, changes: Changes
) -> None:
    """Give the vehicle these settings. One that is going home goes to its new end."""
    old_end = vehicle.settings.end
    vehicle.settings = settings
    if old_end is not None:
        machine.context.network.release(old_end.place)
        if vehicle.progress.current_stop is old_end and vehicle.settings.end:
            machine.redirect(vehicle, vehicle.settings.end, changes)


def leave_changed_depots(
    machine: ProgressMachine, vehicle: Vehicle, config: FleetConfigured, changes: Changes
) -> None:
    """Before a configuration is taken, turn a vehicle from a depot that it moves or drops."""
    locations = {depot.depot_id: depot.location for depot in config.depots}
    stop, home = vehicle.progress.current_stop, vehicle.settings.home
    if stop and stop.kind == "depot" and locations.get(stop.name) != stop.location:
        machine.put_back(vehicle, changes)
    elif vehicle.going_home and locations.get(home.name) != home.location:
        machine.abandon(vehicle, changes)


def renumber(context: Context, vehicle: Vehicle, network: Network, changes: Changes) -> None:
    """Give the vehicle its places in a new travel network. `refit` then reads its end again."""
    progress = vehicle.progress
    lose_sight(context, vehicle, changes)
    progress.place, progress.on_road = network.add(progress.location), False
    if vehicle.settings.end:
        vehicle.settings.end.place = network.add(progress.location)
    if progress.current_stop and progress.current_stop.kind == "break":
        progress.current_stop.place = progress.place


def refit(machine: ProgressMachine, vehicle: Vehicle, changes: Changes) -> None:
    """After a configuration is taken, tie the vehicle to the fleet's depots as they now are."""
    context, progress = machine.context, vehicle.progress
    read = settings_of(context, vehicle.spec)
    settings = replace(vehicle.settings, home=read.home, end=read.end, end_depot=read.end_depot)
    apply_settings(machine, vehicle, settings, changes)
    stop, depot = progress.current_stop, progress.depot
    parked = stop is None and progress.parked
    if parked and depot and not progress.shift.used:
        stand_at(context, vehicle, start_of(context, vehicle.spec), changes)
    still_there = (
        depot and context.depots.get(depot.name) is depot and depot.place == progress.place
    )
    if (depot or parked) and not still_there:
        progress.depot = depot_at(context, vehicle.settings.home, progress.place)
    if stop and stop.kind == "depot":
        machine.redirect(vehicle, context.depots[stop.name], changes)
    changes.locks_moved(vehicle)
    changes.route_disrupted(vehicle)
