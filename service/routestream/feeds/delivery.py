"""One thing that a sender handed over: an HTTP request or a Kafka record."""

from collections.abc import Iterable, Mapping
from typing import Any, Self
from urllib.parse import parse_qsl

from routestream_schemas.decoding import MalformedError, parse_json

MAX_BODY_BYTES = 16 * 1024 * 1024
_MOST_PARAMETERS = 1000


class Delivery:
    """A body, with the headers, query, record key and secret in the path that came with it."""

    def __init__(
        self,
        body: bytes | None,
        headers: Mapping[str, str] | None = None,
        query: str = "",
        key: bytes | None = None,
        path_secret: str = "",
    ) -> None:
        self.body = body or b""
        self.headers = {name.lower(): value for name, value in headers.items()} if headers else {}
        self.query = parse_form(query) if query else {}
        self.key = key
        self.path_secret = path_secret

    @classmethod
    def of_record(
        cls, value: bytes | None, key: bytes | None, headers: Iterable[tuple[str, bytes | None]]
    ) -> Self:
        """Return the delivery of a Kafka record."""
        texts = {name: data.decode(errors="replace") for name, data in headers if data is not None}
        return cls(value, texts, key=key)

    def context(self, path: str) -> str | None:
        """Return `@key`, `@header.NAME` or `@query.NAME`."""
        part, _, name = path.partition(".")
        if part == "@header":
            return self.headers.get(name.lower())
        if part == "@query":
            return self.query.get(name)
        return self.key.decode(errors="replace") if self.key else None


def parse_form(text: str) -> dict[str, str]:
    """Return the first parameters of a query string or a form."""
    return dict(parse_qsl("&".join(text.strip().split("&", _MOST_PARAMETERS)[:_MOST_PARAMETERS])))


def parse_body(body: bytes) -> Any:
    """Parse JSON, bare or in a Schema Registry frame. An empty body, or a tombstone, is None."""
    if body.startswith(b"\0") and len(body) > 5:
        body = body[5:]
        if not body.lstrip().startswith((b"{", b"[")):
            cause = "this Schema Registry record holds Avro or Protobuf; only JSON can be read"
            raise MalformedError("invalid_json", cause)
    return parse_json(body, MAX_BODY_BYTES) if body.strip() else None
