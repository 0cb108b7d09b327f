"""The messy city under real drivers: late stops, ETAs and promises, beside an earlier release."""

import json
import math
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from routestream.simulation import Day, Habits, Report, Scenario, built_in
from routestream.simulation.checker import RuleBroken, check_day
from routestream.simulation.direct import SAME_INSTANT_S, play
from routestream.simulation.searching import Searcher
from routestream.simulation.variants import with_settings
from routestream_schemas import decode_output, encode

SEARCH_S = 0.1
SLOWER = 1.3
RELEASE = "earlier release"
SIDES = {
    RELEASE: {},
    "defaults": {},
    "promise_s=3600": {"promise_s": "3600"},
    "slow drivers": {},
    "slow drivers, learning=false": {"learning": "false"},
}


def scenario_of(side: str, seed: int) -> Scenario:
    """The messy day of this seed, with the side's policy and drivers."""
    scenario = with_settings(built_in("messy-city", seed=seed), SIDES[side])
    if not side.startswith("slow drivers"):
        return scenario
    habits_of = {name: _slowed(habits) for name, habits in scenario.habits_of.items()}
    return replace(scenario, habits=_slowed(scenario.habits), habits_of=habits_of)


def drive(side: str, seed: int, release: Path | None) -> tuple[Report, str | None]:
    """Drive one day. Returns its report, and the first rule that was broken as it was driven."""
    day = Day(scenario_of(side, seed), seed=seed)
    if side == RELEASE and release:
        report = _play_elsewhere(day, release, seed)
    else:
        report = play(day, Searcher(seconds=SEARCH_S, seed=seed, clock="cpu"))
    try:
        check_day(day.scenario, report, day.leg)
    except RuleBroken as broken:
        return report, str(broken)
    return report, None


def table(days: dict[str, dict[str, dict]], sides: list[str]) -> str:
    """The means of a day for each side, and then each day on which a rule was broken."""
    lines = [
        f"The messy city, {len(days)} days\n",
        "| Side | Cost | Late stops | Unserved | ETA error 30 min ahead: median, mean "
        "| `eta_range` held | Promises kept |",
        "|---|---|---|---|---|---|---|",
    ]
    for side in sides:
        runs = [day[side] for day in days.values()]
        means = (fmean(run[name] for run in runs) for name in ("cost", "late_stops", "unserved"))
        errors = (fmean(r["eta_half_hour_error_s"][n] for r in runs) for n in ("median", "mean"))
        cells = [
            *(f"{mean:,.1f}" for mean in means),
            ", ".join(f"{error / 60:.1f}" for error in errors) + " min",
            *(_share([run[name] for run in runs]) for name in ("eta_ranges", "promises")),
        ]
        lines.append(f"| {side} | {' | '.join(cells)} |")
    for name, day in days.items():
        lines += [
            f"\n{name}, {side}: {day[side]['broken']}" for side in sides if day[side]["broken"]
        ]
    return "\n".join(lines)


def _share(counts: list[dict]) -> str:
    given = sum(count["given"] for count in counts)
    return f"{sum(count['held'] for count in counts) / given:.1%}" if given else ""


def _slowed(habits: Habits) -> Habits:
    pace, dawdling = ((SLOWER * low, SLOWER * high) for low, high in (habits.pace, habits.dawdling))
    return replace(habits, pace=pace, dawdling=dawdling)


def _play_elsewhere(day: Day, tree: Path, seed: int) -> Report:
    """This tree's drivers, and the other tree's planner in a process of its own."""
    roots = os.pathsep.join(str(tree / root) for root in ("service", "solver", "schemas"))
    script = Path(__file__).with_name("planner_process.py")
    command = [sys.executable, "-P", str(script), str(SEARCH_S), str(seed)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=os.environ | {"PYTHONPATH": roots}, **pipes) as planner:

        def ask(line: bytes) -> float:
            planner.stdin.write(line + b"\n")
            planner.stdin.flush()
            while (answer := planner.stdout.readline()).startswith(b"{"):
                day.hear(decode_output(answer))
            return json.loads(answer) or math.inf

        boundary = math.inf
        while not day.over:
            if day.next_scripted > boundary + SAME_INSTANT_S and boundary <= day.next_driven:
                day.wait_until(boundary)
                boundary = ask(repr(day.now).encode())
            else:
                for event in day.step():
                    boundary = ask(encode(event))
    return day.report()
