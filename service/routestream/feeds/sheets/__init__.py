"""Spreadsheets: orders, vehicles and depots in; routes and the day's record out."""

from routestream.feeds.sheets.changes import Changes
from routestream.feeds.sheets.depots import DEPOTS
from routestream.feeds.sheets.history_sheet import history_file, summary_file, vehicle_summary
from routestream.feeds.sheets.importing import Imported, import_sheet
from routestream.feeds.sheets.limits import MAX_SHEET_BYTES
from routestream.feeds.sheets.options import SheetOptions
from routestream.feeds.sheets.orders import ORDERS
from routestream.feeds.sheets.route_sheet import route_sheet, routes_file
from routestream.feeds.sheets.sync_fleet import sync_settings, sync_vehicles
from routestream.feeds.sheets.sync_orders import sync_orders
from routestream.feeds.sheets.vehicles import VEHICLES
from routestream.feeds.sheets.writing import MEDIA_TYPES

__all__ = [
    "DEPOTS",
    "MAX_SHEET_BYTES",
    "MEDIA_TYPES",
    "ORDERS",
    "VEHICLES",
    "Changes",
    "Imported",
    "SheetOptions",
    "history_file",
    "import_sheet",
    "route_sheet",
    "routes_file",
    "summary_file",
    "sync_orders",
    "sync_settings",
    "sync_vehicles",
    "vehicle_summary",
]
