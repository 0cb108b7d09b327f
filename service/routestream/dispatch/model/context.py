"""What every part of a fleet reads: its clock, settings, depots and roads."""

from routestream.dispatch.model.learned import Learned
from routestream.dispatch.model.limits import Limits
from routestream.dispatch.model.stop import LiveStop, merged
from routestream.dispatch.model.traffic import Traffic
from routestream.dispatch.model.units import millis
from routestream.dispatch.model.vehicle import Vehicle
from routestream.travel import Leg, Network, OpenTravel, TravelError, straight_only
from routestream_schemas import FleetConfigured, Policy, StraightTravel, Travel


class Context:
    """A fleet's clock and settings. Only the clock and fleet-wide events change them."""

    def __init__(self, fleet_id: str, open_travel: OpenTravel, limits: Limits) -> None:
        self.fleet_id, self.open_travel, self.limits = fleet_id, open_travel, limits
        self.now = 0
        self.config: FleetConfigured | None = None
        self.config_version = 0
        """Rises with each configuration. A search begun under another one is void."""
        self.policy = Policy()
        self.network: Network = straight_only(StraightTravel())
        self.depots: dict[str, LiveStop] = {}
        self.depot_at: dict[int, LiveStop] = {}
        """Depots by place. Of several at one place, the first."""
        self.learned = Learned()
        self._traffic = Traffic()
        self.heard_at: int | None = None
        """When the fleet's last fix or report came, if it sends any."""
        self.serial = 0
        """The last number given to a request, vehicle or early event, in order of arrival."""

    @property
    def traffic(self) -> Traffic:
        """The traffic to plan with. Set the declared one, and the learned hours are added."""
        return self._traffic

    @traffic.setter
    def traffic(self, declared: Traffic) -> None:
        hours = self.learned.hourly_periods()
        self._traffic = Traffic(declared.event, hours) if hours else declared

    @property
    def slack(self) -> int:
        """The time to keep in hand before a hard end, by how widely real times scatter."""
        return self.learned.slack

    @property
    def slack_cost_per_hour(self) -> float:
        """The price of using that time up. It steers the plan, and is no part of its cost."""
        return self.policy.late_cost_per_hour / 2

    def next_serial(self) -> int:
        """Number a request, vehicle or early event that has just arrived."""
        self.serial += 1
        return self.serial

    def network_for(self, travel: Travel | None) -> Network:
        """The legs of a vehicle with this `travel` of its own. Raises `TravelError`."""
        if travel is None or (self.config and travel == self.config.travel):
            return self.network
        return self.network.profile(travel, self.open_travel)

    def network_of(self, vehicle: Vehicle) -> Network:
        """The legs that the vehicle drives by: the fleet's, if its own no longer fit."""
        try:
            return self.network_for(vehicle.settings.spec.travel)
        except TravelError:
            return self.network

    def leg(self, vehicle: Vehicle, start: int, end: int) -> Leg:
        """The vehicle's drive between two places, as declared."""
        return self.network_of(vehicle).leg(start, end)

    def arrival(self, vehicle: Vehicle, start: int, end: int, leave: int) -> int:
        """When that drive is expected to be over, with traffic and the vehicle's learned pace."""
        duration = self.leg(vehicle, start, end).duration
        return self.traffic.arrival(leave, round(duration * vehicle.pace.driving))

    @property
    def retention_start(self) -> int:
        """The time before which finished things are forgotten."""
        return self.now - millis(self.limits.keep_s)

    def configure(self, config: FleetConfigured) -> None:
        """Take new settings. A depot that stays keeps its stop object, which routes refer to."""
        before, self.depots = self.depots, {}
        held = [stop.place for stop in before.values()]
        for number, depot in enumerate(config.depots):
            name = depot.depot_id
            stop = before.get(name) or LiveStop("depot", name, depot.location, 0)
            stop.location, stop.place = depot.location, self.network.add(depot.location)
            stop.service, stop.slot = millis(depot.load_s), ~number
            stop.windows = merged(depot.windows)
            self.depots[name] = stop
        for place in held:
            self.network.release(place)
        self.depot_at = {stop.place: stop for stop in reversed(self.depots.values())}
        self.config, self.policy = config, config.policy
        self.config_version += 1

    def replace_network(self, network: Network, *, keep_depots: bool) -> None:
        """Move to another travel network, with those depots that fit it, if they are to be kept."""
        for stop in list(self.depots.values()):
            if keep_depots and network.check(stop.location) is None:
                stop.place = network.add(stop.location)
            else:
                del self.depots[stop.name]
        self.network = network
