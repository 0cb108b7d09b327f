"""Validation errors, put in words for the person who sent the message."""

from typing import NamedTuple

from pydantic import ValidationError
from pydantic_core import ErrorDetails

_MOST_CAUSES = 5
_LIMITS = {"limit", "too_long", "string_too_long"}
_WORDING = {
    "string_type": "must be text, not {given}",
    "string_too_short": "must not be empty",
    "string_too_long": "is longer than the limit of {max_length} characters",
    "string_unicode": "is not valid Unicode",
    "too_short": "must not be empty",
    "too_long": "has more entries than the limit of {max_length}",
    "float_type": "must be a number, not {given}",
    "float_parsing": "must be a number, not {given}",
    "int_type": "must be a whole number, not {given}",
    "int_parsing": "must be a whole number, not {given}",
    "int_from_float": "must be a whole number, not {given}",
    "finite_number": "must be a finite number, not {given}",
    "greater_than_equal": "must be at least {ge:,.15g}, not {given}",
    "less_than_equal": "{given} is over the limit of {le:,.15g}",
    "bool_type": "must be true or false, not {given}",
    "bool_parsing": "must be true or false, not {given}",
    "list_type": "must be a list, not {given}",
    "dict_type": "must be an object, not {given}",
    "model_type": "must be an object, not {given}",
    "literal_error": "must be {expected}, not {given}",
    "missing": "is required",
    "value_error": "{error}",
}


class Cause(NamedTuple):
    """One fault of a message: its code, the path of its field, and the words for a person."""

    reason: str
    field: str
    text: str

    def __str__(self) -> str:
        return f"{self.field}: {self.text}" if self.field else self.text


def causes_of(error: ValidationError) -> list[Cause]:
    """Return the first few faults of a message."""
    causes = [
        _cause(fault)
        for fault in error.errors(include_url=False)[: _MOST_CAUSES + 1]
        if fault["type"] != "default_factory_not_called"
    ]
    # One time stands in for the other, and is at fault only once.
    if len(causes) > 1 and causes[0].field == "time" and causes[0].text == causes[1].text:
        del causes[1]
    return causes[:_MOST_CAUSES]


def describe(value: object) -> str:
    """Return a short, printable mention of a value."""
    if isinstance(value, dict):
        return "an object"
    if isinstance(value, list | tuple):
        return "a list"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge number"
    text = repr(value[:61] if isinstance(value, str) else value)
    return text if len(text) <= 60 else text[:57] + "..."


def _cause(fault: ErrorDetails) -> Cause:
    kind, context, path = fault["type"], fault.get("ctx", {}), fault["loc"]
    if kind == "unknown_field":
        reason, path = "unknown_field", (*path, context["name"])
    elif kind == "missing":
        reason = "missing_field"
    else:
        reason = "limit_exceeded" if kind in _LIMITS else "invalid_field"
    wording = _WORDING.get(kind)
    text = wording.format(given=describe(fault["input"]), **context) if wording else fault["msg"]
    return Cause(reason, _dotted(path), text)


def _dotted(path: tuple[int | str, ...]) -> str:
    text = ""
    for step in path:
        if isinstance(step, int):
            text += f"[{step}]"
        elif step not in ("<word>", "<place>", "<straight>", "<osrm>", "<matrix>", "[key]"):
            text += "." + (step[:70] if step.isprintable() and step else describe(step))
    return text.removeprefix(".")
