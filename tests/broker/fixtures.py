"""Fixtures that give tests a real Apache Kafka 4 broker."""

import os
import shutil
import uuid

import pytest

from tests.broker.jars import missing_tool
from tests.broker.local import LocalBroker, LocalCluster
from tests.broker.security import secured

# Confluent Platform 8 is Apache Kafka 4. Testcontainers calls scripts that only this image has.
IMAGE = "confluentinc/cp-kafka:8.0.0"


@pytest.fixture(scope="session")
def kafka(request):
    """The address of a broker that all tests share. Keep apart with `topic_prefix`."""
    if address := os.environ.get("ROUTESTREAM_TEST_KAFKA"):
        yield address
    elif _docker_runs():
        with _container() as container:
            yield container.get_bootstrap_server()
    elif tool := missing_tool():
        pytest.skip(f"no Kafka broker: set ROUTESTREAM_TEST_KAFKA, run Docker, or install {tool}")
    else:
        yield request.getfixturevalue("local_broker").address


@pytest.fixture(scope="session")
def local_broker(tmp_path_factory):
    """A broker that a test may kill, if it starts it again. It has the listeners of `secured`."""
    if tool := missing_tool():
        pytest.skip(f"this test starts its own Kafka broker, which needs {tool}")
    folder = tmp_path_factory.mktemp("kafka")
    with LocalBroker(folder, **(secured(folder) if shutil.which("openssl") else {})) as broker:
        yield broker


@pytest.fixture
def three_brokers(tmp_path):
    """A cluster for one test, which may freeze or kill its brokers."""
    if tool := missing_tool():
        pytest.skip(f"this test starts its own Kafka brokers, which need {tool}")
    # The frozen broker may be the controller. By default the others would wait 30 s for it to give
    # them their first producer ids, and no client can write until then.
    with LocalCluster(tmp_path / "kafka", {"controller.socket.timeout.ms": 5000}) as cluster:
        yield cluster


@pytest.fixture
def topic_prefix():
    return f"test-{uuid.uuid4().hex[:8]}."


def _docker_runs():
    import docker

    try:
        client = docker.from_env(timeout=5)
        try:
            return client.ping()
        finally:
            client.close()
    except docker.errors.DockerException, OSError:
        return False


def _container():
    from testcontainers.community.kafka import KafkaContainer

    return (
        KafkaContainer(IMAGE)
        .with_kraft()
        .with_env("KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR", "1")
        .with_env("KAFKA_TRANSACTION_STATE_LOG_MIN_ISR", "1")
        .with_env("KAFKA_GROUP_MIN_SESSION_TIMEOUT_MS", "1000")
        .with_env("KAFKA_LOG_CLEANER_BACKOFF_MS", "200")
    )
