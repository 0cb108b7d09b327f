"""Runs the first commands of the feed and sheet pages, as written, against a real service."""

import asyncio
import os
import re
import shutil
import subprocess
import sys
from datetime import time
from pathlib import Path

import pytest
from openpyxl import load_workbook

from routestream.cli.app import main
from tests.broker.waiting import until
from tests.faults.instance import Instance

ROOT = Path(__file__).parents[2]


@pytest.fixture
async def service(tmp_path):
    settings = {"config": ROOT / "examples/feed/settings.toml", "log_level": "debug"}
    instance = Instance(tmp_path, data_dir=tmp_path / "data", iterations=200, **settings)
    try:
        yield await instance.ready()
    finally:
        await instance.close()


def commands_of(page, block=0):
    text = (ROOT / "docs" / page).read_text("utf-8")
    return re.findall(r"```sh\n(.*?)```", text, re.DOTALL)[block].splitlines()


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
    await run(commands_of("sheets.md", 1), folder, service)
    headers, *rows = load_workbook(folder / "routes.xlsx")["Routes"].values
    stops = {row[3]: dict(zip(headers, row, strict=True)) for row in rows if row[3]}
    assert sorted(stops) == [f"0010{n}" for n in range(1, 9)]
    chilled = stops["00103"]
    assert (chilled["vehicle_id"], chilled["metadata.Customer"]) == ("van-1", "Café Ufer")
    assert time(9) <= chilled["start"].time() <= time(11)
    assert load_workbook(folder / "record.xlsx")["Record"].max_row == 1 + len(stops)


def test_the_sheets_are_planned_with_no_service(monkeypatch, capsys):
    monkeypatch.chdir(ROOT / "examples/sheets")
    [line] = commands_of("sheets.md")
    assert main([*line.split()[1:], "--iterations=100"]) == 0
    assert "Café Ufer" in capsys.readouterr().out
