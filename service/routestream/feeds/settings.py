"""A feed's entry in the settings."""

from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import BaseModel, ConfigDict, Field, SecretStr, field_validator, model_validator

from routestream.feeds.formats import format_names
from routestream.feeds.layout import Layout
from routestream.feeds.zones import zone_named
from routestream_schemas.scalars import Id

_Secret = Annotated[SecretStr, Field(min_length=1)]
# The formats that can be polled, each with the settings that it needs beside `url`.
_NEEDED_TO_POLL = {
    "geotab": ("database", "username", "password"),
    "samsara": ("api_token",),
    "gtfs-realtime": (),
    "json": (),
}
_ONLY_TO_POLL = ("interval_s", "api_token", "database", "username", "password", "headers")


class FeedSettings(BaseModel):
    """The settings of one feed: its format, its fleet, and how its messages arrive."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, hide_input_in_errors=True, coerce_numbers_to_str=True
    )

    format: str
    fleet_id: Id = "default"
    topic: Annotated[str, Field(pattern=r"^[A-Za-z0-9._-]{1,249}$")] | None = None
    """A Kafka topic to read. The feed takes HTTP requests with or without one."""
    start: Literal["latest", "earliest"] = "latest"
    """Where to begin in a `topic` that this feed has not read before."""
    secret: _Secret | None = None
    """What a sender must show over HTTP."""
    mapping: Layout | None = None
    """Replaces the format's paths and units, field by field."""
    timezone: str | None = None
    """The zone of times that have no offset."""

    url: str | None = Field(None, repr=False)
    """The vendor's address to poll. Its query may hold a key, so it is never shown."""
    interval_s: Annotated[float, Field(gt=0, le=86_400)] | None = None
    """The pause between polls that find nothing more waiting. By default, the vendor's advice."""
    api_token: _Secret | None = None
    """Sent to `url` as a bearer token."""
    database: str | None = None
    username: str | None = None
    password: _Secret | None = None
    headers: dict[Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]+$")], _Secret] = {}
    """Sent with every poll, for a vendor that wants its key in a header of its own."""

    @property
    def is_polled(self) -> bool:
        """Whether the service fetches this feed's positions from its vendor."""
        return self.url is not None

    @field_validator("format")
    @classmethod
    def _is_known(cls, name: str) -> str:
        if name.lower() not in format_names():
            raise ValueError(f"unknown format {name!r}; choose from {', '.join(format_names())}")
        return name.lower()

    @field_validator("timezone")
    @classmethod
    def _is_a_zone(cls, name: str | None) -> str | None:
        return None if name is None else zone_named(name).key

    @field_validator("url")
    @classmethod
    def _is_http(cls, url: str | None) -> str | None:
        if url is None:
            return None
        try:
            parts = urlsplit(url.strip())
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable or not url.strip().isprintable():
            raise ValueError("must be like https://HOST/PATH")
        return url.strip()

    @model_validator(mode="after")
    def _can_be_polled(self) -> Self:
        if self.url is None:
            if stray := [name for name in _ONLY_TO_POLL if getattr(self, name)]:
                raise ValueError(f"{stray[0]} is for polling, which needs a url")
            return self
        if self.format not in _NEEDED_TO_POLL:
            formats = ", ".join(_NEEDED_TO_POLL)
            raise ValueError(f"a {self.format} feed cannot be polled; a url is for {formats}")
        if missing := [name for name in _NEEDED_TO_POLL[self.format] if not getattr(self, name)]:
            raise ValueError(f"polling {self.format} needs {' and '.join(missing)}")
        for secret in filter(None, (self.api_token, *self.headers.values())):
            text = secret.get_secret_value().strip()
            if not (text.isascii() and text.isprintable()):
                raise ValueError("api_token and headers take only printable ASCII characters")
        return self
