"""The backup file: gzipped JSON Lines. Each line is an array whose first element names its kind.

| Kind | Then |
|---|---|
| `routestream-backup` | the file's format and the stored format; always the first line |
| `fleet` | the id of a configured fleet |
| `state` | a fleet's id, a key and a value |
| `journal` | a fleet's id and a record |
| `input` | a topic's name, role and identity, and pairs of a partition and its next offset |
| `unread` | of the topic above: a partition, an offset, a timestamp, a key and a value |
| `end` | the SHA-256 of all the lines before; always the last line |

Bytes are a string if they are UTF-8, and else `{"base64": ...}`.
"""

import base64
import gzip
import hashlib
import io
import os
import sys
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import orjson

from routestream.runtime.formats import FORMAT_VERSION, check_format
from routestream.transport.interface import Entry, Record, Unusable
from routestream.transport.snapshot import Contents, InputTopic, StateRecord

FILE_FORMAT = 1
_KIND = "routestream-backup"
_START = f'["{_KIND}",'.encode()
_STANDARD_STREAM = Path("-")
_BROKEN_GZIP = (gzip.BadGzipFile, EOFError, zlib.error)


def check_replaceable(path: Path) -> None:
    """Raise `Unusable` unless a path is free, an empty file, or an earlier backup."""
    if path == _STANDARD_STREAM:
        return
    if not path.parent.is_dir():
        raise Unusable(f"{path}: the folder {path.parent} does not exist")
    if path.exists() and not (path.is_file() and (not path.stat().st_size or _is_backup(path))):
        raise Unusable(f"{path} exists and is not a backup, so it is left alone; name another file")


def write_backup(path: Path, contents: Contents) -> None:
    """Write a file that only its owner can read. It takes its name once it is whole on disk."""
    try:
        if path == _STANDARD_STREAM:
            _write(sys.stdout.buffer, contents)
            return
        with tempfile.TemporaryDirectory(prefix=".backup-", dir=path.parent) as folder:
            draft = Path(folder, "draft")
            draft.touch(0o600)
            with draft.open("wb") as file:
                _write(file, contents)
                os.fsync(file.fileno())
            draft.replace(path)
    except OSError as error:
        raise Unusable(f"cannot write {path}: {error.strerror or error}") from None


def read_backup(path: Path) -> Contents:
    """Read and check a whole backup. Raises `Unusable` for any other file."""
    file = io.BytesIO(sys.stdin.buffer.read() if path == _STANDARD_STREAM else path.read_bytes())
    if not _is_backup(file):
        raise Unusable(f"{path} is not a routestream backup, or its start is damaged")
    file.seek(0)
    try:
        with gzip.open(file) as lines:
            return _contents(_checked_rows(lines), path)
    except Unusable:
        raise
    except (*_BROKEN_GZIP, ValueError, LookupError, TypeError) as error:
        raise Unusable(f"{path} is damaged ({error}), and nothing was changed") from None


def _is_backup(source: Path | BinaryIO) -> bool:
    try:
        with gzip.open(source) as file:
            return file.read(len(_START)) == _START
    except _BROKEN_GZIP:
        return False


def _write(file: BinaryIO, contents: Contents) -> None:
    digest = hashlib.sha256()
    with gzip.GzipFile("", "wb", 6, file) as lines:
        for row in _rows(contents):
            digest.update(line := orjson.dumps(row) + b"\n")
            lines.write(line)
        lines.write(orjson.dumps(["end", digest.hexdigest()]) + b"\n")
    file.flush()


def _rows(contents: Contents) -> Iterator[list[object]]:
    yield [_KIND, FILE_FORMAT, FORMAT_VERSION]
    for fleet_id in contents.fleets:
        yield ["fleet", fleet_id]
    for fleet_id, key, value in contents.state:
        yield ["state", fleet_id, key, _text(value)]
    for fleet_id, value in contents.journal:
        yield ["journal", fleet_id, _text(value)]
    for topic in contents.inputs:
        yield ["input", topic.name, topic.role, topic.identity, list(topic.offsets.items())]
        for each in topic.unread:
            where = (each.partition, each.offset, each.timestamp)
            yield ["unread", *where, _text(each.key or b""), _text(each.value)]


def _checked_rows(lines: Iterable[bytes]) -> Iterator[Any]:
    digest, ended = hashlib.sha256(), False
    for line in lines:
        row = orjson.loads(line)
        if ended or (row[0] == "end" and row[1] != digest.hexdigest()):
            raise ValueError("its checksum is wrong")
        if not (ended := row[0] == "end"):
            digest.update(line)
            yield row
    if not ended:
        raise ValueError("its end is missing")


def _contents(rows: Iterable[Any], path: Path) -> Contents:
    contents = Contents()
    for row in rows:
        match row:
            case ["fleet", str(fleet_id)]:
                contents.fleets.append(fleet_id)
            case ["state", str(fleet_id), str(key), value]:
                contents.state.append(StateRecord(fleet_id, key, _bytes(value)))
            case ["journal", str(fleet_id), value]:
                contents.journal.append(Entry(fleet_id, _bytes(value)))
            case ["input", str(name), role, str(identity), list(offsets)]:
                contents.inputs.append(InputTopic(name, role, identity, dict(offsets)))
            case ["unread", int(number), int(offset), sent, key, value]:
                topic, key = contents.inputs[-1], _bytes(key) or None
                topic.unread.append(
                    Record(topic.name, number, offset, _bytes(value), key, (), sent)
                )
            case [kind, int(file_format), int(stored_format), *_] if kind == _KIND:
                if file_format > FILE_FORMAT:
                    raise Unusable(f"{path} was made by a newer routestream; restore it with that")
                check_format(str(path), stored_format)
            case _:
                raise ValueError("a line is of no known kind")
    return contents


def _text(data: bytes) -> object:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return {"base64": base64.b64encode(data).decode()}


def _bytes(text: Any) -> bytes:
    return text.encode() if isinstance(text, str) else base64.b64decode(text["base64"])
