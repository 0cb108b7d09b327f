"""The AsyncAPI 3 document. Its payloads refer to the JSON Schemas beside it."""

from typing import Any

from routestream_schemas.catalogue import (
    EVENT_MODELS,
    INPUT_TOPICS,
    OUTPUT_MODELS,
    OUTPUT_TOPICS,
    TOPIC_OF_TYPE,
)

_VERSION = "1.1.0"  # of the messages, not of the package
_TOPICS = {
    "customer-requests": "Requests, their changes and their cancellations. Any key.",
    "vehicle-positions": "GPS fixes. Any key.",
    "fleet-events": "Fleets, vehicles, drivers' reports, locks and traffic. Any key.",
    "route-updates": "Each vehicle's whole remaining route. Keyed by `fleet_id/vehicle_id`.",
    "request-status": "Where each request stands. Keyed by `fleet_id/request_id`.",
    "plan-metrics": "One summary of each fleet's plan every period. Keyed by `fleet_id`.",
    "dead-letters": "Refused inputs, each with its field and cause. Keyed by `fleet_id`.",
}
_COMPACTED = ("route-updates", "request-status")
_ABOUT = (
    "Live dispatch: orders and vehicle positions in, revised routes out. Read the outputs with "
    "`isolation.level=read_committed`. The service's `topic_prefix` goes before every topic."
)


def asyncapi() -> dict[str, Any]:
    """Return the AsyncAPI document of every topic and message."""
    return {
        "asyncapi": "3.0.0",
        "info": {"title": "routestream", "version": _VERSION, "description": _ABOUT},
        "defaultContentType": "application/json",
        "servers": {"kafka": {"host": "localhost:9092", "protocol": "kafka"}},
        "channels": {topic: _channel(topic) for topic in INPUT_TOPICS + OUTPUT_TOPICS},
        "operations": {
            f"{action}-{topic}": {"action": action, "channel": {"$ref": f"#/channels/{topic}"}}
            for action, topics in (("receive", INPUT_TOPICS), ("send", OUTPUT_TOPICS))
            for topic in topics
        },
    }


def _channel(topic: str) -> dict[str, Any]:
    messages = {
        kind: {
            "name": kind,
            "summary": str(model.__doc__).splitlines()[0],
            "payload": {"$ref": f"./json/{kind}.json"},
        }
        for kind, model in [*EVENT_MODELS.items(), *OUTPUT_MODELS.items()]
        if TOPIC_OF_TYPE[kind] == topic
    }
    channel: dict[str, Any] = {
        "address": topic,
        "description": _TOPICS[topic],
        "messages": messages,
    }
    if topic in _COMPACTED:
        channel["bindings"] = {"kafka": {"topicConfiguration": {"cleanup.policy": ["compact"]}}}
    return channel
