"""The registry of a fleet's vehicles, with their settings and their trackers."""

from collections.abc import Iterator

from routestream.dispatch.model.changes import Changes
from routestream.dispatch.model.context import Context
from routestream.dispatch.model.outcomes import TooEarly
from routestream.dispatch.model.stop import LiveStop
from routestream.dispatch.model.units import bounds, millis
from routestream.dispatch.model.vehicle import Break, Progress, Settings, Vehicle
from routestream_schemas import Location, VehicleRegistered


class VehicleRegistry:
    """The vehicles in the fleet, and for a time those that have been removed from it."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.active: dict[str, Vehicle] = {}
        self.removed: dict[str, Vehicle] = {}
        self.devices: dict[str, Vehicle] = {}
        """Each tracker belongs to the last vehicle that named it."""
        self.dimensions: set[str] = set()
        """The names of the dimensions in which some vehicle has, or lately had, a capacity."""
        self.version = 0
        """Rises whenever a vehicle joins, leaves or gets new settings."""

    def __iter__(self) -> Iterator[Vehicle]:
        return iter(self.active.values())

    def find(self, vehicle_id: str) -> Vehicle | None:
        """The vehicle with this id, even if it has been removed."""
        return self.active.get(vehicle_id) or self.removed.get(vehicle_id)

    def require(self, vehicle_id: str) -> Vehicle:
        """The vehicle that an event names. Raises `TooEarly` if it is not known yet."""
        if (vehicle := self.find(vehicle_id)) is None:
            raise TooEarly(("vehicle", vehicle_id))
        return vehicle

    def with_removed(self) -> list[Vehicle]:
        """Every vehicle that is remembered."""
        return [*self.active.values(), *self.removed.values()]

    def create(self, spec: VehicleRegistered) -> Vehicle:
        """A new vehicle, parked at its start. `enrol` adds it to the fleet."""
        context, start = self._context, start_of(self._context, spec)
        progress = Progress(start, context.network.add(start), context.now)
        settings = settings_of(context, spec)
        progress.depot = depot_at(context, settings.home, progress.place)
        serial = context.next_serial()
        return Vehicle(spec.vehicle_id, serial, settings, progress, availability_time=spec.time)

    def enrol(self, vehicle: Vehicle) -> None:
        """Have the vehicle in the fleet, with the trackers and dimensions of its settings."""
        if self.removed.pop(vehicle.id, None):
            vehicle.serial, vehicle.removed_at = self._context.next_serial(), None
        self.active[vehicle.id] = vehicle
        self.claim_devices(vehicle)
        self.dimensions.update(vehicle.spec.capacity)
        self.version += 1

    def remove(self, vehicle: Vehicle) -> None:
        """Take a vehicle that is out of service out of the fleet."""
        self.release_devices(vehicle)
        vehicle.removed_at = self._context.now
        self.removed[vehicle.id] = vehicle
        self.active.pop(vehicle.id, None)
        self.version += 1

    def recount_dimensions(self) -> None:
        """Forget the dimensions that no vehicle has any more."""
        self.dimensions = {name for vehicle in self for name in vehicle.spec.capacity}

    def claim_devices(self, vehicle: Vehicle) -> None:
        """Give the vehicle the trackers that its settings name."""
        self.devices.update(dict.fromkeys(vehicle.spec.device_ids, vehicle))

    def release_devices(self, vehicle: Vehicle) -> None:
        """Free those of the vehicle's trackers that no other has claimed since."""
        for device_id in vehicle.spec.device_ids:
            if self.devices.get(device_id) is vehicle:
                del self.devices[device_id]

    def forget_old(self, changes: Changes) -> None:
        """Drop the removed vehicles that are too old or too many, unless they hold goods."""
        context = self._context
        surplus = len(self.removed) - context.limits.vehicles
        for number, vehicle in enumerate(list(self.removed.values())):
            old = number < surplus or (vehicle.removed_at or 0) < context.retention_start
            if old and not vehicle.cargo.aboard:
                self.forget(vehicle, changes)

    def forget(self, vehicle: Vehicle, changes: Changes) -> None:
        """Drop a removed vehicle from memory and from storage."""
        del self.removed[vehicle.id]
        self._context.network.release(vehicle.progress.place)
        if vehicle.settings.end:
            self._context.network.release(vehicle.settings.end.place)
        for kind in ("vehicle", "track", "route"):
            changes.record_changed(kind, vehicle.id)


def settings_of(context: Context, spec: VehicleRegistered) -> Settings:
    """Read a registration. Its end holds a place in the network until that is released."""
    home, end, end_depot = _home_of(context, spec), None, None
    if spec.end != "open":
        location = spec.end if isinstance(spec.end, Location) else home.location
        end = LiveStop("end", "end", location, context.network.add(location))
        end_depot = depot_at(context, home, end.place)
    breaks = [Break(*bounds(each.window), millis(each.duration_s)) for each in spec.breaks]
    shifts = [bounds(shift) for shift in spec.all_shifts] or [bounds(None)]
    overtime = millis(spec.max_overtime_s)
    hours, *later = [each for each in shifts if each[1] + overtime >= context.now] or shifts[-1:]
    return Settings(spec, home, frozenset(spec.skills), hours, breaks, end, end_depot, tuple(later))


def start_of(context: Context, spec: VehicleRegistered) -> Location:
    """Where a vehicle with this registration starts its shift."""
    return spec.start if isinstance(spec.start, Location) else _home_of(context, spec).location


def depot_at(context: Context, home: LiveStop, place: int) -> LiveStop | None:
    """The depot at a place. Of several, the vehicle's `home`."""
    return home if home.place == place else context.depot_at.get(place)


def _home_of(context: Context, spec: VehicleRegistered) -> LiveStop:
    return context.depots.get(spec.depot_id or "") or next(iter(context.depots.values()))
