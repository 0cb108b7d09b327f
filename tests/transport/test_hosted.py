"""A real broker that plays hosted clusters' rules (see `tests/broker/plugins`), and has ACLs."""

import asyncio
import os
import re
import ssl
import struct
import sys
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from confluent_kafka import admin as confluent
from structlog.testing import capture_logs

from routestream.transport.interface import (
    JOURNAL,
    STATE,
    Checkpoint,
    Entry,
    Message,
    Unavailable,
    Unusable,
)
from routestream.transport.kafka import transactions
from routestream.transport.kafka.cluster import Cluster
from routestream.transport.kafka.settings import KafkaSettings
from routestream.transport.kafka.topics import create_topics
from routestream_schemas import OUTPUT_TOPICS
from tests.broker.security import LIMITED_USER
from tests.broker.topics import admin_of, create, produce, records_of, settings_of
from tests.broker.waiting import until
from tests.transport.logs import Log, acquired, follow, take
from tests.transport.signing_in import commits_and_restores, refusal, signed_in, unsigned_token

MIB = 1024 * 1024
MANUAL = Path(__file__).parents[2] / "docs" / "kafka.md"


@pytest.mark.parametrize(
    ("service", "used"),
    [
        (
            "confluent",
            {"max.message.bytes": 8 * MIB, "segment.bytes": 50 * MIB, "segment.ms": 600_000},
        ),
        (
            "msk",
            {"max.message.bytes": 8 * MIB}
            | dict.fromkeys(
                ["segment.bytes", "segment.ms", "delete.retention.ms"], "the cluster's default"
            ),
        ),
    ],
)
async def test_topics_fall_back_to_what_the_cluster_allows(access, topic_prefix, service, used):
    prefix = f"{service}.{topic_prefix}"
    log = Log(**access(**signed_in("PLAIN"), topic_prefix=prefix))
    with capture_logs() as lines:
        async with log.opened() as transport:
            value = b"x" * (transport.record_limit(STATE) - len("big"))
            async with acquired(transport) as owned:
                await owned.commit(Checkpoint(state={"big": value}))
    warnings = [line for line in lines if line.get("topic") == prefix + STATE]
    assert {line["setting"]: line["used"] for line in warnings} == used
    assert all(line["cost"] for line in warnings)
    assert 7 * MIB < len(value) < 8 * MIB
    assert (await settings_of(log.settings, STATE))["cleanup.policy"] == "compact"
    assert (await settings_of(log.settings, JOURNAL))["retention.ms"] == "-1"


async def test_a_cluster_that_refuses_compaction_is_quoted(access):
    settings = KafkaSettings(**access(**signed_in("PLAIN"), topic_prefix="uncompacted."))
    async with admin_of(settings) as admin:
        with pytest.raises(Unavailable, match=r"cannot create .* Compaction is not offered"):
            await create_topics(Cluster(settings), admin)


async def test_confluents_extensions_go_with_the_token(access, tmp_path):
    file = tmp_path / "token"
    file.write_text(unsigned_token(scope="confluent"))
    settings = access(kafka_sasl="OAUTHBEARER", kafka_token_file=file)
    assert "cannot reach Kafka" in await refusal(settings)
    # As from environment variables, whose names have no case.
    extensions = {"logicalcluster": "lkc-test", "identitypoolid": "pool-test"}
    assert await commits_and_restores(settings | {"kafka_token_extensions": extensions})


@pytest.fixture
def made_up_aws(monkeypatch, tmp_path):
    """The signer finds these credentials or none, and asks no server for any."""
    for name in [name for name in os.environ if name.startswith(("AWS_", "BOTO_"))]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    for name in ("AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE", "BOTO_CONFIG"):
        monkeypatch.setenv(name, str(tmp_path / "none"))
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "MADEUPKEY")
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "made-up-secret")


