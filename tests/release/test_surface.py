"""A program written against release 94aef88 finds every name that it used."""

from pathlib import Path

import pytest

from tests.release.surface import surface

RELEASED = set(Path(__file__).with_name("94aef88.txt").read_text().splitlines())
KINDS = (
    "argument", "command", "export", "field", "flag",
    "member", "metric", "route", "setting", "topic",
)  # fmt: skip


@pytest.fixture(scope="module")
def current():
    return set(surface())


@pytest.mark.parametrize("kind", KINDS)
def test_no_released_name_is_gone(kind, current):
    released = {line for line in RELEASED if line.startswith(f"{kind} ")}
    assert released
    assert sorted(released - current) == []


def test_nothing_released_asks_its_caller_for_more(current):
    released = {line.split()[1] for line in RELEASED}
    released |= {f"command:{line.split()[1]}" for line in RELEASED if line.startswith("command ")}
    demands = [line for line in current - RELEASED if line.startswith("required ")]
    assert sorted(line for line in demands if line.split()[1] in released) == []
