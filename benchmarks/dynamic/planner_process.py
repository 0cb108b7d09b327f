"""One fleet behind a pipe, run on whichever release PYTHONPATH names.

A line is an event, or the time of a period to run. The answer is each published message, and then
the time of the next period.
"""

import json
import sys

from routestream.dispatch import Fleet
from routestream.simulation.searching import Searcher
from routestream_schemas import decode_stored, encode
from routestream_solver import compile_kernels


def main() -> None:
    """Answer lines until the pipe closes."""
    compile_kernels()
    searcher = Searcher(seconds=float(sys.argv[1]), seed=int(sys.argv[2]), clock="cpu")
    fleet, out = Fleet("default"), sys.stdout.buffer
    for line in sys.stdin.buffer:
        if line.startswith(b"{"):
            fleet.apply(decode_stored(line))
        else:
            fleet.advance(float(line))
            search = fleet.begin_period()
            fleet.finish_period(search, *searcher(search))
        out.writelines(encode(message) + b"\n" for message in fleet.flush())
        out.write(json.dumps(fleet.next_period).encode() + b"\n")
        out.flush()


if __name__ == "__main__":
    main()
