"""The alert rules and the dashboard, against a real Prometheus."""

import asyncio
import json
import re
import shutil
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest
import yaml

from routestream.runtime import Settings
from routestream.transport.interface import STATE
from routestream.transport.kafka import connection, transactions
from tests.broker.raw import hang_transaction
from tests.broker.topics import expire, produce
from tests.feeds.vendors import SamsaraServer
from tests.web.events import MARKUP, MORNING, event, fleet, near, order, small_day, van
from tests.web.serving import Served, eventually

ROOT = Path(__file__).parents[2]
RULES = ROOT / "deploy/prometheus"
ALERTS = yaml.safe_load((RULES / "alerts.yml").read_text())["groups"][0]["rules"]
DASHBOARD = json.loads((ROOT / "deploy/grafana/dashboards/routestream.json").read_text())
TOKEN = "trial-prometheus-token"

pytestmark = pytest.mark.skipif(
    not (shutil.which("prometheus") and shutil.which("promtool")), reason="install prometheus"
)


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    tokens = [{"secret": TOKEN, "scope": "write"}]
    folder = tmp_path_factory.mktemp("data")
    with (
        SamsaraServer() as vendor,
        Served(folder, access={"tokens": tokens}, feeds=refused_feed(vendor)) as service,
    ):
        service.client.headers["Authorization"] = f"Bearer {TOKEN}"
        service.given(*small_day(), order("heavy", kg=500), fleet(fleet_id=MARKUP))
        service.given(order(fleet_id="mistyped"), *silent_van("quiet"))
        work(service, 0)
        yield service


def refused_feed(vendor):
    return {"vans": vendor.settings(api_token="wrong", interval_s=0.05)}


def silent_van(fleet_id):
    """It sets off, and is not heard again long after it should have arrived."""
    yield from (fleet(fleet_id=fleet_id, period_s=3600), van(fleet_id=fleet_id))
    yield order(location=near(0.5), fleet_id=fleet_id)
    yield event("vehicle.departed", vehicle_id="van-1", fleet_id=fleet_id)
    yield event("clock.advanced", MORNING + 3 * 3600, fleet_id=fleet_id)


def work(service, step):
    """Give every rate and histogram something to show."""
    now = MORNING + step
    events = [
        order(f"step-{step}", near(step / 1e4), kg=0, time=now),
        event("vehicle.position", now, vehicle_id="van-1", location=near(0, 0)),
        event("plan.requested", now),
        van(capacty={}),
    ]
    assert service.client.post("/v1/events", json=events).json()["accepted"] == 3
    service.settle()


@contextmanager
def prometheus(service, folder):
    """A Prometheus on the shipped configuration, pointed at `service`, and in a hurry."""
    config = yaml.safe_load((RULES / "prometheus.yml").read_text())
    config["global"] |= {"scrape_interval": "200ms", "evaluation_interval": "200ms"}
    config["rule_files"] = [str(RULES / name) for name in config["rule_files"]]
    config["scrape_configs"][0]["scrape_timeout"] = "200ms"
    config["scrape_configs"][0]["static_configs"] = [{"targets": [service.url.split("/")[2]]}]
    (folder / "prometheus.yml").write_text(yaml.safe_dump(config))
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    command = ["prometheus", "--config.file=prometheus.yml", "--storage.tsdb.path=data"]
    process = subprocess.Popen([*command, f"--web.listen-address={address}"], cwd=folder)
    try:
        with httpx.Client(base_url=f"http://{address}/api/v1", trust_env=False) as client:
            yield client
    finally:
        process.kill()
        process.wait()


def has_data(client, query):
    query = query.replace("$fleet", ".+").replace("$__rate_interval", "1m")
    try:
        response = client.get("/query", params={"query": query})
    except httpx.TransportError:
        return False
    assert response.status_code in (200, 503), response.text
    series = response.json()["data"]["result"] if response.is_success else []
    return any(each["value"][1] != "NaN" for each in series)


def raised(client):
    """The alerts whose condition holds. The unit tests cover how long it must."""
    return {
        alert["labels"]["alertname"] for alert in client.get("/alerts").json()["data"]["alerts"]
    }


