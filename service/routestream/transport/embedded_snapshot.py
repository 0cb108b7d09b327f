"""Reads the whole embedded log for a backup, and fills an empty one."""

import sqlite3
from contextlib import closing
from pathlib import Path

from routestream.transport.database import FILE_NAME, Database, check_layout, open_read_only
from routestream.transport.interface import JOURNAL, Checkpoint, Record, Unavailable, Unusable
from routestream.transport.snapshot import Contents, Snapshot, StoredPartition, check_empty


def read_snapshot(folder: Path) -> Snapshot:
    """Return the log as of one commit. Safe beside a running service."""
    if not (folder / FILE_NAME).is_file():
        raise Unusable(f"{folder} holds no routestream data; give --data-dir or --kafka")
    try:
        with open_read_only(folder) as db:
            db.execute("BEGIN")
            check_layout(db, folder / FILE_NAME)
            state = dict(db.execute("SELECT key, value FROM state"))
            rows = db.execute("SELECT id, fleet, value FROM journal ORDER BY id")
            journal = [Record(JOURNAL, 0, n, value, fleet.encode()) for n, fleet, value in rows]
            fleets = [fleet_id for (fleet_id,) in db.execute("SELECT id FROM fleets")]
    except sqlite3.Error as error:
        raise Unusable(f"cannot read the data folder {folder}: {error}") from None
    return Snapshot([StoredPartition(state, journal)], fleets, [])


def write_contents(folder: Path, contents: Contents) -> None:
    """Store the state and the journal in one transaction. Raises `Unusable` unless it is empty."""
    state: dict[str, bytes | None] = {key: value for _, key, value in contents.state}
    with closing(Database(folder)) as database:
        try:
            has_journal = database.journal_start() < database.journal_end()
            check_empty(f"the data folder {folder}", database.state(), has_journal)
            database.commit(Checkpoint(contents.journal, state=state, fleets=contents.fleets))
        except sqlite3.Error as error:
            cause = f"the data folder failed: {error}; check that its disk has room"
            raise Unavailable(cause) from None
