"""The `routestream` command. Only the subcommand that runs is imported."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from routestream.text import BadInput

# Name: its module in this package, which defines `command`, and its line in the overview.
COMMANDS = {
    "demo": ("demo", "Play a simulated day, with the live map."),
    "serve": ("serve", "Run the service, on Kafka or embedded."),
    "send": ("send", "Publish a file of events to a running service."),
    "watch": ("watch", "Follow what a running service publishes."),
    "plan": ("plan", "Plan a day from sheets of orders and vehicles, with no service running."),
    "import": ("import_sheet", "Turn a sheet of orders, vehicles or depots into events."),
    "export": ("export", "Write the current plan, or the record of a day, as CSV, xlsx or text."),
    "backup": ("backup", "Write all of a service's stored state to a file."),
    "restore": ("restore", "Fill an empty store, embedded or on Kafka, from a backup."),
    "replay": ("replay", "Run a file of events on its own clock, and print every output."),
    "simulate": ("simulate", "Let simulated drivers drive a day, and report what it cost."),
    "solve": ("solve", "Solve a Solomon, VRPLIB or Li & Lim instance."),
}
_OVERVIEW = """Live dispatch: orders and vehicle positions in, revised routes out.

Start with `routestream demo`. Each command has its own --help.
"""
_EPILOG = "Data goes to standard output and logs to standard error. Exit 2 means bad input."


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit code."""
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    chosen = next((word for word in arguments if not word.startswith("-")), None)
    try:
        _app(chosen)(arguments or ["--help"], prog_name="routestream")
    except SystemExit as ending:
        if isinstance(ending.code, str):
            raise
        return ending.code or 0
    except KeyboardInterrupt:
        return 130
    except BadInput as error:
        return _refuse(str(error))
    except OSError as error:
        if error.filename is None:
            raise
        return _refuse(f"{os.fsdecode(error.filename)}: {str(error.strerror).lower()}")
    return 0


def _app(chosen: str | None) -> typer.Typer:
    app = typer.Typer(
        help=_OVERVIEW,
        epilog=_EPILOG,
        add_completion=False,
        pretty_exceptions_enable=False,  # they print local variables, which may hold secrets
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    for name, (module, summary) in COMMANDS.items():
        if name == chosen:
            app.command(name)(import_module(f"routestream.cli.{module}").command)
        else:
            app.command(name, help=summary)(lambda: None)
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"routestream {version('routestream')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def _refuse(cause: str) -> int:
    print(f"error: {cause}", file=sys.stderr)
    return 2
