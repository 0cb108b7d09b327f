"""The plain values of messages, each with its bounds."""

import math
import re
from typing import Annotated, Any

import orjson
from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, WithJsonSchema
from pydantic_core import PydanticCustomError

from routestream_schemas import limits
from routestream_schemas.times import format_time, parse_time

_CONTROL = re.compile(r"[\x00-\x1f\x7f]")


def _text(value: object) -> object:
    if isinstance(value, int) and not isinstance(value, bool):
        return str(value)
    if isinstance(value, str) and _CONTROL.search(value):
        raise ValueError("must not hold a line break or another control character")
    return value


def _free_text(value: object) -> object:
    return str(value) if isinstance(value, int) and not isinstance(value, bool) else value


def _number(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


def _check_values(value: object, depth: int) -> None:
    if isinstance(value, dict | list | tuple):
        if depth > limits.MAX_METADATA_DEPTH:
            raise _past_limit(f"is nested deeper than the limit of {limits.MAX_METADATA_DEPTH}")
        for inner in value.values() if isinstance(value, dict) else value:
            _check_values(inner, depth + 1)
    elif isinstance(value, float) and not math.isfinite(value):
        raise ValueError("holds NaN or an infinity, which JSON cannot carry")
    elif isinstance(value, int) and not -(2**63) <= value < 2**64:
        raise _past_limit("holds an integer past the limit of 64 bits; send it as text")


def _metadata(value: dict[str, Any]) -> dict[str, Any]:
    _check_values(value, 1)
    try:
        size = len(orjson.dumps(value))
    except TypeError as error:
        raise ValueError(f"is not plain JSON: {error}") from None
    if size > limits.MAX_METADATA_BYTES:
        raise _past_limit(f"is {size} bytes, over the limit of {limits.MAX_METADATA_BYTES}")
    return value


def _past_limit(cause: str) -> PydanticCustomError:
    return PydanticCustomError("limit", "{cause}", {"cause": cause})


def _text_schema(longest: int) -> WithJsonSchema:
    text = {"type": "string", "minLength": 1, "maxLength": longest}
    return WithJsonSchema({"anyOf": [text, {"type": "integer"}]}, mode="validation")


TEXT = BeforeValidator(_text)
NUMBER = BeforeValidator(_number)
AS_RFC_3339 = PlainSerializer(format_time, return_type=str, when_used="json")
DATE_TIME = {"type": "string", "format": "date-time"}

Id = Annotated[
    str,
    Field(min_length=1, max_length=limits.MAX_ID_CHARS),
    TEXT,
    _text_schema(limits.MAX_ID_CHARS),
]
StopId = Annotated[
    str,
    Field(min_length=1, max_length=limits.MAX_STOP_ID_CHARS),
    TEXT,
    _text_schema(limits.MAX_STOP_ID_CHARS),
]
Name = Annotated[str, Field(min_length=1, max_length=limits.MAX_NAME_CHARS), TEXT]
Line = Annotated[str, Field(max_length=limits.MAX_LINE_CHARS), BeforeValidator(_free_text)]
Note = Annotated[str, Field(max_length=limits.MAX_NOTE_CHARS), BeforeValidator(_free_text)]
Skills = Annotated[list[Name], Field(max_length=limits.MAX_SKILLS)]

Time = Annotated[
    float,
    BeforeValidator(parse_time),
    AS_RFC_3339,
    WithJsonSchema({"anyOf": [DATE_TIME, {"type": "number", "minimum": 0}]}),
]
Duration = Annotated[float, Field(ge=0, le=limits.MAX_DURATION_S), NUMBER]
Distance = Annotated[float, Field(ge=0, le=limits.MAX_DISTANCE_M), NUMBER]
PositiveDuration = Annotated[float, Field(ge=1, le=limits.MAX_DURATION_S), NUMBER]
Cost = Annotated[float, Field(ge=0, le=limits.MAX_COST), NUMBER]
CostRate = Annotated[float, Field(ge=0, le=limits.MAX_COST_RATE), NUMBER]
Quantity = Annotated[float, Field(ge=0, le=limits.MAX_AMOUNT), NUMBER]
Amount = Annotated[dict[Name, Quantity], Field(max_length=limits.MAX_DIMENSIONS)]
Metadata = Annotated[dict[str, Any], AfterValidator(_metadata)]
