"""python -m benchmarks.mutations [--only REGEX] [--days N]

Breaks one rule at a time in a copy of the source, plays random days on it, and prints which breaks
the checker caught. A day counts only if it passes on the unbroken source. Exits 1 on a miss.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.mutations.catalogue import MUTATIONS, Mutation
from tests.simulation.random_days.watched import play

_ROOT = Path(__file__).parents[2]
_SOURCE_ROOTS = ("schemas", "solver", "service")


def _break_a_copy(mutation: Mutation, folder: Path) -> list[Path]:
    """Return the source roots to import from. Only the one that is broken is copied."""
    broken = mutation.path.partition("/")[0]
    shutil.copytree(_ROOT / broken, folder / broken, ignore=shutil.ignore_patterns("__pycache__"))
    path = folder / mutation.path
    text = path.read_text("utf-8")
    if (count := text.count(mutation.old)) != 1:
        raise LookupError(f"{mutation.path} has its line {count} times")
    path.write_text(text.replace(mutation.old, mutation.new), "utf-8")
    return [(folder if root == broken else _ROOT) / root for root in _SOURCE_ROOTS]


def _failures(mutation: Mutation, roots: list[Path], days: int) -> Iterator[tuple[int, str]]:
    """Yield the seed and the error of each day that fails on the broken source."""
    command = [sys.executable, "-m", "tests.simulation.random_days", "0", str(days)]
    command += ["--themes", *mutation.themes] if mutation.themes else []
    env = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, roots))}
    with subprocess.Popen(command, cwd=_ROOT, env=env, stdout=subprocess.PIPE, text=True) as run:
        try:
            for line in run.stdout:
                if found := re.match(r"day (\d+): (.*)", line):
                    yield int(found[1]), found[2]
                elif "days broke a rule" in line:
                    return
            raise LookupError("the broken source does not run")
        finally:
            run.kill()


def _verdict(mutation: Mutation, days: int) -> tuple[str, str, str]:
    """A crash is no catch: only a rule of the checker counts."""
    with TemporaryDirectory() as folder:
        roots = _break_a_copy(mutation, Path(folder))
        with closing(_failures(mutation, roots, days)) as failures:
            for seed, error in failures:
                kind, _, rule = error.partition(": ")
                if kind == "RuleBroken" and play(seed, mutation.themes)[1] is None:
                    return "caught", str(seed), rule
    return "missed", "", ""


def main() -> int:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--only", default="", help="only the breaks whose names match")
    parser.add_argument("--days", type=int, default=150, help="the most days for one break")
    options = parser.parse_args()
    chosen = [each for each in MUTATIONS if re.search(options.only, each.name)]
    print("| Break | Result | Day | The checker says |\n|---|---|---|---|")
    caught = 0
    for mutation in chosen:
        try:
            row = _verdict(mutation, options.days)
        except LookupError as error:
            row = "out of date", "", str(error)
        caught += row[0] == "caught"
        print("|", " | ".join([mutation.name, *row]), "|", flush=True)
    print(f"\n{caught} of {len(chosen)} breaks were caught.")
    return int(caught < len(chosen))


if __name__ == "__main__":
    sys.exit(main())
