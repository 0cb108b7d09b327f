"""`routestream solve`: a static instance in, a solution out."""

import sys
import time
from pathlib import Path
from typing import Annotated

import typer

from routestream.cli.search_options import Iterations, PresetName, Seconds, Seed, Threads
from routestream.instances import Rounding, format_solution, read_instance, to_problem
from routestream.text import BadInput, name_of
from routestream_solver import Budget, ProblemError, Solution, compile_kernels, solve

DEFAULT_SECONDS = 10.0
_MOST_NAMED = 20


def command(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="INSTANCE",
            help="A Solomon, VRPLIB, Li & Lim or Sartori & Buriol file, or - for standard input.",
        ),
    ],
    rounding: Annotated[
        Rounding,
        typer.Option(
            "--round",
            help="How each distance is rounded: `nearest` as for the X set, or `dimacs` (down to "
            "one decimal) as for the Solomon and Gehring & Homberger sets.",
        ),
    ] = "none",
    seconds: Seconds = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    threads: Threads = 1,
    preset: PresetName = "default",
) -> None:
    """Solve a static instance, and print the routes and their cost as a CVRPLIB `.sol`.

    The search takes 10 seconds unless told otherwise. An instance with shipments is solved for
    the fewest vehicles first. Standard error gets each stage's tries, gains and share of the work.
    Exit 1 means that some customer is on no route.
    """
    instance = read_instance(file)
    scaled = to_problem(instance, rounding)
    if seconds is None and iterations is None:
        seconds = DEFAULT_SECONDS
    compile_kernels(_tell)
    began = time.perf_counter()
    try:
        budget = Budget(seconds=seconds, iterations=iterations)
        solution = solve(scaled.problem, budget, seed=seed, preset=preset, threads=threads)
    except ProblemError as error:
        raise BadInput(f"{name_of(file)}: {error}") from None
    sys.stdout.write(format_solution(instance, scaled, solution))
    _tell(_stage_table(solution))
    customers = instance.customers
    _tell(
        f"{len(customers) - len(solution.unplanned):,} of {len(customers):,} customers on "
        f"{sum(map(bool, solution.routes)):,} routes, after {solution.iterations:,} iterations "
        f"in {time.perf_counter() - began:.1f} s"
    )
    if solution.missing:
        left = [str(customers[stop]) for stop in solution.unplanned]
        more = " ..." if len(left) > _MOST_NAMED else ""
        _tell(f"error: no feasible place was found for: {' '.join(left[:_MOST_NAMED])}{more}")
        raise typer.Exit(1)


def _stage_table(solution: Solution) -> str:
    rows = [
        f"{name:<18} {stage.tries:>12,} {stage.gains:>10,} {stage.share:>6.1%}"
        for name, stage in solution.stages.items()
    ]
    return "\n".join([f"{'stage':<18} {'tries':>12} {'gains':>10} {'share':>6}", *rows])


def _tell(text: str) -> None:
    print(text, file=sys.stderr)
