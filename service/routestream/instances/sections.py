"""The syntax of VRPLIB: `KEY : value` lines, and `KEY_SECTION` headings over rows of numbers."""

import difflib
import re
from collections.abc import Collection, Sequence

import numpy as np

from routestream.instances.instance import Floats
from routestream.instances.lines import Line, numbered_rows, refuse_negative
from routestream.text import BadInput

HEADING = re.compile(r"([A-Za-z][A-Za-z_0-9]*?)(_SECTION)?\s*(?::\s*(.*))?", re.IGNORECASE)


class Sections:
    """The keys and sections of a VRPLIB file. Either can fill the same column."""

    def __init__(self, lines: Sequence[Line], known: Collection[str]) -> None:
        self._file = lines[0].file
        self.headings: dict[str, Line] = {}
        self.rows: dict[str, list[Line]] = {}
        self._values: dict[str, Line] = {}
        rows: list[Line] | None = None
        for line in lines:
            if line.is_numeric:
                if rows is None:
                    raise line.error("numbers must follow a heading such as DEMAND_SECTION")
                rows.append(line)
            elif line.text.upper() == "EOF":
                break
            else:
                rows = self._open(line, known)

    def __contains__(self, key: str) -> bool:
        return key in self.headings

    def missing(self, what: str) -> BadInput:
        """The error for a key or section that the file lacks."""
        return BadInput(f"{self._file} has no {what}")

    def word(self, key: str, default: str) -> str:
        """The text of a key."""
        return self._values[key].text.upper() if key in self._values else default

    def count(self, key: str, most: int) -> int | None:
        """The value of a key that counts something."""
        if key not in self:
            return None
        return self.headings[key].whole(self._one(key), key, 1, most)

    def table(self, key: str, size: int, width: int | None = None) -> tuple[Floats, list[Line]]:
        """A section's values for numbers 1 to `size`. By default its first row sets the width."""
        lines = self.rows.get(key, [])
        if len(lines) != size:
            each = "vehicle" if key.startswith(("VEHICLES", "CAPACITY")) else "node"
            cause = f"{key}_SECTION has {len(lines)} rows, but needs one for each {each}: {size}"
            raise self.headings[key].error(cause)
        width = width or max(len(lines[0].text.split()) - 1, 1)
        return numbered_rows(lines, 1, width, f"a row of {key}_SECTION")

    def columns(self, key: str, size: int, default: float, width: int | None = None) -> Floats:
        """The columns of a key or section of amounts, which are never negative."""
        if key not in self:
            return np.full((size, 1), default, dtype=np.float64)
        if key in self.rows:
            values, lines = self.table(key, size, width)
        else:
            values, lines = np.full((size, 1), self._one(key)), [self._values[key]]
        refuse_negative(values, lines, key)
        return values

    def column(self, key: str, size: int, default: float) -> Floats:
        """As `columns`, where there is one value a row."""
        return self.columns(key, size, default, width=1)[:, 0]

    def _one(self, key: str) -> float:
        numbers = self._values[key].numbers() if key in self._values else []
        if len(numbers) != 1:
            raise self.headings[key].error(f"must read '{key} : ' and one number")
        return numbers[0]

    def _open(self, line: Line, known: Collection[str]) -> list[Line] | None:
        match = HEADING.fullmatch(line.text)
        if match is None or (match[2] is None and match[3] is None):
            raise line.error(f"{line.text[:40]!r} is not 'KEY : value', a section or its numbers")
        key = match[1].upper()
        if key not in known:
            near = difflib.get_close_matches(key, known, n=1, cutoff=0.8)
            cure = f"; did you mean {near[0]}?" if near else ", and may change the problem"
            raise line.error(f"{key} is not supported{cure}")
        if key in self and key != "COMMENT":
            raise line.error(f"{key} is also on line {self.headings[key].number}")
        self.headings[key] = line
        if match[2] is None:
            self._values[key] = line._replace(text=match[3])
            return None
        return self.rows.setdefault(key, [])
