"""Reads a file, or standard input for `-`, whole or line by line."""

import io
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, cast

from routestream.text.encodings import as_western, check_known, marked_encoding
from routestream.text.errors import BadInput

_LINE_END = re.compile(r"\r*\n|\r")
_UNDECODED = re.compile("[\udc80-\udcff]")
PADDING = "\ufeff\x1a \t\n\xa0"  # with the marks that joined files and DOS leave behind

MAX_LINE_CHARS = 32 * 2**20

Note = Callable[[str], None]


class Piece(NamedTuple):
    """A line, or part of a long one."""

    number: int
    text: str
    ends_line: bool


def to_stderr(text: str) -> None:
    """Print a note for the user."""
    print(text, file=sys.stderr)


def name_of(path: Path | str) -> str:
    """Return what to call a file in a message."""
    return "standard input" if str(path) == "-" else str(path)


def read_bytes(path: Path | str, limit: int | None = None) -> bytes:
    """Return a file's bytes. Of a file longer than `limit`, only one byte more than that."""
    with _opened(path) as stream:
        return stream.read(-1 if limit is None else limit + 1)


def read_text(path: Path | str, *, note: Note = to_stderr) -> str:
    """Return a file's text, with `\\n` for every line end."""
    return decode_text(read_bytes(path), name_of(path), note=note)


def decode_text(
    data: bytes,
    name: str,
    *,
    encoding: str | None = None,
    cure: str = "save it as UTF-8",
    note: Note = to_stderr,
) -> str:
    """Return text with `\\n` for every line end. A byte-order mark overrules `encoding`.

    Bytes that are not UTF-8 are read as Windows-1252 where that is plausible, and `note` is told.
    """
    if encoding:
        check_known(encoding)
    encoding = marked_encoding(data[:8], name) or encoding
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        western = None if encoding else as_western(data)
        if western is None:
            line = data.count(b"\n", 0, error.start) + 1
            cause = f"is not valid {encoding}" if encoding else "is neither UTF-8 nor Windows-1252"
            raise BadInput(f"{name} line {line} {cause}; {cure}") from None
        note(f"{name} is not UTF-8 and was read as Windows-1252; if letters look wrong, {cure}")
        text = western
    if "\0" in text.rstrip("\0"):
        raise BadInput(f"{name} is not a text file: it holds a zero byte")
    return _LINE_END.sub("\n", text.lstrip("\ufeff").rstrip("\x1a\0"))


def read_lines(path: Path | str, *, note: Note = to_stderr) -> Iterator[tuple[int, str]]:
    """Yield the number and trimmed text of each line that is not blank, as soon as it arrives.

    A line in an unknown code page keeps its bytes as lone surrogates, so that it alone is refused.
    """
    for number, line, is_whole in read_pieces(path, MAX_LINE_CHARS, note):
        if not is_whole:
            limit = f"the limit of {MAX_LINE_CHARS >> 20} MiB"
            raise BadInput(f"{name_of(path)} line {number} is over {limit}")
        if line := line.strip(PADDING):
            yield number, line


def read_pieces(path: Path | str, longest: int, note: Note) -> Iterator[Piece]:
    """Yield a file's lines, each in pieces of at most `longest` characters."""
    name, noted, number = name_of(path), False, 1
    with _opened(path) as stream:
        encoding = marked_encoding(stream.peek(8)[:8], name) or "utf-8"
        lines = io.TextIOWrapper(stream, encoding, errors="surrogateescape")
        try:
            while line := lines.readline(longest):
                if not line.isascii() and _UNDECODED.search(line):
                    western = as_western(line.encode(errors="surrogateescape"))
                    if western and not noted:
                        note(f"{name} line {number} is not UTF-8 and was read as Windows-1252")
                        noted = True
                    line = western or line
                ends_line = len(line) < longest or line.endswith("\n")
                yield Piece(number, line, ends_line)
                number += ends_line
        except UnicodeError:
            raise BadInput(f"{name} is not valid {encoding}; save it as UTF-8") from None
        finally:
            if not stream.closed:
                lines.detach()


@contextmanager
def _opened(path: Path | str) -> Iterator[io.BufferedReader]:
    if str(path) == "-":
        stdin = sys.stdin.buffer
        buffered = isinstance(stdin, io.BufferedReader)
        yield cast(
            io.BufferedReader, stdin if buffered else io.BufferedReader(io.BytesIO(stdin.read()))
        )
        return
    try:
        stream = Path(path).open("rb")  # noqa: SIM115 - only a failure to open is the user's
    except OSError as error:
        raise BadInput(f"{path}: {(error.strerror or 'cannot be read').lower()}") from None
    with stream:
        yield stream
