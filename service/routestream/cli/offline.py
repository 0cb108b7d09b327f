"""What `plan`, `replay` and `simulate` share: planning in this process."""

import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from routestream.text import BadInput

if TYPE_CHECKING:
    from routestream.simulation.searching import Searcher

ConfigFile = Annotated[
    Path | None,
    typer.Option(
        "--config", help="The service's TOML settings, for its OSRM servers and matrices."
    ),
]
HistoryFile = Annotated[
    Path | None,
    typer.Option(
        "--history-file", help="Events of earlier days, from which requests are forecast."
    ),
]
_FLAG_DEFAULTS = {"seed": 0, "threads": 1, "preset": "default"}


def note(text: str) -> None:
    """Print a note for the user."""
    print(text, file=sys.stderr)


class Planning:
    """The settings, roads and history of an offline run: from flags, variables, then TOML."""

    def __init__(self, config: Path | None, history: Path | None, **flags: Any) -> None:
        from routestream.cli.settings import ServiceSettings
        from routestream.runtime.history import read_history
        from routestream.runtime.logs import configure_logging
        from routestream.runtime.settings import load_settings
        from routestream.travel import TravelError
        from routestream.travel.roads import Roads

        given = {name: value for name, value in flags.items() if value != _FLAG_DEFAULTS.get(name)}
        self.settings = load_settings(ServiceSettings, config, history_file=history, **given)
        configure_logging(self.settings.log_level, self.settings.log_format)
        self.history = read_history(self.settings.history_file)
        try:
            self.roads = Roads(self.settings.osrm, self.settings.matrices)
        except TravelError as error:
            raise BadInput(str(error)) from None

    def searcher(self, longest_default_s: float = math.inf) -> Searcher:
        """Return how to search, with the solver ready to run."""
        from routestream.simulation.searching import Searcher
        from routestream_solver import compile_kernels

        compile_kernels(announce=note)
        chosen = self.settings.model_dump(include={"seconds", "iterations", *_FLAG_DEFAULTS})
        return Searcher(**chosen, longest_default_s=longest_default_s)
