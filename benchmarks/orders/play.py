"""Plays one day as `replay` does, with whichever routestream is on the path, and prints its CPU.

Each line is decoded and applied, and each output encoded. Starting up and registering the
vehicles are not counted.
"""

import json
import sys
import time

from benchmarks.orders.day import fleet_lines, order_lines
from routestream.dispatch import Replay
from routestream_schemas import decode, encode
from routestream_solver import compile_kernels


def play(stops):
    """The mean CPU for an order, and what the plan came to."""
    replay = Replay(lambda search: (None, None))

    def apply(lines):
        for line in lines:
            for output in replay.apply(decode(line, now=replay.now, event_clock=True)):
                encode(output)

    apply(fleet_lines(stops))
    orders = list(order_lines(stops))
    began = time.process_time()
    apply(orders)
    spent_s = time.process_time() - began
    (fleet,) = replay.fleets.values()
    gauges = fleet.gauges()
    return {
        "ms": 1000 * spent_s / stops,
        "assigned": gauges.requests["assigned"],
        "km": gauges.distance_m / 1000,
    }


if __name__ == "__main__":
    compile_kernels()
    play(100)  # the first use of each message type builds its validator
    print(json.dumps(play(int(sys.argv[1]))))
