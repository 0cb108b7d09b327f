"""The settings of the HTTP side: who may call it, and what the map draws on."""

import ipaddress
import re
from typing import Literal, Self
from urllib.parse import urlsplit

from pydantic import BaseModel, ConfigDict, Field, SecretStr, field_validator, model_validator

MIN_SECRET_LENGTH = 16

# The host goes into a header, so it may hold nothing but a name and a port.
_TILES = re.compile(r"https?://(\{s\}\.)?[\w.-]+(:\d+)?/\S*\{z\}\S*", re.ASCII)
_PUBLIC_URL = re.compile(r"https?://([\w.-]+|\[[\da-f:]+\])(:\d+)?(/[^\s#?]*)?", re.ASCII)


def is_loopback(host: str) -> bool:
    """Whether a host name or address can only mean this machine."""
    if host.lower().removesuffix(".") == "localhost":
        return True
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True)


class Token(_Section):
    """One bearer token and what it allows."""

    secret: SecretStr
    scope: Literal["read", "write"] = "read"
    fleets: frozenset[str] | None = Field(default=None, min_length=1)
    """The only fleets that it reaches; every fleet when left out."""

    @field_validator("secret")
    @classmethod
    def _hard_to_guess(cls, secret: SecretStr) -> SecretStr:
        text = secret.get_secret_value()
        if len(text) < MIN_SECRET_LENGTH or not all("!" <= letter <= "~" for letter in text):
            raise ValueError(
                f"a token is at least {MIN_SECRET_LENGTH} ASCII characters without spaces; "
                "`openssl rand -hex 24` makes one"
            )
        return secret


class AccessSettings(_Section):
    """The `[access]` section."""

    tokens: tuple[Token, ...] = ()
    allowed_hosts: tuple[str, ...] = ()
    """Public names of a reverse proxy in front of the service, without scheme or port."""
    public_url: str | None = None
    """Where drivers and customers reach the service. Links start with it."""

    @field_validator("public_url")
    @classmethod
    def _web_address(cls, url: str | None) -> str | None:
        if url and not _PUBLIC_URL.fullmatch(url):
            raise ValueError("public_url is an address such as https://dispatch.example.com")
        return url or None

    @field_validator("allowed_hosts")
    @classmethod
    def _bare_names(cls, hosts: tuple[str, ...]) -> tuple[str, ...]:
        if any(set(host) & set("/:*") for host in hosts):
            raise ValueError("give bare host names, such as dispatch.example.com")
        return tuple(host.lower() for host in hosts)

    @model_validator(mode="after")
    def _one_meaning_a_secret(self) -> Self:
        if len({token.secret for token in self.tokens}) < len(self.tokens):
            raise ValueError("two tokens have the same secret")
        return self

    @model_validator(mode="after")
    def _public_only_with_tokens(self) -> Self:
        if self.public_url and not self.tokens:
            raise ValueError(
                "public_url needs [[access.tokens]], or whoever has a link could open the map too"
            )
        return self

    @property
    def public_hosts(self) -> tuple[str, ...]:
        """The names, besides its own, under which the service may be called."""
        name = urlsplit(self.public_url or "").hostname
        return (*self.allowed_hosts, name) if name else self.allowed_hosts

    def require_tokens_for(self, host: str) -> None:
        """Refuse to listen where other machines could reach an unguarded service."""
        if not self.tokens and not is_loopback(host):
            raise ValueError(
                f"listening on {host or 'every address'} needs at least one bearer token: add "
                "[[access.tokens]] to the settings file, set ROUTESTREAM_ACCESS__TOKENS to "
                '[{"secret": "...", "scope": "write"}], or listen on 127.0.0.1'
            )


class MapSettings(_Section):
    """The `[map]` section. Without tiles the page contacts no other server."""

    tiles: str | None = Field(default=None, repr=False)
    """A URL template with `{z}`, `{x}` and `{y}`. It may hold the provider's key."""
    attribution: str = ""
    tiles_for_customers: bool = False
    """Customers' pages draw on the tiles too. They then see the URL, with any key in it."""

    @field_validator("tiles")
    @classmethod
    def _template(cls, tiles: str | None) -> str | None:
        if not tiles:
            return None
        if not _TILES.fullmatch(tiles):
            raise ValueError("tiles is a URL such as https://tiles.example.com/{z}/{x}/{y}.png")
        return tiles

    @property
    def tile_origin(self) -> str:
        """The tile server as a Content-Security-Policy source; empty without tiles."""
        if self.tiles is None:
            return ""
        url = urlsplit(self.tiles)
        return f"{url.scheme}://{url.netloc.replace('{s}', '*')}"
