"""One behaviour, from both transports."""

import asyncio
import gc

import pytest

from routestream.transport.interface import STATE, Checkpoint, Entry, Message, Unavailable
from tests.broker.waiting import until
from tests.transport.logs import Log, acquired, take


@pytest.fixture(params=["embedded", "kafka"])
def log(request, tmp_path, topic_prefix):
    if request.param == "embedded":
        return Log(tmp_path)
    return Log(kafka=request.getfixturevalue("kafka"), topic_prefix=topic_prefix)


def entries(*values):
    return [Entry("north", value) for value in values]


async def test_appended_entries_wake_the_owner_and_come_in_order(log):
    async with log.opened() as transport:
        woken = asyncio.Event()
        owned = transport.acquire(0, woken.set)
        await owned.recover()
        woken.clear()
        await transport.append(entries(b"1", b"2"))
        written = await transport.append(entries(b"3"))
        await woken.wait()
        await until(lambda: owned.backlog() == 3)
        records = await take(owned, 3)
        assert owned.backlog() == 0
        await owned.close()

    assert [(r.key, r.value) for r in records] == [(b"north", b"%d" % n) for n in (1, 2, 3)]
    assert written == {0: records[-1].offset}


async def test_a_restart_finds_just_what_was_committed(log):
    async with log.opened() as transport, acquired(transport) as owned:
        assert owned.state == {}
        await transport.append(entries(b"applied", b"only taken"))
        first, _ = await take(owned, 2)
        await owned.commit(Checkpoint(state={"kept": b"old", "deleted": b"x"}))
        await owned.commit(
            Checkpoint(
                journal=entries(b"from ingest"),
                outputs=[Message("route-updates", "north/van", b"route")],
                state={"kept": b"new", "deleted": None, "é/\"'": b"odd key"},
                fleets=["north"],
                resume_at=first.offset + 1,
            )
        )
        await owned.maintain()

    async with log.opened() as transport, acquired(transport) as owned:
        assert owned.state == {"kept": b"new", "é/\"'": b"odd key"}
        assert [r.value for r in await take(owned, 2)] == [b"only taken", b"from ingest"]
        assert owned.resumed_at == first.offset + 1
        assert set(transport.fleets()) == {"north"}
    assert await log.outputs("route-updates") == [("north/van", b"route")]


async def test_a_new_owner_fences_the_one_before(log, caplog):
    async with log.opened() as transport, acquired(transport) as old, acquired(transport) as new:
        with pytest.raises(Unavailable):
            await old.commit(
                Checkpoint(outputs=[Message("plan-metrics", "f", b"old")], state={"by": b"old"})
            )
        await new.commit(Checkpoint(outputs=[Message("plan-metrics", "f", b"new")]))
        async with acquired(transport) as newest:
            assert newest.state == {}
    assert await log.outputs("plan-metrics") == [("f", b"new")]
    del old
    gc.collect()
    assert "never retrieved" not in caplog.text


async def test_a_record_of_the_stated_limit_is_kept(log):
    async with log.opened() as transport:
        value = b"x" * (transport.record_limit(STATE) - len("big"))
        async with acquired(transport) as owned:
            await owned.commit(Checkpoint(state={"big": value}))
        async with acquired(transport) as owned:
            assert owned.state == {"big": value}


async def test_a_long_journal_is_taken_in_parts(log):
    async with log.opened() as transport:
        await transport.append(entries(*[b"x" * 50_000] * 100))
        async with acquired(transport) as owned:
            part = await take(owned, 1)
            assert len(part) < 50
            assert owned.backlog() > 50
            rest = await take(owned, 100 - len(part))
    assert len({record.offset for record in part + rest}) == 100


async def test_a_lone_instance_is_assigned_every_partition_once_it_joins(log):
    async with log.opened() as transport:
        assert transport.assignment is None
        transport.join("http://127.0.0.1:1")
        assert await until(lambda: transport.assignment) == {0}


async def test_fleets_are_listed_as_waiting_then_configured_and_then_not_at_all(log):
    async with log.opened() as transport, acquired(transport) as owned:
        await owned.commit(Checkpoint(unconfigured={"north": 2, "nroth": 1}))
        await until(lambda: transport.unconfigured() == {"north": 2, "nroth": 1})
        await owned.commit(Checkpoint(fleets=["north", "south"], unconfigured={"north": 0}))
        await owned.commit(Checkpoint(removed_fleets=["south"]))
        await until(lambda: transport.unconfigured() == {"nroth": 1})
        await until(lambda: set(transport.fleets()) == {"north"})
    async with log.opened() as transport:
        assert set(transport.fleets()) == {"north"}
