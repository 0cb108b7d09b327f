"""Reads a file of JSON messages: one on each line, or in an array, or indented."""

import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from routestream.text.files import PADDING, Note, Piece, read_pieces, to_stderr

_OPENS_A_DOCUMENT = re.compile(r"\[\s*(?:\{|$)|\{$")
_SYNTAX = re.compile(r'\\.?|[][{},"]')


def read_messages(path: Path | str, *, note: Note = to_stderr) -> Iterator[tuple[int, str]]:
    """Yield each message's line number and text, as soon as it arrives.

    The first line shows whether the file is JSON Lines. Of a message past the size limit, only
    enough is kept for it to be refused. Messages that share a line count as a line each.
    """
    from routestream_schemas.limits import MAX_MESSAGE_BYTES  # `--help` does without pydantic

    pieces = read_pieces(path, MAX_MESSAGE_BYTES + 2, note)
    first = next((piece for piece in pieces if piece.text.strip(PADDING)), None)
    if first is None:
        return
    pieces = chain([first], pieces)
    if _OPENS_A_DOCUMENT.match(first.text.strip(PADDING)):
        yield from _Splitter(MAX_MESSAGE_BYTES).split(pieces)
        return
    skipped = 0
    for number, text, ends_line in pieces:
        if number == skipped:
            continue
        if not ends_line:
            skipped = number
            yield number, text
        elif text := text.strip(PADDING):
            yield number, text


class _Splitter:
    """Finds where messages end by their brackets alone, so that a bad one spoils no other."""

    def __init__(self, longest: int) -> None:
        self._longest = longest
        self._parts: list[str] = []
        self._size = self._depth = self._number = 0
        self._in_array = self._in_string = False

    def split(self, pieces: Iterator[Piece]) -> Iterator[tuple[int, str]]:
        escaped = False  # the piece before ended between a backslash and what it escapes
        for number, text, ends_line in pieces:
            kept_to, skip, escaped = 0, int(escaped), False
            for mark in _SYNTAX.finditer(text, skip):
                escaped = mark[0] == "\\" and not ends_line
                if (keeps_mark := self._ends_message(mark[0])) is not None:
                    self._keep(number, text[kept_to : mark.end() if keeps_mark else mark.start()])
                    kept_to = mark.end()
                    yield from self._finish()
            self._keep(number, text[kept_to:])
            if ends_line:
                self._in_string = False
                yield from () if self._depth else self._finish()
        yield from self._finish()

    def _ends_message(self, mark: str) -> bool | None:
        """Return None inside a message, and at its end whether the mark is part of it."""
        if mark == '"':
            self._in_string = not self._in_string
        elif self._in_string or mark[0] == "\\":
            pass
        elif self._depth == 0 and (mark in ",]" or (mark == "[" and not self._in_array)):
            self._in_array = {"[": True, "]": False}.get(mark, self._in_array)
            return False
        elif mark in "[{":
            self._depth += 1
        elif mark in "]}":
            self._depth = max(self._depth - 1, 0)
            return True if self._depth == 0 else None
        return None

    def _keep(self, number: int, text: str) -> None:
        if not self._parts and (text := text.lstrip(PADDING)):
            self._number = max(number, self._number + 1)
        if text and self._size <= self._longest:
            self._parts.append(text)
            self._size += len(text)

    def _finish(self) -> Iterator[tuple[int, str]]:
        if self._parts:
            yield self._number, "".join(self._parts)
        self._parts, self._size = [], 0
