import pytest

from routestream.transport.kafka import connection


@pytest.fixture(autouse=True)
def quick_checks(monkeypatch):
    monkeypatch.setattr(connection, "CHECK_EVERY_S", 0.1)
    monkeypatch.setattr(connection, "CHECK_OFFSETS_EVERY_S", 0.2)


@pytest.fixture
def access(local_broker, topic_prefix):
    """Makes the settings for one of the local broker's guarded listeners."""
    if "SASL" not in local_broker.ports:
        pytest.skip("the broker's certificate needs openssl")

    def settings(listener="SASL", **changes):
        return {
            "kafka": f"127.0.0.1:{local_broker.ports[listener]}",
            "topic_prefix": topic_prefix,
            "kafka_ca_file": local_broker.folder / "broker.crt",
        } | changes

    return settings
