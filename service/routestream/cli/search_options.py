"""The options of every command that searches."""

import math
from typing import Annotated, Literal

import typer

_PANEL = "Search"


def _finite(seconds: float | None) -> float | None:
    if seconds is not None and not math.isfinite(seconds):
        raise typer.BadParameter("must be a finite number")
    return seconds


Seconds = Annotated[
    float | None,
    typer.Option(
        "--seconds",
        min=0,
        callback=_finite,
        help="How long each search runs.",
        rich_help_panel=_PANEL,
    ),
]
Iterations = Annotated[
    int | None,
    typer.Option(
        "--iterations",
        min=0,
        help="End each search after this many iterations, so that the output is repeatable.",
        rich_help_panel=_PANEL,
    ),
]
Seed = Annotated[
    int,
    typer.Option(
        "--seed",
        min=0,
        max=2**32 - 1,
        help="Seeds the search's random choices.",
        rich_help_panel=_PANEL,
    ),
]
Threads = Annotated[
    int,
    typer.Option(
        "--threads", min=1, max=256, help="Threads for each search.", rich_help_panel=_PANEL
    ),
]
PresetName = Annotated[
    Literal["default", "paper"],
    typer.Option(
        "--preset",
        help="`paper` follows the published IVNS, with the departures that docs/search.md lists. "
        "`default` finds better routes sooner.",
        rich_help_panel=_PANEL,
    ),
]