@pytest.mark.usefixtures("made_up_aws")
async def test_msk_iam_signs_in_with_a_token_from_awss_signer(access, monkeypatch):
    settings = access(kafka_sasl="AWS_MSK_IAM", kafka_aws_region="eu-west-1")
    assert await commits_and_restores(settings)
    assert "is the token valid?" in await refusal(settings | {"kafka_aws_region": "us-east-1"})
    monkeypatch.delenv("AWS_SECRET_ACCESS_KEY")  # half a key pair, which ends the signer's search
    assert "no usable AWS credentials" in await refusal(settings)
    monkeypatch.setitem(sys.modules, "aws_msk_iam_sasl_signer", None)
    with pytest.raises(Unusable, match="`msk` extra"):
        Cluster(KafkaSettings(**settings))


@pytest.mark.parametrize("kind", ["kafka", "kafka-serverless"])
def test_msks_region_and_tls_follow_from_the_address(kind):
    address = f"b-1.example.c2.{kind}.eu-west-1.amazonaws.com:9098"
    settings = KafkaSettings(kafka=address, kafka_sasl="AWS_MSK_IAM")
    assert (settings.aws_region, settings.uses_tls) == ("eu-west-1", True)


async def test_a_ca_without_a_key_usage_is_trusted_under_python_3_13s_defaults(
    access, local_broker, monkeypatch
):
    def strict(*arguments, create=ssl.create_default_context, **options):
        context = create(*arguments, **options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    authority = local_broker.folder / "strimzi-ca.crt"
    port = local_broker.ports["STRIMZI"]
    with pytest.raises(ssl.SSLCertVerificationError, match="key usage"):
        await asyncio.open_connection("127.0.0.1", port, ssl=strict(cafile=authority))
    monkeypatch.setattr("aiokafka.helpers.create_default_context", strict)
    await Cluster(KafkaSettings(**access("STRIMZI", kafka_ca_file=authority))).reach()
    assert "certificate verify failed" in await refusal(access("STRIMZI"))


@asynccontextmanager
async def without_transactions(address):
    """Yield a proxy of a broker, whose list of APIs lacks InitProducerId."""

    async def frame(reader):
        return await reader.readexactly(int.from_bytes(await reader.readexactly(4)))

    async def relay(client, to_client):
        broker, to_broker = await asyncio.open_connection(*address.rsplit(":", 1))
        try:
            while True:
                request = await frame(client)
                to_broker.write(len(request).to_bytes(4) + request)
                answer = await frame(broker)
                if request[:2] == b"\0\x12":  # ApiVersions
                    count = int.from_bytes(answer[6:10])
                    apis = struct.iter_unpack(">h4s", answer[10 : 10 + 6 * count])
                    kept = b"".join(struct.pack(">h4s", *api) for api in apis if api[0] != 22)
                    answer = answer[:6] + (count - 1).to_bytes(4) + kept + answer[10 + 6 * count :]
                to_client.write(len(answer).to_bytes(4) + answer)
        except asyncio.IncompleteReadError:
            to_broker.close()
            to_client.close()

    async with await asyncio.start_server(relay, "127.0.0.1") as server:
        yield f"127.0.0.1:{server.sockets[0].getsockname()[1]}"


async def test_a_cluster_without_transactions_is_named_as_such(local_broker, topic_prefix):
    async with without_transactions(local_broker.address) as address:
        with pytest.raises(Unusable, match="this Kafka cluster has no transactions"):
            async with Log(kafka=address, topic_prefix=topic_prefix).opened():
                pass


def test_a_refused_or_missing_coordinator_is_explained():
    with pytest.raises(Unusable, match="has no transactions"):
        transactions.explain_failed_start(None, 42)
    with pytest.raises(Unavailable, match=r"transaction\.state\.log\.replication\.factor"):
        transactions.explain_failed_start(None, 15)


def documented_acls(prefix, feed):
    """Yield a binding for each operation in the manual's table."""
    kinds = {"Topic": "TOPIC", "Group": "GROUP", "Transactional id": "TRANSACTIONAL_ID"}
    table = MANUAL.read_text().partition("## ACLs")[2].partition("\n## ")[0]
    for kind, names, operations in re.findall(r"^\| (\w[\w ]*) \| (.+?) \| (.+?) \|", table, re.M):
        if kind not in kinds:
            continue
        for name in [prefix + name for name in re.findall(r"`(.+?)`", names)] or [feed]:
            for operation in operations.split(", "):
                yield confluent.AclBinding(
                    kinds[kind],
                    name.removesuffix("*"),
                    "PREFIXED" if name.endswith("*") else "LITERAL",
                    f"User:{LIMITED_USER}",
                    "*",
                    re.sub(r"(?<=.)(?=[A-Z])", "_", operation).upper(),
                    "ALLOW",
                )


async def grant(address, bindings):
    admin = confluent.AdminClient({"bootstrap.servers": address})
    for granted in admin.create_acls(list(bindings)).values():
        await asyncio.wrap_future(granted)


async def test_the_manuals_acls_are_enough_and_a_feed_without_any_stops_nothing(
    access, local_broker, topic_prefix
):
    operator = KafkaSettings(kafka=local_broker.address, topic_prefix=topic_prefix)
    log = Log(**access(**signed_in("PLAIN") | {"kafka_username": LIMITED_USER}))
    feed = await create(operator, "tracker")
    await produce(operator, "tracker", b"history")
    async with admin_of(log.settings) as admin:
        with pytest.raises(Unavailable, match="TopicAuthorizationFailed"):
            await create_topics(Cluster(log.settings), admin)

    acls = list(documented_acls(topic_prefix, feed))
    await grant(operator.kafka, (acl for acl in acls if acl.name != feed))
    async with log.opened([feed]) as transport, acquired(transport) as owned:
        transport.join("http://limited")
        assert await until(lambda: transport.assignment) == {0}
        await transport.append([Entry("f", b"applied")])
        (applied,) = await take(owned, 1)
        outputs = [Message(topic, "f", b"output") for topic in OUTPUT_TOPICS]
        await owned.commit(Checkpoint(outputs=outputs, resume_at=applied.offset + 1))
        await produce(operator, "customer-requests", b"order")
        assert await follow(owned, 1) == ([b"order"], [])
        assert await records_of(operator, JOURNAL) == []
        assert [(s.topic, s.reason) for s in transport.stalls()] == [(feed, "not_authorized")]

        await grant(operator.kafka, (acl for acl in acls if acl.name == feed))

        async def feed_is_read():
            await owned.maintain()
            return (feed, 0) in owned.lag()

        await until(feed_is_read)
        await produce(operator, "tracker", b"fix")
        assert await follow(owned, 1) == ([b"fix"], [])


async def test_a_feed_that_may_be_described_but_not_read_stops_nothing(
    access, local_broker, topic_prefix
):
    operator = KafkaSettings(kafka=local_broker.address, topic_prefix=topic_prefix)
    log = Log(**access(**signed_in("PLAIN") | {"kafka_username": LIMITED_USER}))
    feed = await create(operator, "tracker")
    acls = list(documented_acls(topic_prefix, feed))
    describe = ("TOPIC", feed, "LITERAL", f"User:{LIMITED_USER}", "*", "DESCRIBE", "ALLOW")
    await grant(
        operator.kafka, [confluent.AclBinding(*describe), *(a for a in acls if a.name != feed)]
    )
    async with log.opened([feed]) as transport, acquired(transport) as owned:
        await produce(operator, "tracker", b"fix")
        await produce(operator, "customer-requests", b"order")
        assert await follow(owned, 1) == ([b"order"], [])
        assert (await until(transport.stalls))[0].reason == "not_authorized"
        await grant(operator.kafka, (acl for acl in acls if acl.name == feed))
        assert await follow(owned, 1) == ([b"fix"], [])
