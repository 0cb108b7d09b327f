"""routestream from another source tree, which a worker process imports in place of this one."""

import os
import pickle
import subprocess
import sys
from functools import cache
from pathlib import Path
from typing import Any

from benchmarks.static.case import Case, Routes
from benchmarks.static.runs import CLOCKS, Run
from benchmarks.static.sides import Search, with_routestream

TREE_VARIABLE = "ROUTESTREAM_BESIDE"


def supports(case: Case) -> bool:
    return TREE_VARIABLE in os.environ


def prepare(case: Case, run: Run, start: Routes | None) -> Search:
    _ask((case, run, start))
    return lambda: _ask(None)


@cache
def _worker() -> subprocess.Popen[bytes]:
    """It ends when this process does, which closes its input."""
    tree = Path(os.environ[TREE_VARIABLE])
    roots = [*(tree / root for root in ("schemas", "solver", "service")), Path(__file__).parents[3]]
    return subprocess.Popen(
        [sys.executable, "-m", __name__],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, roots))},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    )


def _ask(question: object) -> Any:
    worker = _worker()
    assert worker.stdin
    assert worker.stdout
    pickle.dump(question, worker.stdin)
    worker.stdin.flush()
    return pickle.load(worker.stdout)


def _serve() -> None:
    """Prepares a search on one message, and runs it on the next."""
    questions, answers = sys.stdin.buffer, sys.stdout.buffer
    while questions.peek():  # type: ignore[attr-defined]
        case, run, start = pickle.load(questions)
        search, clock = with_routestream.prepare(case, run, start), CLOCKS[run.clock]
        pickle.dump(None, answers)
        answers.flush()
        pickle.load(questions)
        began = clock()
        answer = search()
        pickle.dump(answer._replace(took_s=clock() - began), answers)
        answers.flush()


if __name__ == "__main__":
    _serve()
