"""How large a sheet may be. Each limit is checked before the work that it bounds."""

from routestream.text import BadInput

MAX_SHEET_BYTES = 32 * 2**20
MAX_UNPACKED_BYTES = 128 * 2**20
MAX_ROWS = 100_000
MAX_COLUMNS = 1000
MAX_CELLS = 2_000_000


def past_limit(name: str, limit: str) -> BadInput:
    """Return the error for a file that has more than `limit`, such as "100,000 rows"."""
    cure = "split it, or copy the rows that you need to a new file"
    return BadInput(f"{name} is over the limit of {limit}; {cure}")


class Tally:
    """Counts a file's rows and cells as they are read, and stops it at a limit."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._rows = self._cells = self._characters = 0

    def add_row(self, width: int, characters: int = 0) -> None:
        """Count a row that is not empty. `width` runs to its last filled cell."""
        self._rows += 1
        self._cells += width
        self._characters += characters
        if width > MAX_COLUMNS:
            raise past_limit(self._name, f"{MAX_COLUMNS:,} columns")
        if self._rows > MAX_ROWS:
            raise past_limit(self._name, f"{MAX_ROWS:,} rows")
        if self._cells > MAX_CELLS:
            raise past_limit(self._name, f"{MAX_CELLS:,} cells")
        # A workbook stores a repeated text once, so its size does not bound this.
        if self._characters > MAX_UNPACKED_BYTES:
            raise past_limit(self._name, f"{MAX_UNPACKED_BYTES >> 20} MiB of text")
