"""The OpenAPI document. Routes decode their own bodies, so those are described here."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic.json_schema import models_json_schema

from routestream.web.answers import Problem
from routestream.web.links.taps import PhoneReport
from routestream_schemas.catalogue import EVENT_MODELS, OUTPUT_MODELS

_SCHEMAS = "#/components/schemas/"
_EVENT = {"$ref": _SCHEMAS + "Event"}
_ORDER = {
    "delivery": {"location": {"lat": 52.52, "lon": 13.405}, "service_s": 300},
    "demand": {"kg": 12.5},
}


def _body(content: dict[str, Any]) -> dict[str, Any]:
    return {"requestBody": {"required": True, "content": content}}


EVENTS_BODY = _body(
    {
        "application/json": {
            "schema": {"anyOf": [_EVENT, {"type": "array", "items": _EVENT}]},
            "example": {"type": "request.created", "request_id": "order-1", **_ORDER},
        },
        "application/x-ndjson": {"schema": {"type": "string", "description": "An event a line."}},
    }
)
QUOTE_BODY = _body(
    {"application/json": {"schema": {"$ref": _SCHEMAS + "QuoteRequest"}, "example": _ORDER}}
)
PREVIEW_BODY = _body(
    {
        "application/json": {
            "schema": {"type": "array", "items": {"$ref": _SCHEMAS + "RoutePinned"}},
            "example": [
                {"type": "route.pinned", "vehicle_id": "van-1", "stop_ids": ["order-1/delivery"]}
            ],
        }
    }
)
PHONE_REPORT_BODY = _body(
    {
        "application/json": {
            "schema": {"$ref": _SCHEMAS + "PhoneReport"},
            "example": {"sent_at": 1_772_438_400, "taps": []},
        }
    }
)
SHEET_BODY = _body({"*/*": {"schema": {"type": "string", "format": "binary"}}})
FEED_BODY = _body({"*/*": {"schema": {"description": "As the feed's sender writes it."}}})


def describe(app: FastAPI) -> dict[str, Any]:
    """Return the document, with a schema for every message."""
    document = get_openapi(
        title=app.title, version=app.version, summary=app.summary, routes=app.routes
    )
    unlisted = (*EVENT_MODELS.values(), *OUTPUT_MODELS.values(), Problem, PhoneReport)
    _, models = models_json_schema(
        [(model, "validation") for model in unlisted],
        ref_template=_SCHEMAS + "{model}",
    )
    schemas = document["components"]["schemas"]
    schemas |= models["$defs"]
    for kind, model in EVENT_MODELS.items():
        if kind != "vehicle.position":
            schemas[model.__name__].setdefault("required", []).insert(0, "type")
    schemas["Event"] = {
        "anyOf": [{"$ref": _SCHEMAS + model.__name__} for model in EVENT_MODELS.values()]
    }
    schemas["QuoteRequest"] = schemas["RequestCreated"] | {"title": "QuoteRequest", "required": []}
    return document
