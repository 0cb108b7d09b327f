"""One file for each day of each side, so that a run can be stopped and taken up again."""

import json
import time
from collections.abc import Callable
from pathlib import Path


class Results:
    """A folder with each side's result for each day."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def get(self, side: str, day: str) -> dict | None:
        """The stored result, if there is one."""
        path = self.folder / side / f"{day}.json"
        return json.loads(path.read_text()) if path.exists() else None

    def fill(self, side: str, day: str, play: Callable[[], dict]) -> dict:
        """Return the stored result, playing the day first if there is none."""
        if (result := self.get(side, day)) is None:
            began = time.process_time()
            result = play() | {"cpu_s": time.process_time() - began}
            path = self.folder / side / f"{day}.part"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(result))
            path.replace(self.folder / side / f"{day}.json")
        return result
