"""Plays random days, or explains one.

python -m tests.simulation.random_days 0 2000   # the days with these seeds
python -m tests.simulation.random_days 17       # day 17, shrunk, with the plan after each step
"""

import argparse
import json
import re
import sys
import traceback

from routestream_schemas import EventRejected, RequestStatus, RouteUpdated
from tests.simulation.random_days.generator import LIMITS, MORNING, ON_REQUEST, TIME, UPSETS
from tests.simulation.random_days.watched import WatchedFleet, play, shrunk


class Narrated(WatchedFleet):
    def flush(self):
        outputs = super().flush()
        for output in outputs:
            if isinstance(output, RouteUpdated):
                stops = "  ".join(map(_stop, output.stops))
                print(f"    {output.vehicle_id} ({output.cause}, {output.vehicle_state}): {stops}")
            elif isinstance(output, RequestStatus):
                why = output.detail or output.vehicle_id
                print(f"    {output.request_id} {output.state} {output.reason or ''} {why}")
            elif isinstance(output, EventRejected):
                print(f"    rejected: {output.detail}")
        return outputs


def _stop(stop):
    times = "/".join(f"{t - MORNING:.0f}" for t in (stop.leave_at, stop.start, stop.end))
    late = f" late {stop.late_s:.0f}" if stop.late_s else ""
    return f"{'*' * stop.locked}{stop.stop_id}{stop.loading or ''} {times}{late}"


def _short(step):
    """Times are shown as seconds into the day."""
    if isinstance(step, dict) and step["received_at"] == step["time"]:
        step = {key: value for key, value in step.items() if key != "received_at"}
    text = json.dumps(step, separators=(",", ":")).replace('"', "")
    return re.sub(r"17\d{8}(\.\d+)?", lambda time: f"{float(time[0]) - MORNING:g}", text)


def explain(seed, themes):
    steps, error = play(seed, themes)
    if error is None:
        print(f"day {seed} keeps every rule")
        return 0
    print(f"Day {seed}. A stop is shown with leave_at/start/end, and a * if it is locked.")
    watched = Narrated()
    try:
        for step in shrunk(steps, error):
            print(_short(step))
            watched.do(step)
    except AssertionError as error:
        print(error)
    except Exception:
        traceback.print_exc(limit=-4, file=sys.stdout)
    return 1


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("first", type=int, help="the first day's seed")
    parser.add_argument("end", type=int, nargs="?", help="the seed after the last day's")
    parser.add_argument(
        "--themes",
        nargs="+",
        default=(),
        choices=LIMITS + TIME + UPSETS + ON_REQUEST,
        help="for every day",
    )
    first, end, themes = vars(parser.parse_args()).values()
    if end is None:
        return explain(first, themes)
    failed = 0
    for seed in range(first, end):
        if (error := play(seed, themes)[1]) is not None:
            failed += 1
            print(f"day {seed}: {type(error).__name__}: {error}", flush=True)
    print(f"{failed} of {end - first} days broke a rule")
    return min(failed, 1)


if __name__ == "__main__":
    sys.exit(main())
