"""The manual is true: its first route runs as written, and its links and commands exist."""

import asyncio
import json
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from routestream.cli.app import COMMANDS
from tests.broker.waiting import until
from tests.faults.instance import Instance

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def shows(shown, real):
    """Whether everything that the README shows is in the real message."""
    if isinstance(shown, dict):
        return all(key in real and shows(value, real[key]) for key, value in shown.items())
    if isinstance(shown, list):
        return len(shown) == len(real) and all(map(shows, shown, real, strict=True))
    return shown == real


async def test_the_first_route_is_as_the_readme_says(tmp_path):
    text = PAGES[0].read_text("utf-8")
    send = re.search(r"```sh\n(\S+ send .*?)```", text, re.S)[1]
    path = re.search(r"curl http://127.0.0.1:8080(\S+)", text)[1]
    shown = json.loads(re.search(r"```json\n(.*?)```", text, re.S)[1])
    service = Instance(tmp_path, data_dir=tmp_path / "data")

    async def has_stops():
        return (await service.http.get(path)).json().get("stops")

    try:
        await service.ready()
        script = send.replace(".venv/bin", str(Path(sys.executable).parent))
        settings = os.environ | {"ROUTESTREAM_URL": service.url}
        await asyncio.to_thread(subprocess.run, ["sh", "-c", script], env=settings, check=True)
        await until(has_stops)
        assert shows(shown, (await service.http.get(path)).json())
    finally:
        await service.close()


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text("utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors_of(target), link


@pytest.fixture(scope="module")
def reference():
    return runpy.run_path(str(ROOT / ".ci/command_reference.py"))["reference"]()


def test_the_command_reference_is_current(reference):
    cure = "run: python .ci/command_reference.py > docs/commands.md"
    assert (ROOT / "docs/commands.md").read_text("utf-8") == reference, cure


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_shown_exists_with_its_flags(page, reference):
    scripts = re.findall(r"```sh\n(.*?)```", page.read_text("utf-8"), re.S)
    lines = "".join(scripts).replace("\\\n", " ")
    for name, rest in re.findall(r"(?:^|[|;&] |bin/)routestream ([a-z]+)([^|;&#\n]*)", lines, re.M):
        assert name in COMMANDS
        own = reference.partition(f"\n## {name}\n")[2].partition("\n## ")[0]
        known = {"--help", *re.findall(r"--[\w-]+", "".join(re.findall(r"^\| `.*?`", own, re.M)))}
        assert set(re.findall(r"(?<= )--[\w-]+", rest)) <= known, f"routestream {name}{rest}"
