"""Takes messages out of arrays and of CloudEvents, Kafka Connect and Debezium envelopes."""

import base64
from collections.abc import Callable, Iterator
from typing import Any

from routestream_schemas.decoding import MalformedError

_MOST_LAYERS = 8
_DECIMAL = "org.apache.kafka.connect.data.Decimal"
_VARIABLE_DECIMAL = "io.debezium.data.VariableScaleDecimal"
_DEBEZIUM_OPERATIONS = ("c", "u", "r", "d", "t", "m")


def unwrap(
    value: Any, parse: Callable[[bytes], Any], time: Any = None, depth: int = 0
) -> Iterator[tuple[Any, Any]]:
    """Yield each message, with its envelope's time. A deletion's message is None.

    `parse` reads a payload that an envelope holds as text or bytes.
    """
    if depth > _MOST_LAYERS:
        raise MalformedError("limit_exceeded", f"has more envelopes than the limit of {depth - 1}")
    if isinstance(value, list):
        for inner in value:
            yield from unwrap(inner, parse, time, depth + 1)
        return
    if not isinstance(value, dict):
        yield value, time
        return
    if "specversion" in value:
        inner, time = value.get("data"), value.get("time", time)
        if "data_base64" in value:
            inner = _from_base64(value["data_base64"])
    elif len(value) == 2 and "schema" in value and "payload" in value:
        inner = _by_schema(value["payload"], value["schema"])
    elif "op" in value and value["op"] in _DEBEZIUM_OPERATIONS and _is_change(value):
        inner = value.get("after")
    else:
        yield (None if value.get("__deleted") in ("true", True) else value), time
        return
    if isinstance(inner, str):
        inner = inner.encode(errors="replace")
    yield from unwrap(parse(inner) if isinstance(inner, bytes) else inner, parse, time, depth + 1)


def _is_change(value: dict[str, Any]) -> bool:
    return "after" in value or "before" in value or isinstance(value.get("source"), dict)


def _by_schema(value: Any, schema: Any) -> Any:
    """Return a Connect payload with its base64 decimals and bytes read."""
    if not isinstance(schema, dict):
        return value
    if schema.get("name") == _DECIMAL and isinstance(value, str):
        return _decimal(value, schema.get("parameters"))
    if schema.get("name") == _VARIABLE_DECIMAL and isinstance(value, dict):
        return _decimal(value.get("value"), value)
    if schema.get("type") == "bytes" and isinstance(value, str) and "field" not in schema:
        return _from_base64(value)
    if isinstance(value, list):
        return [_by_schema(inner, schema.get("items")) for inner in value]
    if isinstance(value, dict) and isinstance(schema.get("fields"), list):
        parts = {
            str(part.get("field")): part for part in schema["fields"] if isinstance(part, dict)
        }
        return {name: _by_schema(inner, parts.get(name)) for name, inner in value.items()}
    return value


def _decimal(text: Any, holder: Any) -> float | int:
    unscaled = int.from_bytes(_from_base64(text), signed=True)
    try:
        scale = int(holder["scale"])
        return unscaled / 10.0**scale if scale else unscaled
    except ArithmeticError, KeyError, TypeError, ValueError:
        raise MalformedError("invalid_field", "a Connect decimal has no usable scale") from None


def _from_base64(text: Any) -> bytes:
    try:
        return base64.b64decode(text, validate=True)
    except TypeError, ValueError:
        raise MalformedError("invalid_field", "the envelope's bytes are not base64") from None
