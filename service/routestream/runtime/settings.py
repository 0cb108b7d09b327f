"""The settings of the service, and where they come from."""

import os
import tomllib
from dataclasses import asdict
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, ValidationError, field_validator, model_validator
from pydantic_core import ErrorDetails
from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsError

from routestream.dispatch import Limits
from routestream.feeds import FeedSettings
from routestream.feeds.zones import zone_named
from routestream.text import BadInput, read_text
from routestream.transport.kafka.settings import KafkaSettings
from routestream.travel.roads import OsrmServer
from routestream_schemas import INPUT_TOPICS, OUTPUT_TOPICS
from routestream_schemas.spelling import nearest

PREFIX = "ROUTESTREAM_"


class Settings(KafkaSettings):
    """The runtime's settings. Built directly it reads no variable or file; see `load_settings`."""

    model_config = ConfigDict(
        extra="forbid", hide_input_in_errors=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )

    data_dir: Path = Path("routestream-data")
    clock: Literal["wall", "event"] = "wall"
    host: str = "127.0.0.1"
    port: int = Field(8080, ge=0, le=65535)
    advertise_url: str | None = Field(None, pattern=r"^https?://[^/@\s]+/?$")
    """Where the other instances reach this one's HTTP server."""

    seconds: float | None = Field(None, ge=0)
    """Replaces every fleet's `solve_s`."""
    iterations: int | None = Field(None, ge=0, le=2**53)
    seed: int = Field(0, ge=0, lt=2**32)
    threads: int = Field(1, ge=1, le=256)
    preset: Literal["default", "paper"] = "default"
    concurrent_searches: int | None = Field(None, ge=1, le=1024)
    """By default, as many as fit on all cores but one."""

    max_fleets: int = Field(1000, ge=1)
    max_backlog: int = Field(10_000, ge=1)
    """Journal records waiting in a partition, past which a submission is refused."""

    limits: Limits = Limits()
    """Of each fleet."""
    history_file: Path | None = None
    """Events of earlier days, from whose requests the forecast starts."""
    record_dir: Path | None = None
    """Where each fleet's inputs are recorded, in a file a day."""
    record_timezone: str = "UTC"
    """Whose midnight begins a recorded day."""
    record_days: int = Field(30, ge=1)
    """How many recorded days of each fleet are kept."""

    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["auto", "json", "text"] = "auto"

    feeds: dict[str, FeedSettings] = {}
    osrm: dict[str, OsrmServer] = {}
    matrices: dict[str, Path] = {}

    @field_validator("log_level", "log_format", "clock", "preset", mode="before")
    @classmethod
    def _in_any_case(cls, word: object) -> object:
        return word.lower() if isinstance(word, str) else word

    @field_validator("record_timezone")
    @classmethod
    def _is_a_zone(cls, name: str) -> str:
        return zone_named(name).key

    @field_validator("limits")
    @classmethod
    def _are_positive(cls, limits: Limits) -> Limits:
        for name, limit in asdict(limits).items():
            if not limit > 0:
                raise ValueError(f"{name} must be above 0")
        return limits

    @model_validator(mode="after")
    def _feeds_have_their_own_topics(self) -> Self:
        readers = {self.topic_prefix + topic: "" for topic in (*INPUT_TOPICS, *OUTPUT_TOPICS)}
        for name, feed in self.feeds.items():
            if feed.topic is None:
                continue
            if feed.topic in readers:
                user = readers[feed.topic] or "the service itself"
                raise ValueError(f"feeds.{name}.topic: {feed.topic} is already used by {user}")
            readers[feed.topic] = f"the feed {name}"
        return self


def load_settings[S: Settings](kind: type[S], config: Path | None = None, **flags: object) -> S:
    """Merge the flags that are not None, over the variables, over the TOML file."""
    if config is None and os.environ.get(f"{PREFIX}CONFIG"):
        config = Path(os.environ[f"{PREFIX}CONFIG"])
    given = {name: value for name, value in flags.items() if value is not None}
    values = _merged(_merged(_from_file(config) if config else {}, _from_variables(kind)), given)
    try:
        return kind.model_validate(values)
    except ValidationError as error:
        causes = "; ".join(_cause(fault, kind) for fault in error.errors())
        raise BadInput(f"bad settings: {causes}") from None


def _from_file(path: Path) -> dict[str, Any]:
    try:
        values = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise BadInput(f"{path}: not valid TOML: {error}") from None
    # A path in the file means the same whichever folder the command runs in.
    for name, value in values.items():
        if name.endswith(("_dir", "_file")) and isinstance(value, str):
            values[name] = path.parent / value
        elif name == "matrices" and isinstance(value, dict):
            values[name] = {key: path.parent / str(file) for key, file in value.items()}
    return values


def _from_variables(kind: type[Settings]) -> dict[str, Any]:
    readable = type("Variables", (kind, BaseSettings), {})
    source = EnvSettingsSource(
        readable, env_prefix=PREFIX, env_nested_delimiter="__", env_ignore_empty=True
    )
    try:
        values = source()
    except SettingsError as error:
        raise BadInput(f"bad settings: {error}: a list or a table must be JSON") from None
    # Kubernetes sets this to tcp://address:port in every pod beside a service named routestream.
    if str(values.get("port")).startswith("tcp://"):
        del values["port"]
    return values


def _merged(under: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    merged = dict(under)
    # A variable's name has lost its case, so it stands for a feed of the file in any case.
    spellings = {name.lower(): name for name in under}
    for key, value in over.items():
        name = key if key in under else spellings.get(key, key)
        both_tables = isinstance(value, dict) and isinstance(merged.get(name), dict)
        merged[name] = _merged(merged[name], value) if both_tables else value
    return merged


def _cause(fault: ErrorDetails, kind: type[Settings]) -> str:
    """Name the setting and the cause. Never the value, which may be a secret."""
    name = ".".join(map(str, fault["loc"]))
    text = fault["msg"].removeprefix("Value error, ")
    if fault["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
        text = "unknown setting"
        if len(fault["loc"]) == 1:
            text += f"; did you mean '{nearest(name, kind.model_fields)}'?"
    return f"{name}: {text}" if name else text
