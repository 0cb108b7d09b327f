"""The parts of one fleet, wired together."""

from routestream.dispatch.inbox import Inbox
from routestream.dispatch.links import LinkTable
from routestream.dispatch.model.changes import ChangeLog
from routestream.dispatch.model.context import Context
from routestream.dispatch.planning.fleet_model import FleetModel
from routestream.dispatch.planning.planner import Planner
from routestream.dispatch.planning.routes import RouteTable
from routestream.dispatch.progress.availability import Availability
from routestream.dispatch.progress.fixes import Fixes
from routestream.dispatch.progress.machine import ProgressMachine
from routestream.dispatch.progress.registry import VehicleRegistry
from routestream.dispatch.progress.reports import Reports
from routestream.dispatch.progress.timers import Timers
from routestream.dispatch.requests.book import RequestBook


class Parts:
    """Only code that spans several parts takes this: event handlers, settling and storage."""

    def __init__(self, context: Context, log: ChangeLog) -> None:
        self.context = context
        self.log = log
        self.inbox = Inbox(context)
        self.setting_times: dict[str, float] = {}
        """When each setting was last changed. `events/settings.py` keeps it."""

        self.vehicles = VehicleRegistry(context)
        model = FleetModel(context, self.vehicles, log)
        self.requests = RequestBook(context, model.stops)
        routes = RouteTable(context, self.requests, model.tours)

        self.machine = ProgressMachine(context, self.requests, routes)
        self.availability = Availability(self.machine, self.vehicles)
        self.reports = Reports(self.machine, self.vehicles)
        self.fixes = Fixes(self.machine, self.vehicles)
        self.timers = Timers(self.machine, self.vehicles)

        self.planner = Planner(self.machine, self.vehicles, routes, model)
        self.links = LinkTable(context, self.requests, self.vehicles)