def test_every_dashboard_query_returns_data_and_troubles_raise_alerts(service, tmp_path):
    queries = {t["expr"] for panel in DASHBOARD["panels"] for t in panel.get("targets", [])}
    queries.add(re.match(r"label_values\((\w+)", DASHBOARD["templating"]["list"][1]["query"])[1])
    assert len(queries) > 30
    with prometheus(service, tmp_path) as client:
        eventually(lambda: has_data(client, "up == 1"))
        for step in range(1, 200):
            work(service, step)
            queries = {query for query in queries if not has_data(client, query)}
            if not queries:
                break
        assert queries == set()
        assert not has_data(client, "routestream_no_such_metric")
        assert has_data(client, 'routestream_unassigned_requests{reason="capacity"} == 1')
        assert MARKUP in client.get("/label/fleet/values").json()["data"]
        troubles = {"FeedDown", "FleetNotConfigured", "VehiclesSilent", "RequestsUnassigned"}
        eventually(lambda: {f"Routestream{name}" for name in troubles} <= raised(client))
        assert not [name for name in raised(client) if re.search("Stalled|Skipped|Topic", name)]


def test_lost_input_and_a_hanging_transaction_raise_alerts(
    local_broker, topic_prefix, tmp_path, monkeypatch
):
    monkeypatch.setattr(transactions, "OWN_PATIENCE_S", 1)
    monkeypatch.setattr(connection, "CHECK_OFFSETS_EVERY_S", 0.2)
    on_kafka = {"kafka": local_broker.address, "topic_prefix": topic_prefix}
    settings = Settings(**on_kafka)
    with Served(tmp_path, **on_kafka) as service:
        service.given(fleet())
    asyncio.run(produce(settings, "customer-requests", b"never read", b"nor this"))
    asyncio.run(expire(settings, "customer-requests", before=2))
    with Served(tmp_path, **on_kafka) as service:
        counted = 'skipped_records_total{reason="expired",topic="customer-requests"} 2'
        eventually(lambda: counted in service.client.get("/metrics").text)
        with prometheus(service, tmp_path) as client:
            asyncio.run(hang_transaction(settings, STATE))
            eventually(lambda: has_data(client, "routestream_ready == 0"))
            assert "kafka-transactions.sh" in service.client.get("/readyz").text
            troubles = {"RoutestreamInputSkipped", "RoutestreamHangingTransaction"}
            eventually(lambda: troubles <= raised(client))


def test_the_alerts_pass_their_unit_tests():
    subprocess.run(["promtool", "test", "rules", "alerts_test.yml"], cwd=RULES, check=True)


def test_every_alert_has_advice_a_unit_test_and_real_metrics(service):
    tested = {
        test["name"] for test in yaml.safe_load((RULES / "alerts_test.yml").read_text())["tests"]
    }
    text = service.client.get("/metrics").text
    exposed = set(re.findall(r"^(?:# TYPE )?(routestream_\w+)", text, re.M))
    for alert in ALERTS:
        assert alert["annotations"]["advice"]
        assert alert["alert"] in tested
        assert set(re.findall(r"routestream_\w+", alert["expr"])) <= exposed


def test_the_metrics_follow_the_conventions_and_are_documented(service):
    text = service.client.get("/metrics").text
    subprocess.run(["promtool", "check", "metrics"], input=text, text=True, check=True)
    names = re.findall(r"^# TYPE (\S+)", text, re.M)
    assert all(name.startswith("routestream_") for name in names)
    manual = (ROOT / "docs/monitoring.md").read_text()
    ours = {name.removeprefix("routestream_") for name in names if "_process_" not in name}
    assert {name for name in ours if f"`{name}`" not in manual} == set()
    assert [alert["alert"] for alert in ALERTS if alert["alert"] not in manual] == []


def test_a_sender_cannot_invent_label_values(service):
    service.client.post("/v1/events", json={"type": "invented", "fleet_id": "invented"})
    service.settle()
    assert "invented" not in service.client.get("/metrics").text
