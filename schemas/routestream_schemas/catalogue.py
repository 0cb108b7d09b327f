"""Every message, by type and topic."""

from typing import get_args

from routestream_schemas import fleet_updates, fleets, links, outputs, requests, vehicles

Event = (
    requests.RequestCreated
    | requests.RequestUpdated
    | requests.RequestCancelled
    | vehicles.VehiclePosition
    | fleets.FleetConfigured
    | vehicles.VehicleRegistered
    | vehicles.VehicleDeparted
    | vehicles.StopArrived
    | vehicles.StopCompleted
    | vehicles.StopFailed
    | vehicles.VehicleUnavailable
    | vehicles.VehicleRemoved
    | requests.RequestLocked
    | requests.RequestRefused
    | requests.RequestUnlocked
    | fleets.TrafficUpdated
    | fleets.PlanRequested
    | fleets.ClockAdvanced
    | requests.RequestReopened
    | vehicles.RoutePinned
    | vehicles.RouteUnpinned
    | fleet_updates.FleetUpdated
    | fleets.FleetRemoved
    | links.LinkIssued
    | links.LinkRevoked
)
Output = outputs.RouteUpdated | outputs.RequestStatus | outputs.PlanMetrics | outputs.EventRejected

EVENT_MODELS: dict[str, type[Event]] = {
    model.model_fields["type"].default: model for model in get_args(Event)
}
OUTPUT_MODELS: dict[str, type[Output]] = {
    model.model_fields["type"].default: model for model in get_args(Output)
}

INPUT_TOPICS = ("customer-requests", "vehicle-positions", "fleet-events")
OUTPUT_TOPICS = ("route-updates", "request-status", "plan-metrics", "dead-letters")

TOPIC_OF_TYPE = dict.fromkeys(EVENT_MODELS, "fleet-events") | {
    "request.created": "customer-requests",
    "request.updated": "customer-requests",
    "request.cancelled": "customer-requests",
    "vehicle.position": "vehicle-positions",
    "route.updated": "route-updates",
    "request.status": "request-status",
    "plan.metrics": "plan-metrics",
    "event.rejected": "dead-letters",
}
