"""`backup` and `restore`, mostly of the release's day: it has every kind of state and backlog."""

import asyncio
import gzip
import io
import json
import random
import zlib
from contextlib import suppress

import pytest

from routestream.cli.app import main
from routestream.runtime import Runtime, Settings, Unusable
from routestream.runtime.backup import back_up, restore
from routestream.runtime.backup.contents import contents_of
from routestream.runtime.backup.file import read_backup, write_backup
from routestream.runtime.clients import KafkaClient
from routestream.transport.interface import JOURNAL, STATE, Checkpoint, Entry, Record, Unavailable
from routestream.transport.kafka import directory, store
from routestream.transport.kafka.reader import Ends
from routestream.transport.snapshot import (
    Contents,
    InputTopic,
    Snapshot,
    StateRecord,
    StoredPartition,
)
from tests.broker.topics import create, delete, produce, records_of
from tests.broker.waiting import until
from tests.faults.traffic import FLEETS, set_up
from tests.runtime.events import models, order
from tests.stored.day import embedded_day, kafka_day
from tests.stored.test_stored_day import assert_nothing_doubled, goes_on, opens_whole, published
from tests.transport.logs import Log, acquired, follow


def on_event_clock(**where):
    return Settings(clock="event", iterations=100, **where)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "day.backup"


@pytest.fixture
async def backed_up(file, tmp_path):
    where, _ = embedded_day(tmp_path / "old")
    await back_up(Settings(**where), file)
    return file


async def carries_on(where, before, *, from_kafka):
    """Run the restored day, and return all that its store has published."""
    async with Runtime(on_event_clock(**where)) as runtime:
        await runtime.wait_ready()
        await opens_whole(runtime, before)

        async def input_was_read():
            async with runtime.read("north/1") as north:
                return north.status("unread")

        if from_kafka:
            await until(input_was_read)
        await goes_on(runtime)
    return await published(Log(**where) if "kafka" in where else Log(where["data_dir"]))


@pytest.mark.parametrize("target", ["embedded", "kafka"])
@pytest.mark.parametrize("source", ["embedded", "kafka"])
def test_the_day_moves_between_transports(source, target, file, tmp_path, request, topic_prefix):
    kafka = request.getfixturevalue("kafka") if "kafka" in (source, target) else None
    new = {"data_dir": tmp_path / "new"}
    if target == "kafka":
        new = {"kafka": kafka, "topic_prefix": f"new-{topic_prefix}", "partitions": 3}

    async def move():
        from_kafka = source == "kafka"
        old, log = await kafka_day(kafka, topic_prefix) if from_kafka else embedded_day(tmp_path)
        before = await published(log)
        assert await back_up(Settings(**old), file) == (4, 2 + from_kafka)
        await restore(on_event_clock(**new), file)
        with pytest.raises(Unusable, match="is not empty"):
            await restore(on_event_clock(**new), file)
        assert_nothing_doubled(before + await carries_on(new, before, from_kafka=from_kafka))

    asyncio.run(move())


async def test_more_partitions_on_the_same_input_and_output_topics(file, kafka, topic_prefix):
    where, log = await kafka_day(kafka, topic_prefix)
    before = await published(log)
    inputs = len(await records_of(log.settings, "fleet-events"))
    await back_up(Settings(**where), file)
    for topic in (JOURNAL, STATE):
        await delete(log.settings, topic)
    where["partitions"] = 5
    await restore(Settings(**where), file)
    assert_nothing_doubled(await carries_on(where, before, from_kafka=True))
    assert len(await records_of(log.settings, "fleet-events")) == inputs


async def test_a_backup_of_a_busy_service_holds_each_event_once(
    file, kafka, topic_prefix, monkeypatch
):
    settings = Settings(kafka=kafka, topic_prefix=topic_prefix, partitions=2)
    sent = []

    class BusyEnds(Ends):
        """Lets the service take and apply more orders before each step of the backup."""

        async def of(self, partitions):
            orders = [order(f"r{len(sent) + n}", name) for n, name in enumerate(FLEETS)]
            sent.extend(message["request_id"] for message in orders)
            await client.send(models(*orders), by_topic=True)
            await client.settled()
            return await super().of(partitions)

    monkeypatch.setattr(store, "Ends", BusyEnds)
    async with Runtime(settings) as runtime, KafkaClient(settings) as client:
        await runtime.wait_ready()
        await client.send(models(*set_up(period_s=600)))
        await back_up(settings, file)

    contents = read_backup(file)
    applied = [key.rpartition("/")[2] for _, key, _ in contents.state if "/request/" in key]
    items = [item for entry in contents.journal for item, _ in json.loads(entry.value)["items"]]
    unread = [json.loads(record.value) for topic in contents.inputs for record in topic.unread]
    assert applied
    assert items
    assert unread
    assert sorted(applied + [event["request_id"] for event in items + unread]) == sorted(sent)


def test_a_journal_record_that_is_half_applied_keeps_its_other_half():
    def record(offset, *names):
        items = [[{"request_id": name}, None] for name in names]
        value = json.dumps({"format": 1, "taken_at": 1.5, "items": items}).encode()
        return Record(JOURNAL, 0, offset, value, b"f")

    state = {"cursor": b'{"format":1,"applied":{"f":[5,0]}}', "receipts/0": b"[]"}
    journal = [record(4, "a"), record(5, "b", "c"), Record(JOURNAL, 0, 6, b"damaged", b"f")]
    contents = contents_of(Snapshot([StoredPartition(state, journal)], [], []))
    half, damaged = contents.journal
    assert json.loads(half.value)["items"] == [[{"request_id": "c"}, None]]
    assert (damaged.value, contents.state) == (b"damaged", [])


