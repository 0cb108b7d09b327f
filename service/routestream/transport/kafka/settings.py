"""How to reach Kafka, and what to create there."""

import re
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, Field, SecretStr, field_validator, model_validator

_ADDRESS = re.compile(r"([\w.-]+|\[[0-9A-Fa-f:.]+\])(?::(\d{1,5}))?", re.ASCII)
_AWS_HOST = re.compile(r"\.kafka(?:-serverless)?\.([a-z0-9-]+)\.amazonaws\.com\b")
# Confluent's extensions. The name of an environment variable has lost its case.
_EXTENSIONS = {name.lower(): name for name in ("logicalCluster", "identityPoolId")}

Mechanism = Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512", "OAUTHBEARER", "AWS_MSK_IAM"]


class KafkaSettings(BaseModel):
    """The settings that the service and its Kafka clients share."""

    kafka: str | None = None
    """Brokers, as `host:port` with commas between."""
    topic_prefix: str = Field("", pattern=r"^[A-Za-z0-9._-]*$", max_length=200)
    partitions: int = Field(8, ge=1, le=1024)
    """Of the topics that the service creates. It bounds the number of working instances."""
    replication_factor: int | None = Field(None, ge=1, le=32)
    """By default the broker's `default.replication.factor`."""
    session_timeout_s: float = Field(6, ge=1, le=300)
    """A silent instance loses its partitions after this."""

    kafka_tls: bool = False
    kafka_ca_file: Path | None = None
    kafka_cert_file: Path | None = None
    kafka_key_file: Path | None = None
    kafka_key_password: SecretStr | None = None
    kafka_sasl: Mechanism | None = None
    kafka_username: str | None = None
    """Or the OAuth client's id."""
    kafka_password: SecretStr | None = None
    """Or the OAuth client's secret."""
    kafka_token_file: Path | None = None
    """Holds an OAuth token. Read at each connection, so it can be renewed in place."""
    kafka_token_url: SecretStr | None = None
    """Grants OAuth tokens for client credentials."""
    kafka_token_scope: str | None = None
    kafka_token_extensions: dict[str, str] = {}
    """Sent with an OAuth token, such as Confluent's `logicalCluster` and `identityPoolId`."""
    kafka_aws_region: str | None = Field(None, pattern=r"^[a-z0-9-]+$")
    """Of an MSK cluster, if its brokers' names do not say."""

    @property
    def uses_tls(self) -> bool:
        """Whether TLS is asked for, or follows from another setting."""
        implied = self.kafka_ca_file or self.kafka_cert_file or self.kafka_sasl == "AWS_MSK_IAM"
        return self.kafka_tls or bool(implied)

    @property
    def aws_region(self) -> str | None:
        """The region that MSK tokens are signed for."""
        in_name = _AWS_HOST.search(self.kafka or "")
        return self.kafka_aws_region or (in_name[1] if in_name else None)

    @field_validator("kafka_token_extensions")
    @classmethod
    def _are_extensions(cls, extensions: dict[str, str]) -> dict[str, str]:
        for name, value in extensions.items():
            if not (re.fullmatch(r"[A-Za-z]+", name) and name != "auth"):
                raise ValueError("a name must be letters only, such as logicalCluster")
            if not re.fullmatch(r"[ -~]+", value):
                raise ValueError(f"{name} must be printable ASCII")
        return {_EXTENSIONS.get(name.lower(), name): value for name, value in extensions.items()}

    @field_validator("kafka")
    @classmethod
    def _are_addresses(cls, brokers: str | None) -> str | None:
        if not brokers:
            return None
        addresses = [address.strip() for address in brokers.split(",")]
        for address in addresses:
            match = _ADDRESS.fullmatch(address)
            if match is None or int(match[2] or 0) > 65535:
                raise ValueError("must be HOST:PORT, or several with commas between")
        return ",".join(addresses)

    @model_validator(mode="after")
    def _can_sign_in(self) -> Self:
        named = self.kafka_username is not None and self.kafka_password is not None
        if self.kafka_token_extensions and self.kafka_sasl != "OAUTHBEARER":
            raise ValueError("kafka_token_extensions need kafka_sasl OAUTHBEARER")
        if self.kafka_sasl == "AWS_MSK_IAM":
            if self.kafka and self.aws_region is None:
                raise ValueError("AWS_MSK_IAM needs kafka_aws_region, such as eu-west-1")
        elif self.kafka_sasl == "OAUTHBEARER":
            if not (self.kafka_token_file or (self.kafka_token_url and named)):
                raise ValueError(
                    "OAUTHBEARER needs kafka_token_file, "
                    "or kafka_token_url with kafka_username and kafka_password"
                )
        elif self.kafka_sasl is not None and not named:
            raise ValueError(f"{self.kafka_sasl} needs kafka_username and kafka_password")
        elif self.kafka_sasl is None and (
            self.kafka_username or self.kafka_password or self.kafka_token_file
        ):
            raise ValueError("Kafka credentials need kafka_sasl, such as SCRAM-SHA-512")
        return self
