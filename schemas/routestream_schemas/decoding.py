"""Messages in: bytes or parsed JSON become an event, or a rejection that says why not."""

from typing import Any

import orjson
from pydantic import ValidationError
from pydantic_core import from_json

from routestream_schemas.catalogue import EVENT_MODELS, OUTPUT_MODELS, Event, Output
from routestream_schemas.causes import Cause, causes_of, describe
from routestream_schemas.limits import MAX_MESSAGE_BYTES
from routestream_schemas.outputs import EventRejected, Source
from routestream_schemas.quick_positions import quick_position
from routestream_schemas.rejection import reject
from routestream_schemas.spelling import nearest
from routestream_schemas.vehicles import VehiclePosition


class MalformedError(ValueError):
    """A message cannot be read as far as its fields."""

    def __init__(self, reason: str, text: str, field: str = "") -> None:
        self.cause = Cause(reason, field, text)
        super().__init__(str(self.cause))


def decode(
    message: object,
    *,
    now: float | None = None,
    event_clock: bool = False,
    source: Source | None = None,
) -> Event | EventRejected:
    """Read one input, given as bytes, text or parsed JSON. Never raises.

    `now` becomes the event's `received_at`. Under `event_clock` the event's own `received_at` or
    `time` comes first. With no `now`, an event that brings no time is left without (`timed`).
    """
    raw = message if isinstance(message, bytes | str) else None
    try:
        if raw is not None:
            message = parse_json(raw)
        if not isinstance(message, dict):
            given = describe(message)
            raise MalformedError("invalid_json", f"a message is a JSON object, not {given}")
        fields = message
        if now is not None and not (event_clock and _brings_time(fields)):
            fields = {**fields, "received_at": now}
        return validate(fields)
    except MalformedError as error:
        causes = [error.cause]
    except ValidationError as error:
        causes = causes_of(error)
    detail = "; ".join(map(str, causes))
    reason, field, _ = causes[0]
    return reject(message, reason, detail, time=now or 0, field=field, source=source, raw=raw)


def decode_stored(data: bytes | str | dict[str, Any]) -> Event:
    """Read back an event that `encode` or `to_dict` wrote. Raise ValueError if it is not one."""
    fields = data if isinstance(data, dict) else orjson.loads(data)
    if not isinstance(fields, dict):
        raise ValueError(f"a stored event is a JSON object, not {describe(fields)}")
    return validate(fields)


def decode_output(data: bytes | str | dict[str, Any]) -> Output:
    """Read a published message. Raise ValueError if it is not one."""
    fields = data if isinstance(data, dict) else orjson.loads(data)
    kind = fields.get("type") if isinstance(fields, dict) else None
    if not isinstance(kind, str) or kind not in OUTPUT_MODELS:
        raise ValueError(f"not an output of routestream: its type is {describe(kind)}")
    return OUTPUT_MODELS[kind].model_validate(fields)


def validate(fields: dict[str, Any]) -> Event:
    """Return the event that these fields make. Raises MalformedError or ValidationError."""
    model = _model_of(fields)
    quick = quick_position(fields) if model is VehiclePosition else None
    return model.model_validate(fields) if quick is None else quick


def parse_json(data: bytes | str, limit: int = MAX_MESSAGE_BYTES) -> Any:
    """Parse at most `limit` bytes of JSON, keeping every digit of an integer.

    NaN and infinities pass, so that validation can name their field. Raises MalformedError.
    """
    if isinstance(data, str):
        try:
            data = data.encode(errors="surrogateescape")  # the bytes that a file really held
        except UnicodeEncodeError as error:
            data = error.object.encode(errors="surrogatepass")
    if len(data) > limit:
        cause = f"the message is over the limit of {limit} bytes"
        raise MalformedError("too_large", cause)
    try:
        return from_json(data.removeprefix(b"\xef\xbb\xbf"))
    except ValueError as error:
        if "recursion limit" in str(error):
            cause = "the message is nested deeper than the limit of 200"
            raise MalformedError("limit_exceeded", cause) from None
        raise MalformedError("invalid_json", _why_not_json(data, error)) from None


def _why_not_json(data: bytes, error: ValueError) -> str:
    if not data.strip():
        return "the message is empty"
    if data.strip() in (b"{", b"["):
        return "JSON Lines has one whole event on each line; `jq -c` turns indented JSON into it"
    try:
        data.decode()
    except UnicodeDecodeError as fault:
        return f"not UTF-8 JSON: byte {fault.start} is 0x{data[fault.start]:02x}"
    # A message is mostly one line of a file, whose number the refusal gives as its source.
    return f"not valid JSON: {str(error).replace('line 1 column', 'column')}"


def _brings_time(fields: dict[str, Any]) -> bool:
    return fields.get("time") is not None or fields.get("received_at") is not None


def _model_of(fields: dict[str, Any]) -> type[Event]:
    kind = fields.get("type")
    if kind is None:
        if "request_id" in fields or not ("location" in fields or "device_id" in fields):
            cause = "is required; only a position, which has a location, may leave it out"
            raise MalformedError("missing_field", cause, "type")
        kind = "vehicle.position"
    if not isinstance(kind, str):
        raise MalformedError("unknown_type", f"must be text, not {describe(kind)}", "type")
    if kind not in EVENT_MODELS:
        cause = f"unknown type {describe(kind)}; did you mean '{nearest(kind, EVENT_MODELS)}'?"
        raise MalformedError("unknown_type", cause, "type")
    return EVENT_MODELS[kind]
