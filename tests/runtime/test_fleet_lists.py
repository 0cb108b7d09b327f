"""Fleets that wait for their configuration are listed, and a removed fleet leaves nothing."""

import sqlite3
from contextlib import closing

from routestream.runtime import Settings
from routestream.transport.database import FILE_NAME, Database
from routestream.transport.interface import STATE
from tests.broker.topics import records_of
from tests.broker.waiting import until
from tests.runtime.events import (
    fix,
    fleet,
    metric,
    models,
    of_type,
    order,
    play,
    signal,
    states,
    van,
)


async def stored_keys(folder, on_kafka):
    if on_kafka:
        state = {r.key.decode(): r.value for r in await records_of(Settings(**on_kafka), STATE)}
    else:
        database = Database(folder)
        state = database.state()
        database.close()
    return [key for key, value in state.items() if value is not None]


def refresh(runtime):
    runtime.metrics.refresh(runtime.local_fleets(), {}, ready=True)


async def test_a_mistyped_fleet_is_listed_until_it_is_configured_or_removed(running, either):
    async with running(**either) as runtime:
        await play(runtime, order("a", "nroth"), van(fleet_id="nroth"), fix("stranger", "late"))
        assert runtime.unconfigured_fleets() == {"late": 1, "nroth": 2}
    async with running(**either) as runtime:
        await until(lambda: runtime.unconfigured_fleets() == {"late": 1, "nroth": 2})
        refresh(runtime)
        assert metric(runtime, "unconfigured_fleets") == 2
        await play(runtime, fleet("late"), signal("fleet.removed", "nroth"))
        assert (runtime.unconfigured_fleets(), runtime.fleet_ids()) == ({}, ["late"])


async def test_a_removed_fleet_leaves_no_state_route_or_metric(running, either, tmp_path):
    async with running(**either, max_fleets=1) as runtime:
        await play(
            runtime, fleet("old", time=0), van(fleet_id="old"), order("a", "old", event_id="1")
        )
        refresh(runtime)
        assert metric(runtime, "vehicles", fleet="old") == 1
        outputs = await play(runtime, signal("fleet.removed", "old"))
        assert states(outputs) == {"a": "cancelled"}
        assert not of_type("route.updated", outputs)[-1].stops
        refresh(runtime)
        samples = (s for family in runtime.metrics.registry.collect() for s in family.samples)
        assert [s.name for s in samples if s.labels.get("fleet") == "old"] == []
        await play(runtime, fleet("new"))
        assert runtime.fleet_ids() == ["new"]
    assert [key for key in await stored_keys(tmp_path, either) if "old" in key] == []


async def test_a_fleet_removed_and_configured_in_one_commit_starts_afresh(running):
    async with running(clock="wall") as runtime:
        await play(runtime, fleet(), van(), order("a"))
        await play(runtime, signal("fleet.removed"), fleet(), van("other"), order("b"))
    async with running(clock="wall") as runtime, runtime.read("default") as live:
        assert runtime.fleet_ids() == ["default"]
        assert (live.status("a"), live.route("van")) == (None, None)
        assert live.status("b").vehicle_id == "other"


async def test_a_fleet_whose_state_is_damaged_can_be_removed(running, tmp_path):
    async with running() as runtime:
        await play(runtime, fleet(time=0), van())
    with closing(sqlite3.connect(tmp_path / FILE_NAME, isolation_level=None)) as db:
        db.execute("UPDATE state SET value = x'7b' WHERE key LIKE '%/config'")
    async with running() as runtime:
        outputs = await play(runtime, order("a"), signal("fleet.removed"))
        assert [output.reason for output in outputs] == ["internal_error"]
        assert runtime.fleet_ids() == []
    assert await stored_keys(tmp_path, {}) == ["cursor"]


async def test_an_order_that_overtook_the_removal_waits_for_the_next_fleet(running, held_search):
    async with running(clock="wall") as runtime:
        await play(runtime, fleet(time=1), van(time=1), order("old", time=1), order("new", time=3))
        await runtime.submit(models(signal("plan.requested", time=1)))
        await held_search.begun()
        await runtime.submit_and_wait(models(signal("fleet.removed", time=2)))
        held_search.release()
        assert await play(runtime) == []
        assert (runtime.fleet_ids(), runtime.unconfigured_fleets()) == ([], {"default": 1})
    async with running(clock="wall") as runtime:
        assert states(await play(runtime, fleet(), van())) == {"new": "assigned"}
