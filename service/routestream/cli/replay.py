"""`routestream replay`: events in, outputs out, on the events' own clock."""

import sys
from contextlib import closing
from typing import Annotated

import typer

from routestream.cli.offline import ConfigFile, HistoryFile, Planning
from routestream.cli.search_options import Iterations, PresetName, Seconds, Seed, Threads

_NO_CLOCK = (
    "Requests went unassigned while the clock stood at 1970-01-01, where a replay begins."
    " If that is not their day, give the first event a `time`."
)


def command(
    events: Annotated[
        list[str],
        typer.Argument(
            metavar="EVENTS.jsonl", help="Files of JSON Lines or JSON arrays, or - for stdin."
        ),
    ],
    history: HistoryFile = None,
    config: ConfigFile = None,
    seconds: Seconds = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    threads: Threads = 1,
    preset: PresetName = "default",
) -> None:
    """Run a file of events on its own clock, and print every output as JSON Lines.

    A boundary falls every `period_s` from a fleet's first configuration, and its search ends
    before the next line is read. A bad line becomes `event.rejected`, and the run goes on. Events
    with no times, such as those of `import`, start with their first shift and end with a search.
    """
    from routestream.cli.untimed_days import as_a_day
    from routestream.feeds.sheets.day import NO_DEPOT
    from routestream.simulation.replaying import replay_lines
    from routestream.text import read_messages
    from routestream_schemas import EventRejected, RequestStatus, encode

    planning = Planning(
        config, history, seconds=seconds, iterations=iterations, seed=seed, threads=threads,
        preset=preset,
    )  # fmt: skip
    stuck_in_1970, refused = False, 0
    pending: set[tuple[str, str]] = set()
    lines = as_a_day(line for path in events for line in read_messages(path))
    with closing(planning.roads) as roads:
        history_of_all = [each for requests in planning.history.values() for each in requests]
        for outputs in replay_lines(lines, planning.searcher(), roads, history_of_all):
            sys.stdout.buffer.writelines(encode(output) + b"\n" for output in outputs)
            sys.stdout.buffer.flush()
            refused += sum(isinstance(output, EventRejected) for output in outputs)
            for status in (output for output in outputs if isinstance(output, RequestStatus)):
                stuck_in_1970 |= bool(status.reason and not status.time)
                if status.state == "pending":
                    pending.add((status.fleet_id, status.request_id))
                else:
                    pending.discard((status.fleet_id, status.request_id))
    if refused:
        print(f"Lines refused: {refused}. Each has an `event.rejected`.", file=sys.stderr)
    if pending:
        print(f"With no `fleet.configured`, {NO_DEPOT}.", file=sys.stderr)
    if stuck_in_1970:
        print(_NO_CLOCK, file=sys.stderr)
