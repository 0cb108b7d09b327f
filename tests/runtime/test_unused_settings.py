import os

import pytest

from routestream.cli.settings import ServiceSettings
from routestream.runtime import unused_settings
from routestream.runtime.unused_settings import warn_of_unknown_variables


@pytest.fixture
def warnings(monkeypatch):
    class Log(list):
        warning = list.append

    for name in [name for name in os.environ if name.startswith("ROUTESTREAM_")]:
        if not name.startswith("ROUTESTREAM_TEST_"):
            monkeypatch.delenv(name)
    monkeypatch.setattr(unused_settings, "log", log := Log())
    return log


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("KAFAK", "KAFKA"),
        ("KAFKA_PASWORD", "KAFKA_PASSWORD"),
        ("LIMITS_VEHICLES", "LIMITS__VEHICLES"),
        ("FEED__PHONES__SECRET", "FEEDS__PHONES__SECRET"),
        ("CACHEDIR", "CACHE_DIR"),
    ],
)
def test_a_misspelt_variable_is_named_without_its_value(warnings, monkeypatch, name, meant):
    monkeypatch.setenv(f"ROUTESTREAM_{name}", "hunter2")
    warn_of_unknown_variables(ServiceSettings)
    assert warnings == [
        f"ROUTESTREAM_{name} is not a setting, and is ignored; did you mean ROUTESTREAM_{meant}?"
    ]


def test_kubernetes_variables_and_our_own_are_no_mistake(warnings, monkeypatch):
    of_a_service = {
        "SERVICE_HOST": "10.0.0.1",
        "SERVICE_PORT": "8080",
        "SERVICE_PORT_HTTP": "8080",
        "PORT": "tcp://10.0.0.1:8080",
        "PORT_8080_TCP": "tcp://10.0.0.1:8080",
        "PORT_8080_TCP_PROTO": "tcp",
        "PORT_8080_TCP_PORT": "8080",
        "PORT_8080_TCP_ADDR": "10.0.0.1",
    }
    for service in ("ROUTESTREAM", "ROUTESTREAM_KAFKA_BOOTSTRAP"):
        for name, value in of_a_service.items():
            monkeypatch.setenv(f"{service}_{name}", value)
    for name in ("CONFIG", "CACHE_DIR", "TEST_DAYS", "TOKEN", "ACCESS__TOKENS", "max_fleets"):
        monkeypatch.setenv(f"ROUTESTREAM_{name}", "1")
    warn_of_unknown_variables(ServiceSettings)
    assert warnings == []


async def test_partitions_without_kafka(warnings, running):
    async with running():
        assert warnings == []
    async with running(partitions=4):
        (warning,) = warnings
    assert warning.startswith("--partitions is ignored without --kafka")


async def test_a_data_folder_and_another_count_on_kafka(warnings, running, on_kafka):
    async with running(**on_kafka):
        (warning,) = warnings
    assert warning.startswith("--data-dir is ignored with --kafka")
    async with running(**on_kafka | {"partitions": 3}):
        assert "--partitions 3 is ignored: the topics already exist, with 1" in warnings[-1]
