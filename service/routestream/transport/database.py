"""The SQLite file of the embedded log. Every call blocks, and belongs on one thread."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from routestream.transport.interface import JOURNAL, Checkpoint, Entry, Message, Record, Unusable

FILE_NAME = "routestream.sqlite3"
LAYOUT = 1
KEPT_OUTPUT_BYTES = 64 * 1024 * 1024
_TAKE_BYTES = 512 * 1024
_LAST_OUTPUT = "SELECT coalesce(max(id), 0) FROM outputs"

# An output's id is the count of bytes published up to its end, so one range delete bounds them.
_TABLES = f"""
BEGIN;
CREATE TABLE journal (id INTEGER PRIMARY KEY AUTOINCREMENT, fleet TEXT NOT NULL, value BLOB);
CREATE TABLE state (key TEXT PRIMARY KEY, value BLOB NOT NULL);
CREATE TABLE outputs (id INTEGER PRIMARY KEY, topic TEXT NOT NULL, key TEXT NOT NULL, value BLOB);
CREATE TABLE fleets (id TEXT PRIMARY KEY);
PRAGMA user_version = {LAYOUT};
COMMIT;
"""


class Database:
    """The open file, and the lock that keeps other processes from its folder."""

    def __init__(self, folder: Path) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._lock = _lock(folder)
            try:
                self._db = _open(folder / FILE_NAME)
            except BaseException:
                self._lock.close()
                raise
        except (OSError, sqlite3.Error) as error:
            raise Unusable(f"cannot use the data folder {folder}: {error}") from None

    def append(self, entries: Sequence[Entry]) -> int:
        """Add to the journal, and return the last offset written."""
        with self._db:
            self._db.executemany("INSERT INTO journal (fleet, value) VALUES (?, ?)", entries)
            return self.journal_end() - 1

    def commit(self, checkpoint: Checkpoint) -> int:
        """Store a checkpoint, and return the journal's end."""
        db = self._db
        with db:
            db.executemany("INSERT INTO journal (fleet, value) VALUES (?, ?)", checkpoint.journal)
            self._publish(checkpoint.outputs)
            kept = [(key, value) for key, value in checkpoint.state.items() if value is not None]
            db.executemany("INSERT OR REPLACE INTO state VALUES (?, ?)", kept)
            gone = [(key,) for key, value in checkpoint.state.items() if value is None]
            db.executemany("DELETE FROM state WHERE key = ?", gone)
            db.executemany("DELETE FROM fleets WHERE id = ?", zip(checkpoint.removed_fleets))
            db.executemany("INSERT OR IGNORE INTO fleets VALUES (?)", zip(checkpoint.fleets))
            if checkpoint.resume_at is not None:
                db.execute("DELETE FROM journal WHERE id < ?", [checkpoint.resume_at])
            return self.journal_end()

    def state(self) -> dict[str, bytes]:
        """Return every state record."""
        return dict(self._db.execute("SELECT key, value FROM state"))

    def fleets(self) -> set[str]:
        """Return the ids of the configured fleets."""
        return {fleet_id for (fleet_id,) in self._db.execute("SELECT id FROM fleets")}

    def journal_start(self) -> int:
        """Return the first offset that is not yet deleted."""
        (first,) = self._db.execute("SELECT min(id) FROM journal").fetchone()
        return self.journal_end() if first is None else int(first)

    def journal_end(self) -> int:
        """Return the offset that the next record will get."""
        row = self._db.execute("SELECT seq FROM sqlite_sequence WHERE name = 'journal'").fetchone()
        return 1 + (int(row[0]) if row else 0)

    def journal_from(self, offset: int) -> list[Record]:
        """Return a bounded run of the journal's records."""
        records, size = [], 0
        query = "SELECT id, fleet, value FROM journal WHERE id >= ? ORDER BY id"
        with closing(self._db.execute(query, [offset])) as rows:
            for number, fleet_id, value in rows:
                records.append(Record(JOURNAL, 0, number, value, fleet_id.encode()))
                size += len(value)
                if size >= _TAKE_BYTES:
                    break
        return records

    def close(self) -> None:
        """Close the file, and free the folder."""
        self._db.close()
        self._lock.close()

    def _publish(self, outputs: Sequence[Message]) -> None:
        if not outputs:
            return
        (end,) = self._db.execute(_LAST_OUTPUT).fetchone()
        self._db.execute("DELETE FROM outputs WHERE id < ?", [end - KEPT_OUTPUT_BYTES])
        for output in outputs:
            end += len(output.value)
            self._db.execute("INSERT INTO outputs VALUES (?, ?, ?, ?)", (end, *output))


def read_outputs(folder: Path, after: int = 0) -> list[tuple[int, Message]]:
    """Return the kept outputs whose id is above `after`. Safe beside a running service."""
    with open_read_only(folder) as db:
        rows = db.execute("SELECT * FROM outputs WHERE id > ? ORDER BY id", [after])
        return [(number, Message(*output)) for number, *output in rows]


def last_output(folder: Path) -> int:
    """Return the id of the latest output, or 0."""
    with open_read_only(folder) as db:
        return int(db.execute(_LAST_OUTPUT).fetchone()[0])


def open_read_only(folder: Path) -> closing[sqlite3.Connection]:
    """Open the file beside whichever process holds it."""
    address = f"{(folder / FILE_NAME).resolve().as_uri()}?mode=ro"
    return closing(sqlite3.connect(address, uri=True))


def check_layout(db: sqlite3.Connection, path: Path) -> int:
    """Return the version of the tables, 0 if there are none. Raise `Unusable` for a later one."""
    (layout,) = db.execute("PRAGMA user_version").fetchone()
    if layout > LAYOUT:
        raise Unusable(
            f"{path} has format version {layout}, and this routestream reads up to {LAYOUT}; "
            "run a newer routestream on it"
        )
    return int(layout)


def _lock(folder: Path) -> sqlite3.Connection:
    """Hold the folder. SQLite's own lock works on every system, and ends with the process."""
    lock = sqlite3.connect(folder / "lock", timeout=0)
    try:
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        lock.close()
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise Unusable(
                f"the data folder {folder} is in use by another routestream; "
                "stop that one, or give this one its own --data-dir"
            ) from None
        raise
    return lock


def _open(path: Path) -> sqlite3.Connection:
    db = sqlite3.connect(path)
    try:
        layout = check_layout(db, path)
        db.execute("PRAGMA journal_mode = WAL")
        db.execute("PRAGMA synchronous = FULL")  # a commit survives a power cut
        db.execute(f"PRAGMA journal_size_limit = {16 * 1024 * 1024}")
        if layout == 0:
            db.executescript(_TABLES)
    except BaseException:
        db.close()
        raise
    return db
