"""A row's windows, from pairs of columns or from columns that hold whole spans."""

from collections.abc import Sequence
from datetime import date

from routestream.feeds.sheets.clock import Written
from routestream.feeds.sheets.half_days import choose_halves
from routestream.feeds.sheets.options import Unsettled
from routestream.feeds.sheets.row import Row
from routestream.feeds.sheets.span_text import span_in_words, split_spans
from routestream.feeds.sheets.spans import shown, window
from routestream.feeds.sheets.table import Cell, plain, text_of
from routestream_schemas import format_time

Span = tuple[float | None, float | None]
Ends = tuple[Written | None, Written | None]

_REPEATS = ("", "_2", "_3")


def read_spans(
    row: Row, name: str, day: date | None, prefixes: Sequence[str] = ("",)
) -> list[Span]:
    """Read the fields `name`, `name_start` and `name_end`, and their numbered repeats.

    Each may have any of the `prefixes`, so that "Earliest" and "Deliver by" make one window. A lone
    start or end beside a column of whole spans narrows those.
    """
    spans = []
    for nth in _REPEATS:
        wholes, starts, ends = (
            [field for prefix in prefixes if row.has(field := f"{prefix}{name}{side}{nth}")]
            for side in ("", "_start", "_end")
        )
        for rivals in (starts, ends):
            if len(rivals) > 1:
                row.refuse("are the same side of one window; set one aside with --column", *rivals)
        listed = [pair for whole in wholes for pair in _whole_spans(row, whole) if any(pair)]
        own = place(row, listed, day, *wholes) if listed else []
        start = _side(row, starts[0], 0) if starts else None
        end = _side(row, ends[0], 1) if ends else None
        paired = place(row, [(start, end)], day, *starts, *ends) if start or end else []
        if own and paired and None in paired[0]:
            own, paired = _narrowed(own, paired[0]), []
            if not own:
                row.refuse("leave no time between them", *wholes, *starts, *ends)
        spans += own + paired
    return spans


def _narrowed(spans: list[Span], bounds: Span) -> list[Span]:
    narrowed = []
    for span in spans:
        start = max(filter(None, (span[0], bounds[0])), default=None)
        end = min(filter(None, (span[1], bounds[1])), default=None)
        narrowed += [(start, end)] if start is None or end is None or start <= end else []
    return narrowed


def read_moment(row: Row, name: str, day: date | None, *, is_end: bool = False) -> float | None:
    """Read a field that holds one moment. A day alone is its start, or else its end."""
    written = _side(row, name, int(is_end))
    spans = place(row, [(None, written) if is_end else (written, None)], day, name)
    return spans[0][is_end] if spans else None


def place(row: Row, pairs: list[Ends], day: date | None, *names: str) -> list[Span]:
    """Return each pair of ends in epoch seconds. A fault is recorded under `names`."""
    if row.has("date") and day is None:
        return []  # the date is at fault, and is reported as such
    earliest_start = 4 if names and names[0].startswith(("shift", "ready")) else 6
    spans, before = [], None
    for written in pairs:
        start, end, doubtful = choose_halves(*written, row.options.small_hours, earliest_start)
        if doubtful:
            text = f"{_span_text(written)} has no am or pm, and is read as "
            text += f"{_span_text((start, end))}; if that is wrong, pass --small-hours am or pm"
            row.warn("small hours", text, *names)
        try:
            spans.append(window(start, end, before or day or row.options.day, row.options))
        except ValueError as error:
            row.refuse(error, *names)
            return []
        before = (start and start.day) or before  # as in "3 March 9-12; 14-17"
    return spans


def as_window(span: Span) -> dict[str, str]:
    """Return a span as a message's window."""
    sides = zip(("start", "end"), span, strict=True)
    return {side: format_time(time) for side, time in sides if time is not None}


def _span_text(ends: Ends) -> str:
    return "-".join(shown(side) for side in ends if side)


def _whole_spans(row: Row, name: str) -> list[Ends]:
    def parse(cell: Cell) -> list[Ends]:
        _explain_words(row, name, cell)
        if not isinstance(cell, str):
            return [_appointment(row, name, cell)]
        return [ends(*span) for span in split_spans(plain(cell))]

    def ends(start: str, end: str) -> Ends:
        if start and start == end:
            return _appointment(row, name, start)
        first, last = (row.parse_written(side, name) if side else None for side in (start, end))
        return first, last

    return row.read(name, parse) or []


def _appointment(row: Row, name: str, cell: Cell) -> Ends:
    """Read a single time where a span was expected."""
    header, text = row.columns[name].header, text_of(cell)
    if text.isdigit() and len(text) < 3 and "window" in name and "break" not in name:
        cause = f"{text!r} may be an hour of the day or a number of minutes"
        flag = f"--column '{header}=service' for minutes, or write the hour as {text}:00"
        raise Unsettled(cause, flag)
    try:
        written = row.parse_written(cell, name)
    except Unsettled:
        raise
    except ValueError:
        written = Written()
    if written.clock is None or name.startswith("shift"):
        cure = "; a spreadsheet turns 9-11 into a date, so write 09:00-11:00" if written.day else ""
        raise ValueError(f"{text!r} is not a span such as 09:00-11:00 or 'before 12:00'{cure}")
    if "break" in name:
        return written, written
    cure = f"if it is a deadline, pass --column '{header}=window_end'"
    row.warn(f"{name} exact", f"{text!r} is read as exactly that time; {cure}", name)
    return written, written


def _side(row: Row, name: str, side: int) -> Written | None:
    """Read a column of starts (0) or of ends (1), which may say "by 9am" or "morning"."""

    def parse(cell: Cell) -> Written | None:
        if isinstance(cell, str):
            if ends := span_in_words(plain(cell)):
                _explain_words(row, name, cell)
                return row.parse_written(ends[side], name) if ends[side] else None
            spans = split_spans(plain(cell))
            if len(spans) == 1 and spans[0][side] and not spans[0][1 - side]:
                cell = spans[0][side]
        return row.parse_written(cell, name)

    return row.read(name, parse)


def _explain_words(row: Row, name: str, cell: Cell) -> None:
    word = plain(cell)
    if (ends := span_in_words(word)) and (any(ends) or word == "asap"):
        meaning = "-".join(ends) if any(ends) else "any time; a priority brings it forward"
        row.warn(word, f"{text_of(cell)!r} is read as {meaning}", name)
