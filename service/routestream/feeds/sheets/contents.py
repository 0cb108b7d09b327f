"""What a column's cells show about it, where its header leaves doubt."""

import re
from datetime import date, time

from routestream.feeds.sheets.dates import starts_with_date
from routestream.feeds.sheets.fields import Field, Vocabulary, words_of
from routestream.feeds.sheets.header import Column
from routestream.feeds.sheets.span_text import span_in_words
from routestream.feeds.sheets.table import NO, NOTHING, YES, Cell, plain

_SAMPLE = 200
_LAST_RANK = 10_000
_WORDED_ANSWERS = (YES | NO) - {"0", "1"}
_CLOCK = re.compile(r"(?<![\d:])[0-2]?\d(?:[:h][0-5]\d(?!\d)|(?:\.\d\d)? ?(?:[ap]\.?m\b|uhr))")
_QUARTER_HOUR = re.compile(r"(?:0[5-9]|1\d|2[0-2])(?:00|15|30|45)")
_FEW_MINUTES = re.compile(r"1?\d?\d|0?0:[0-5]\d(?::00)?")
_SIDES = {
    "start": re.compile("from|after|opens?|opening|earliest|starts?|begins?|von|ab"),
    "end": re.compile("by|before|until|till|clos(?:e[sd]?|ing)|shuts?|latest|ends?|finish|off|bis"),
}
# Words that tie a column to something other than the visit or the shift.
_ANOTHER_MATTER = re.compile(
    "ordered|created|placed|entered|updated|modified|ready|paid|pay|payment|invoice|actual|real|"
    "date|use|best|sell|valid|contract|break|lunch|pickup|collect|collection|load|loading|drop|"
    "distance|km|metres|price"
)
_CANCELLED = ("cancelled", "canceled", "storniert")
_LONGEST_TIME = 40
_MINUTES = re.compile(r"\d+(?:[.,]\d+)? ?(?:mins?|minutes?)")
_DURATION_UNITS = ("min", "mins", "minute", "minutes", "minuten", "s", "sec", "secs", "seconds")
_OWN_SKILL = re.compile(r"(?:skill|needs|requires|has)[ _:.-]+(.+)", re.IGNORECASE)


def cells_of(column: Column, rows: list[list[Cell]]) -> list[Cell]:
    """Return some of a column's filled cells, enough to judge it by."""
    at = column.position
    cells = [row[at] for row in rows if at < len(row) and row[at] != ""][:_SAMPLE]
    return [cell for cell in cells if plain(cell) not in NOTHING]


def holds_times(cells: list[Cell]) -> bool:
    """Return whether at least half of these cells are days or times of day."""
    return bool(cells) and 2 * sum(map(_is_a_time, cells)) >= len(cells)


def holds_answers(cells: list[Cell]) -> bool:
    """Return whether most of these cells say yes or no."""
    return 2 * sum(plain(cell) in YES | NO for cell in cells) > len(cells)


def mentions_time(text: str) -> bool:
    """Return whether free text names a time of day."""
    return _CLOCK.search(text.lower()) is not None


def is_guessed(field: Field) -> bool:
    """Return whether the field was found by a column's cells, under a header that is not known."""
    return field.rank >= _LAST_RANK


def refined(
    columns: list[Column], rows: list[list[Cell]], vocabulary: Vocabulary, set_aside: list[str]
) -> list[Column]:
    """Return the columns, with the fields that their cells correct or suggest."""
    names = {column.field.name for column in columns if column.field}

    def field_of(column: Column) -> Field | None:
        if column.header in set_aside:
            return None
        judge = _corrected if column.field else _suggested
        return judge(column, cells_of(column, rows), names, vocabulary)

    return [column._replace(field=field_of(column)) for column in columns]


def _suggested(
    column: Column, cells: list[Cell], names: set[str], vocabulary: Vocabulary
) -> Field | None:
    own = _OWN_SKILL.fullmatch(column.header)
    if own and "skills" in vocabulary.headers and holds_answers(cells):
        return Field(f"skills.{own[1]}", "yes/no")
    if any(map(_ANOTHER_MATTER.fullmatch, words_of(column.header))):
        return None
    if "cancelled" in vocabulary.headers and any(plain(cell) in _CANCELLED for cell in cells):
        return Field("status", "text", rank=_LAST_RANK + column.position)
    if holds_times(cells) and not any(starts_with_date(plain(cell)) for cell in cells):
        side = _side_named(column, vocabulary)
        return None if side and any(name.endswith(side.name) for name in names) else side
    return None


def _corrected(
    column: Column, cells: list[Cell], names: set[str], vocabulary: Vocabulary
) -> Field | None:
    field, words = column.field, words_of(column.header)
    if field is None:
        return None
    if field.name == "skills" and vocabulary.field_of(column.header) != field:
        if holds_answers(cells) or not cells:
            return Field(f"skills.{column.header}", "yes/no")
    elif field.name in ("window", "pickup_window", "delivery_window") and "time" in words:
        unit = next((word for word in words if word in _DURATION_UNITS), None)
        texts = [plain(cell) for cell in cells]
        counts = "drop" in words and all(map(_FEW_MINUTES.fullmatch, texts))
        if unit or (texts and (counts or all(map(_MINUTES.fullmatch, texts)))):
            return Field(field.name.replace("window", "service"), "duration", unit, field.rank)
    elif field.name == "break_duration" and cells and all("-" in plain(c)[1:] for c in cells):
        return Field("break_window", "time", rank=field.rank)
    elif field.name == "group_sequence" and "group_id" not in names:
        return None
    elif field.name == "returns" and holds_times(cells):
        return Field("shift_end", "time", rank=_LAST_RANK)
    elif field.measure == "time" and cells and all(plain(c) in _WORDED_ANSWERS for c in cells):
        return None  # as under "Appointment"
    elif field.name in ("cancelled", "force") and cells and not holds_answers(cells):
        return None
    return field


def _side_named(column: Column, vocabulary: Vocabulary) -> Field | None:
    """Return the start or end of the window or shift, if a word of the header says which."""
    words = words_of(column.header)
    sides = [side for side, said in _SIDES.items() if any(map(said.fullmatch, words))]
    field = vocabulary.headers[sides[0]] if len(sides) == 1 else None
    return field and field._replace(rank=_LAST_RANK + column.position)


def _is_a_time(cell: Cell) -> bool:
    if isinstance(cell, date | time):
        return True
    text = plain(cell)
    if len(text) > _LONGEST_TIME:
        return False
    return bool(
        _CLOCK.search(text)
        or _QUARTER_HOUR.fullmatch(text)
        or starts_with_date(text)
        or any(span_in_words(text) or ())
    )
