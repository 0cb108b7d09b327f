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
        str, typer.Argument(metavar="EVENTS.jsonl", help="One event a line, or - for stdin.")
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
    before the next line is read. A bad line becomes `event.rejected`, and the run goes on.
    """
    from routestream.simulation.replaying import replay_lines
    from routestream.text import read_lines
    from routestream_schemas import EventRejected, RequestStatus, encode

    planning = Planning(
        config, history, seconds=seconds, iterations=iterations, seed=seed, threads=threads,
        preset=preset,
    )  # fmt: skip
    stuck_in_1970, refused = False, 0
    with closing(planning.roads) as roads:
        history_of_all = [each for requests in planning.history.values() for each in requests]
        for outputs in replay_lines(read_lines(events), planning.searcher(), roads, history_of_all):
            sys.stdout.buffer.writelines(encode(output) + b"\n" for output in outputs)
            sys.stdout.buffer.flush()
            refused += sum(isinstance(output, EventRejected) for output in outputs)
            stuck_in_1970 |= any(
                isinstance(output, RequestStatus) and output.reason and not output.time
                for output in outputs
            )
    if refused:
        print(f"Lines refused: {refused}. Each has an `event.rejected`.", file=sys.stderr)
    if stuck_in_1970:
        print(_NO_CLOCK, file=sys.stderr)
