"""Makes the clients of one Kafka cluster, and turns their failures into one error."""

import asyncio
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer
from aiokafka.errors import KafkaError
from aiokafka.helpers import create_ssl_context

from routestream.transport.interface import MAX_RECORD_BYTES, Unavailable, Unusable
from routestream.transport.kafka.admin import Admin
from routestream.transport.kafka.bootstrap import Bootstrap, NoAnswer
from routestream.transport.kafka.client import with_failover
from routestream.transport.kafka.settings import KafkaSettings
from routestream.transport.kafka.tokens import MskTokens, Tokens

# aiokafka retries for ever, so every exchange gets a deadline of ours.
DEADLINE_S = 15
RECORD_OVERHEAD_BYTES = 1024


class Cluster:
    """The names, addresses and credentials that all clients of one service share."""

    def __init__(self, settings: KafkaSettings) -> None:
        self.settings = settings
        self.group = self.name("routestream")
        self._bootstrap = Bootstrap(settings.kafka or "", _access(settings))
        self._common = {"client_id": "routestream", "retry_backoff_ms": 50}

    def name(self, topic: str) -> str:
        """Return the full name of one of the service's topics."""
        return self.settings.topic_prefix + topic

    def admin(self) -> Admin:
        """Return an admin client, not yet started."""
        return with_failover(Admin(**self._common), self._bootstrap)

    def producer(
        self, transactional_id: str | None = None, timeout_s: float = DEADLINE_S
    ) -> AIOKafkaProducer:
        """Return an idempotent producer, not yet started. `timeout_s` bounds a transaction."""
        producer = AIOKafkaProducer(
            **self._common,
            enable_idempotence=True,
            transactional_id=transactional_id,
            transaction_timeout_ms=int(timeout_s * 1000),
            max_batch_size=512 * 1024,
            max_request_size=MAX_RECORD_BYTES + RECORD_OVERHEAD_BYTES,
        )
        return with_failover(producer, self._bootstrap)

    def consumer(self, **options: Any) -> AIOKafkaConsumer:
        """Return a `read_committed` consumer, not yet started."""
        defaults = {"isolation_level": "read_committed", "auto_offset_reset": "earliest"}
        consumer = AIOKafkaConsumer(**self._common, **defaults | options, enable_auto_commit=False)
        return with_failover(consumer, self._bootstrap)

    async def reach(self) -> frozenset[int]:
        """Return the keys of the APIs that a broker offers, or raise `Unavailable` with causes."""
        try:
            return (await self._bootstrap.greet()).api_keys
        except NoAnswer as error:
            raise Unavailable(
                f"cannot reach Kafka at {error.causes} "
                "(check the address, and the TLS and SASL settings)"
            ) from None


@asynccontextmanager
async def failing_as(work: str, seconds: float | None = DEADLINE_S) -> AsyncIterator[None]:
    """Give `work` a deadline, and raise `Unavailable` for whatever Kafka makes go wrong in it."""
    try:
        async with asyncio.timeout(seconds):
            yield
    except TimeoutError:
        raise Unavailable(f"{work}: no answer in time") from None
    except asyncio.CancelledError:
        task = asyncio.current_task()
        if task is None or task.cancelling():
            raise
        # Nobody cancelled this task: a future inside a closed client was.
        raise Unavailable(f"{work}: the connection was closed") from None
    except Unavailable, Unusable:
        raise
    except Exception as error:  # not only KafkaError: a dead client fails in many ways
        cause = error.__cause__ if type(error) is KafkaError and error.__cause__ else error
        raise Unavailable(f"{work}: {str(cause) or type(cause).__name__}") from error


def _access(settings: KafkaSettings) -> dict[str, Any]:
    protocol = "SSL" if settings.uses_tls else "PLAINTEXT"
    access: dict[str, Any] = {"security_protocol": protocol}
    if settings.uses_tls:
        access["ssl_context"] = _tls(settings)
    if settings.kafka_sasl:
        access |= {"security_protocol": f"SASL_{protocol}", "sasl_mechanism": settings.kafka_sasl}
    if settings.kafka_sasl == "AWS_MSK_IAM":
        access["sasl_mechanism"] = "OAUTHBEARER"
        access["sasl_oauth_token_provider"] = MskTokens(settings)
    elif settings.kafka_sasl == "OAUTHBEARER":
        access["sasl_oauth_token_provider"] = Tokens(settings)
    elif settings.kafka_password is not None:
        access["sasl_plain_username"] = settings.kafka_username
        access["sasl_plain_password"] = settings.kafka_password.get_secret_value()
    return access


def _tls(settings: KafkaSettings) -> ssl.SSLContext:
    password = settings.kafka_key_password
    try:
        context: ssl.SSLContext = create_ssl_context(
            cafile=settings.kafka_ca_file,
            certfile=settings.kafka_cert_file,
            keyfile=settings.kafka_key_file,
            password=password.get_secret_value() if password else "",
        )
    except OSError as error:
        names = ("kafka_ca_file", "kafka_cert_file", "kafka_key_file")
        files = ", ".join(f"{name} {path}" for name in names if (path := getattr(settings, name)))
        raise Unusable(f"cannot load {files}: {error}") from None
    # From Python 3.13 this flag is on, and refuses CAs without a key usage, as Strimzi's can be.
    # The chain, the dates and the host name are still verified.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context
