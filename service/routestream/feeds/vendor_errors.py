"""The error bodies that vendors' APIs send in place of positions."""

from typing import Any

from routestream_schemas.decoding import MalformedError

_ERROR_KEYS = ("error", "errors", "fault")
_TEXT_KEYS = ("message", "Message", "error_description", "detail", "reason", "faultstring", "title")
_OTHER_KEYS = ("code", "status", "statusCode", "requestId", "type")
_LONGEST_TEXT = 300


def is_error_body(body: dict[str, Any]) -> bool:
    """Return whether a message that holds no fix has the shape of an API's error."""
    if any(body.get(key) for key in _ERROR_KEYS):
        return True
    return body.keys() <= {*_TEXT_KEYS, *_OTHER_KEYS} and bool(error_text(body))


def error_text(body: Any, depth: int = 0) -> str:
    """Return the vendor's own words in an error body, on one line, or "" if there are none."""
    if isinstance(body, str):
        return " ".join("".join(c if c.isprintable() else " " for c in body[:4096]).split())
    if isinstance(body, list):
        body = {"error": body[0]} if body else None
    if not isinstance(body, dict) or depth > 4:
        return ""
    texts = (error_text(body.get(key), depth + 1) for key in (*_TEXT_KEYS, *_ERROR_KEYS))
    text, kind = next(filter(None, texts), ""), _exception_name(body)
    return f"{kind}: {text}" if kind and kind not in text else text


def exception_name(body: Any) -> str:
    """Return the kind of a JSON-RPC error, such as Geotab's `InvalidUserException`, or ""."""
    return _exception_name(body.get("error")) if isinstance(body, dict) else ""


def vendor_error(vendor: str, body: Any) -> MalformedError:
    """Return the refusal of an error body, which quotes the vendor."""
    text = error_text(body)[:_LONGEST_TEXT] or "it gave no cause"
    return MalformedError("invalid_field", f"{vendor} answered with an error: {text}")


def _exception_name(error: Any) -> str:
    match error:
        case {"data": {"type": str(name)}} | {"errors": [{"name": str(name)}, *_]}:
            return error_text(name)
    return ""