async def test_feeds_go_on_where_they_were(file, kafka, topic_prefix):
    old = Log(kafka=kafka, topic_prefix=topic_prefix)
    feed, cursor = await create(old.settings, "tracker"), b'{"fleet_id":"north","cursor":"7"}'
    async with old.opened([feed]) as transport, acquired(transport) as owned:
        await produce(old.settings, "tracker", b"read")
        await follow(owned, 1)
        await owned.commit(Checkpoint(state={"poll/vendor": cursor}))
    await produce(old.settings, "tracker", b"unread")
    await back_up(Settings(kafka=kafka, topic_prefix=topic_prefix), file)

    where = {"kafka": kafka, "topic_prefix": f"new-{topic_prefix}", "partitions": 4}
    await restore(Settings(**where), file)
    async with Log(**where).opened([feed]) as transport:
        async with acquired(transport) as owned:
            assert await follow(owned, 1) == ([b"unread"], [])
        assert transport.partition_of("north") != 0
        async with acquired(transport, transport.partition_of("north")) as owned:
            assert owned.state == {"poll/vendor": cursor}


async def test_a_restore_on_kafka_is_refused_or_undone_whole(
    backed_up, kafka, topic_prefix, monkeypatch
):
    log, where = Log(kafka=kafka, topic_prefix=topic_prefix), {"topic_prefix": topic_prefix}
    async with log.opened() as transport, acquired(transport):
        transport.join(None)
        await until(lambda: transport.assignment)
        with pytest.raises(Unusable, match="stop every instance first"):
            await restore(Settings(kafka=kafka, **where), backed_up)
    with pytest.raises(Unusable, match="exists with 1 partitions, not 2"):
        await restore(Settings(kafka=kafka, partitions=2, **where), backed_up)

    with monkeypatch.context() as patch:
        patch.setattr(directory, "records_of", lambda _: 1 / 0)  # once the state is written
        with pytest.raises(Unavailable):
            await restore(Settings(kafka=kafka, **where), backed_up)
    assert [record.key for record in await records_of(log.settings, STATE)] == [b"position"]
    assert await restore(Settings(kafka=kafka, **where), backed_up) == (4, 2)


async def test_a_damaged_backup_changes_nothing(backed_up, tmp_path):
    whole, rng = backed_up.read_bytes(), random.Random(0)
    lines = gzip.decompress(whole).splitlines(keepends=True)
    damaged = [b"", b"{}\n", whole + b"x", whole + whole, whole[:-1]]
    for place in rng.sample(range(10, len(whole)), 40):  # gzip's first bytes hold only a date
        damaged += [whole[:place], whole[:place] + bytes([whole[place] ^ 16]) + whole[place + 1 :]]
    for edited in (lines[:-1], lines[:5] + lines[6:], [*lines[:5], b"[]\n", *lines[5:]]):
        damaged.append(gzip.compress(b"".join(edited)))
    for data in damaged:
        with suppress(OSError, EOFError, zlib.error):
            if gzip.decompress(data) == b"".join(lines):
                continue  # the flipped bit points at another copy of the same text
        backed_up.write_bytes(data)
        with pytest.raises(Unusable, match="damaged"):
            await restore(Settings(data_dir=tmp_path / "new"), backed_up)
    assert not (tmp_path / "new").exists()


def test_the_file_keeps_any_bytes(file):
    unread = [Record("t", 1, 7, b"\0\xff", None, (), 1.5)]
    contents = Contents(
        [StateRecord("é/\n", "fleet/x", b"\xff\n")],
        [Entry("f", b"")],
        ["é/\n"],
        [InputTopic("t", "fleet-events", "id", {1: 7}, unread)],
    )
    write_backup(file, contents)
    assert read_backup(file) == contents
    assert file.stat().st_mode & 0o077 == 0


async def test_a_running_embedded_service_can_be_backed_up_but_not_restored_into(
    backed_up, tmp_path
):
    settings = Settings(data_dir=tmp_path / "running")
    async with Runtime(settings):
        assert await back_up(settings, tmp_path / "empty.backup") == (0, 0)
        with pytest.raises(Unusable, match="in use by another routestream"):
            await restore(settings, backed_up)
    assert await restore(settings, backed_up) == (4, 2)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("backup new.backup --data-dir nowhere", "holds no routestream data"),
        ("backup old/routestream.sqlite3 --data-dir old", "is not a backup, so it is left alone"),
        ("backup nowhere/new.backup --data-dir old", "does not exist"),
        ("backup new.backup --data-dir old --kafka 127.0.0.1:1", "not both"),
        ("restore missing.backup", "no such file"),
        ("restore day.backup --partitions 3", "--partitions needs --kafka"),
        ("restore day.backup --data-dir old", "is not empty"),
        ("restore later.backup", "newer routestream"),
    ],
)
def test_the_commands_name_what_is_wrong(tmp_path, monkeypatch, capsys, line, cause):
    monkeypatch.chdir(tmp_path)
    embedded_day(tmp_path / "old")
    (tmp_path / "later.backup").write_bytes(gzip.compress(b'["routestream-backup",9,2]\n'))
    assert main(["backup", "day.backup", "--data-dir", "old"]) == 0
    assert "backed up 4 fleets and 2 waiting events from old" in capsys.readouterr().err
    assert main(line.split()) == 2
    assert cause in capsys.readouterr().err


def test_a_backup_goes_through_a_pipe(tmp_path, monkeypatch, capsysbinary):
    embedded_day(tmp_path / "old")
    assert main(["backup", "-", "--data-dir", str(tmp_path / "old")]) == 0
    piped = io.BytesIO(capsysbinary.readouterr().out)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(piped))
    assert main(["restore", "-", "--data-dir", str(tmp_path / "new")]) == 0
    assert b"restored 4 fleets" in capsysbinary.readouterr().err
