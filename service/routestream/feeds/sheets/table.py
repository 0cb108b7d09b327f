"""Rows of cells, whatever file they came from."""

import unicodedata
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

# Only a workbook has cells other than text.
Cell = str | float | datetime | date | time | timedelta
UNCALCULATED = "#FORMULA!"  # a formula whose result the file does not hold
YES = frozenset(["yes", "y", "true", "1", "x", "ja", "j", "oui", "si", "wahr", "\u2713", "\u2714"])
NO = frozenset(["no", "n", "false", "0", "nein", "non", "falsch"])
NOTHING = frozenset(["", "-", "--", "n/a", "null"])
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))
_PLAIN_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-")


@dataclass(frozen=True)
class Table:
    """One sheet of a workbook, or a CSV file."""

    name: str
    rows: list[tuple[int, list[Cell]]]
    """The rows that are not empty, each with the number that a spreadsheet shows."""
    separator: str | None = None
    title: str | None = None
    """Its name in a workbook."""


def tidy(text: str) -> str:
    """Trim a cell, and take off the wrapping that keeps a spreadsheet from changing an id."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    text = text.strip()
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1]
    return text[1:] if text.startswith("'") and text[1:].isdigit() else text


def text_of(cell: Cell) -> str:
    """Return a cell as a spreadsheet would show it."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float | int):
        return str(int(cell)) if cell == int(cell) and abs(cell) < 1e15 else f"{cell:.15G}"
    if isinstance(cell, datetime):
        return cell.isoformat(" ")
    return str(cell)


def plain(cell: Cell) -> str:
    """Return lower-case text with ordinary digits, dashes and spaces, for parsing."""
    text = text_of(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.replace("º", "°")).translate(_PLAIN_DASHES)
    return " ".join(text.lower().split())


def yes_or_no(cell: Cell) -> bool:
    """Return the answer that a cell gives. Raises ValueError."""
    if plain(cell) not in YES | NO:
        raise ValueError(f"{text_of(cell)!r} is neither yes nor no")
    return plain(cell) in YES
