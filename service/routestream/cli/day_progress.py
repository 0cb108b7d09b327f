"""Shows how far a simulated day has come: a bar on a terminal, and plain lines elsewhere."""

import time
from collections import Counter
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

from routestream.simulation import Day
from routestream_schemas import Output, RequestStatus

_LINES = 10


class DayProgress:
    """The display of one day's progress. Use it as a context manager."""

    def __init__(self, console: Console, day: Day) -> None:
        self._console, self._day = console, day
        self._states: dict[str, str] = {}
        self._lines = 0
        self._bar = Progress(
            BarColumn(bar_width=20),
            TaskProgressColumn(),
            TextColumn("{task.description}"),
            console=console,
            disable=not console.is_terminal,
        )
        self._task = self._bar.add_task("", total=1)

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._console.is_terminal:
            self._bar.stop()

    def show(self, outputs: list[Output]) -> None:
        """Count these outputs, and bring the display up to date."""
        for output in outputs:
            if isinstance(output, RequestStatus):
                self._states[output.request_id] = output.state
        count, share = Counter(self._states.values()), self._day.progress
        text = (
            f"{time.strftime('%H:%M', time.localtime(self._day.now))}  {len(self._states)} orders, "
            f"{count['completed']} served, {count['unassigned']} unassigned"
        )
        self._bar.update(self._task, completed=share, description=text)
        if not self._console.is_terminal and share * _LINES >= self._lines:
            self._console.print(f"{share:4.0%}  {text}")
            self._lines = int(share * _LINES) + 1
