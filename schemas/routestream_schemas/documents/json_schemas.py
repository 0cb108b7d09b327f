"""A self-contained JSON Schema for one type of message."""

from typing import Any

from routestream_schemas.catalogue import EVENT_MODELS, OUTPUT_MODELS

# The draft that AsyncAPI builds on, and that Schema Registry reads.
DIALECT = "http://json-schema.org/draft-07/schema#"
Schema = dict[str, Any]

# Rules between fields, which the models check in code: one of these sets must be present.
_NEEDS = {
    "LinkIssued": (["vehicle_id"], ["request_id"]),
    "LinkRevoked": (["vehicle_id"], ["request_id"]),
    "Location": (["lat", "lon"], ["x", "y"], ["index"]),
    "RequestCreated": (["pickup"], ["delivery"], ["visit"]),
    "RequestUpdated": (["pickup"], ["delivery"], ["visit"]),
    "VehiclePosition": (["vehicle_id"], ["device_id"]),
}
_ALWAYS_SENT = ("type", "source")


def json_schema(kind: str) -> Schema:
    """An input's schema refuses unknown fields. An output's allows them, since it may grow."""
    is_input = kind in EVENT_MODELS
    model = EVENT_MODELS[kind] if is_input else OUTPUT_MODELS[kind]
    schema = model.model_json_schema(mode="validation" if is_input else "serialization")
    parts = schema.pop("$defs", {})
    for part in [schema, *parts.values()]:
        (_as_input if is_input else _as_output)(part)
        if not is_input or kind == "vehicle.position":
            part.pop("additionalProperties", None)
    if is_input and kind != "vehicle.position":
        schema["properties"]["type"] = {"const": kind, "type": "string"}
        schema["required"] = ["type", *schema.get("required", [])]
    inlined: Schema = _inlined(schema, parts)
    return inlined | {"title": kind}


def _as_input(part: Schema) -> None:
    """Let each optional field be null."""
    for name, field in part["properties"].items():
        field.pop("title", None)
        notes = {key: field.pop(key) for key in ("description", "default") if key in field}
        forms = field.get("anyOf") or field.get("oneOf") or [field]
        if name not in part.get("required", []) and {"type": "null"} not in forms:
            forms = [*forms, {"type": "null"}]
        notes = {key: note for key, note in notes.items() if note is not None}
        part["properties"][name] = (forms[0] if len(forms) == 1 else {"anyOf": forms}) | notes
    if part["title"] in _NEEDS:
        part["anyOf"] = [{"required": names} for names in _NEEDS[part["title"]]]


def _as_output(part: Schema) -> None:
    """Require what is always sent. An optional field is left out, and is never null."""
    required = part.get("required", [])
    for name, field in part["properties"].items():
        field.pop("title", None)
        default = field.pop("default", None)
        if name in required:
            continue
        if default is not None or name in _ALWAYS_SENT:
            required.append(name)
        elif len(forms := [f for f in field.get("anyOf", []) if f != {"type": "null"}]) == 1:
            del field["anyOf"]
            field.update(forms[0])
    if required:
        part["required"] = [name for name in part["properties"] if name in required]


def _inlined(node: Any, parts: dict[str, Schema]) -> Any:
    if isinstance(node, list):
        return [_inlined(inner, parts) for inner in node]
    if not isinstance(node, dict):
        return node
    target = parts[node["$ref"].rpartition("/")[2]] if "$ref" in node else {}
    return {key: _inlined(inner, parts) for key, inner in (target | node).items() if key != "$ref"}
