"""Runs the first commands of the feed and sheet pages, as written, against a real service."""

import asyncio
import csv
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.broker.waiting import until
from tests.faults.instance import Instance

ROOT = Path(__file__).parents[2]


@pytest.fixture
async def service(tmp_path):
    config = ROOT / "examples/feed/settings.toml"
    instance = Instance(tmp_path, data_dir=tmp_path / "data", config=config, log_level="debug")
    try:
        yield await instance.ready()
    finally:
        await instance.close()


def commands_of(page):
    text = (ROOT / "docs" / page).read_text("utf-8")
    return re.search(r"```sh\n(.*?)```", text, re.DOTALL)[1].splitlines()


async def run(commands, folder, service):
    script = "\n".join(commands).replace("http://127.0.0.1:8080", service.url)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    await asyncio.to_thread(
        subprocess.run,
        ["bash", "-e", "-o", "pipefail", "-c", script],
        cwd=folder,
        env=os.environ | {"PATH": path, "ROUTESTREAM_URL": service.url},
        check=True,
    )


async def plan_of(service):
    return (await service.http.get("/v1/fleets/default/plan")).json()


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
async def test_both_trackers_move_their_vans(service):
    await run(commands_of("feeds.md"), ROOT / "examples/feed", service)

    async def vans_have_moved():
        vans = (await plan_of(service)).get("vehicles", [])
        return {van["vehicle_id"]: van["location"] for van in vans} == {
            "van-1": {"lat": 52.533, "lon": 13.351},
            "van-2": {"lat": 52.5262, "lon": 13.3489},
        }

    await until(vans_have_moved)


async def test_the_secret_may_stand_in_the_path_and_is_never_logged(service):
    fix = {"id": "phone-1", "lat": 52.533, "lon": 13.351}
    ends = "/change-me", "/change-me/", "/change-me-not", "/", "/?token=change-me"
    answers = [await service.http.post(f"/v1/feeds/phones{end}", data=fix) for end in ends]
    assert [answer.status_code for answer in answers] == [200, 200, 401, 401, 200]
    assert "change-me" not in service.log_file.read_text()
    assert "change-me" not in (await service.http.get("/metrics")).text


async def test_sheets_go_in_and_a_route_sheet_comes_out(service, tmp_path):
    folder = shutil.copytree(ROOT / "examples/sheets", tmp_path / "sheets")
    *sending, export = commands_of("sheets.md")
    await run(sending, folder, service)

    async def all_are_assigned():
        requests = (await plan_of(service)).get("requests", [])
        return [request["state"] for request in requests] == ["assigned"] * 8

    await until(all_are_assigned)
    await run([export], folder, service)
    rows = csv.DictReader((folder / "routes.csv").read_text("utf-8-sig").splitlines())
    stops = {row["request_id"]: row for row in rows if row["request_id"]}
    assert sorted(stops) == [f"0010{n}" for n in range(1, 9)]
    chilled = stops["00103"]
    assert (chilled["vehicle_id"], chilled["metadata.Customer"]) == ("van-1", "Café Ufer")
    assert "09:00:00" <= chilled["start"][-8:] <= "11:00:00"
