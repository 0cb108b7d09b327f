"""Each day's recording plays by itself."""

import json

import pytest

from routestream.dispatch import Fleet
from routestream.runtime import Runtime, Settings, Unusable
from routestream_schemas import decode
from tests.runtime.events import fleet, metric, models, order, play, signal, van

APPLIED = ("applied", None)
DAY_S = 86_400
MONDAY = 1_772_409_600


def replayed(path, fleet_id="default"):
    live = Fleet(fleet_id)
    for line in path.read_bytes().splitlines():
        live.apply(decode(line, event_clock=True))
    live.flush()
    return live


def names(folder):
    return sorted(path.name for path in folder.iterdir())


async def test_a_day_opens_with_what_was_left_and_survives_a_restart(running, tmp_path):
    settings = {"record_dir": tmp_path / "days", "record_timezone": "asia/tokyo", "record_days": 2}
    async with running(**settings) as runtime:
        await play(runtime, order("early", time=MONDAY), van())
        await play(runtime, fleet(time=MONDAY, period_s=DAY_S), order("gone"))
        assert replayed(tmp_path / "days/default/2026-03-02.jsonl").status("early").vehicle_id
        await play(runtime, signal("request.cancelled", request_id="gone"))
        await play(runtime, order("tuesday", time=MONDAY + 16 * 3600))
    tuesday = tmp_path / "days/default/2026-03-03.jsonl"
    async with running(**settings) as runtime:
        await play(runtime, order("restarted"))
        live = replayed(tuesday)
        assert {live.status(name).vehicle_id for name in ("early", "tuesday", "restarted")} == {
            "van"
        }
        assert live.status("gone") is None
        assert tuesday.read_text().count("fleet.configured") == 1
        await play(runtime, order("wednesday", time=MONDAY + 2 * DAY_S))
    assert names(tuesday.parent) == ["2026-03-03.jsonl", "2026-03-04.jsonl"]


async def test_positions_are_recorded_after_a_line_that_was_cut_short(running, tmp_path):
    place = {"lat": 52.5, "lon": 13.4}
    async with running(record_dir=tmp_path / "days", clock="wall") as runtime:
        await play(runtime, fleet(depots=[{"depot_id": "hub", "location": place}]), van())
        (path,) = (tmp_path / "days/default").iterdir()
        path.write_bytes(path.read_bytes() + b'{"type":"requ')
        await play(runtime, {"vehicle_id": "van", "location": place})
        link = {"link_id": "0" * 64, "salt": "key", "expires_at": 4e9, "vehicle_id": "van"}
        assert await runtime.submit_and_wait(models(signal("link.issued", **link))) == [APPLIED]
    last = max((tmp_path / "days/default").iterdir()).read_text().splitlines()[-1]
    assert json.loads(last)["location"] == place


async def test_a_fleets_id_names_no_other_folder(running, tmp_path):
    ids = ["..", "../up", "/root", "é" * 256, "é" * 255 + "a"]
    async with running(record_dir=tmp_path / "days") as runtime:
        await play(runtime, *map(fleet, ids))
    files = list(tmp_path.rglob("*.jsonl"))
    assert {path.parent.parent for path in files} == {tmp_path / "days"}
    assert sorted(json.loads(path.read_text())["fleet_id"] for path in files) == sorted(ids)


async def test_a_folder_that_fails_is_counted_and_stops_nothing(running, tmp_path):
    (tmp_path / "days").mkdir()
    (tmp_path / "days/default").touch()
    async with running(record_dir=tmp_path / "days") as runtime:
        assert await runtime.submit_and_wait(models(fleet())) == [APPLIED]
        assert metric(runtime, "recording_failures_total") == 1
    with pytest.raises(Unusable, match="record_dir"):
        Runtime(Settings(data_dir=tmp_path, record_dir=tmp_path / "days/default"))
