"""`serve`, `send` and `watch` as a user runs them."""

import asyncio
import json
import socket
import sys

import pytest

from routestream.cli.app import main
from tests.broker.local import free_port
from tests.faults.instance import SERVE, Instance
from tests.runtime.events import fleet, order, van

TOKEN = "0123456789abcdef"


@pytest.fixture(autouse=True)
def logging_left_alone(monkeypatch):
    """The commands would set it up for the whole test process."""
    for module in ("serve", "connecting"):
        monkeypatch.setattr(f"routestream.cli.{module}.configure_logging", lambda *_: None)


@pytest.fixture
def events(tmp_path):
    """A file as Windows PowerShell writes it, with one bad line."""
    lines = [json.dumps(m) for m in (fleet(), van(), order("a", windws=[]), order("é\u2028"))]
    path = tmp_path / "events.jsonl"
    path.write_text("\r\n".join(lines), "utf-16")
    return path


async def run(*arguments):
    return await asyncio.to_thread(main, [str(argument) for argument in arguments])


async def check_waiting(folder, capsys, access):
    """Only the fleet can tell that a depot is unknown, so only `--wait` reports it."""
    path = folder / "more.json"
    path.write_text(json.dumps([order("b", event_id="once"), order("c", depot_id="nowhere")]))
    assert await run("send", path, "--wait", *access) == 2
    errors = capsys.readouterr().err
    assert "more.json line 2: depot_id" in errors
    assert "sent 1 event: 1 applied" in errors
    path.write_text(json.dumps(order("b", event_id="once")))
    assert await run("send", path, "--wait", *access) == 0
    assert "1 duplicate" in capsys.readouterr().err


async def test_over_http(tmp_path, events, capsys):
    tokens = json.dumps([{"secret": TOKEN, "scope": "write"}])
    service = Instance(tmp_path, data_dir=tmp_path / "data", access__tokens=tokens)
    access = ["--url", service.url, "--token", TOKEN]
    try:
        await service.ready()
        watcher = await asyncio.create_subprocess_exec(
            *(sys.executable, *SERVE[:2], "watch", "request-status", "--count", "1", *access),
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.PIPE,
        )
        assert b"watching" in await watcher.stderr.readline()

        assert await run("send", events, "--url", service.url) == 1
        assert "answered 401" in capsys.readouterr().err
        assert await run("send", events, *access) == 2
        errors = capsys.readouterr().err
        assert "events.jsonl line 3: windws: unknown field" in errors
        assert "sent 3 events" in errors

        printed, _ = await watcher.communicate()
        assert (json.loads(printed)["request_id"], watcher.returncode) == ("é\u2028", 0)
        folder = ["--data-dir", tmp_path / "data", "--from-start"]
        assert await run("watch", "route-updates", "--count", 1, *folder) == 0
        assert json.loads(capsys.readouterr().out)["added"] == ["é\u2028"]
        await check_waiting(tmp_path, capsys, access)
        assert await service.terminate() == 0
    finally:
        await service.close()
    assert TOKEN not in service.log_file.read_text()


async def test_over_kafka_events_may_be_sent_before_the_service_starts(
    tmp_path, events, capsys, kafka, topic_prefix, monkeypatch
):
    monkeypatch.setenv("ROUTESTREAM_PARTITIONS", "1")
    access = ["--kafka", kafka, "--topic-prefix", topic_prefix]
    assert await run("send", events, *access) == 2
    service = Instance(tmp_path, kafka=kafka, topic_prefix=topic_prefix)
    try:
        assert await run("watch", "request-status", "--from-start", "--count", 1, *access) == 0
        assert json.loads(capsys.readouterr().out)["state"] == "assigned"
        await check_waiting(tmp_path, capsys, access)
    finally:
        await service.close()


@pytest.mark.parametrize("flag", ["--url", "--kafka"])
def test_a_service_that_is_not_there_is_named(events, capsys, flag):
    address = f"127.0.0.1:{free_port()}"
    assert main(["send", str(events), flag, address]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("error: cannot reach")
    assert address in line


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("send missing.jsonl", "missing.jsonl: no such file"),
        ("send - --kafka a:1 --url b", "not both"),
        ("watch routes-updates", "did you mean 'route-updates'?"),
        ("watch --from-start", "needs --kafka or --data-dir"),
        ("watch --data-dir nowhere", "not the data folder of a routestream"),
        ("serve --partitions 0", "partitions: "),
        ("serve --config missing.toml", "missing.toml: no such file"),
        ("serve --host 0.0.0.0", "needs at least one bearer token"),
        ("serve --port {taken}", "in use"),
    ],
)
def test_bad_input_is_exit_2_with_its_cause(tmp_path, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as server:
        taken = server.getsockname()[1]
        monkeypatch.setenv("ROUTESTREAM_PORT", str(taken))
        assert main(arguments.format(taken=taken).split()) == 2
    assert cause in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []
