import sqlite3
from contextlib import closing

import pytest

from routestream.transport import database
from routestream.transport.database import FILE_NAME, Database, read_outputs
from routestream.transport.interface import Checkpoint, Entry, Message, Unusable


def test_a_folder_in_use_is_refused_until_it_is_closed(tmp_path):
    with closing(Database(tmp_path)), pytest.raises(Unusable, match="in use by another"):
        Database(tmp_path)
    Database(tmp_path).close()


def test_a_newer_file_is_refused_and_left_alone(tmp_path):
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as db:
        db.execute("PRAGMA user_version = 2")
    before = (tmp_path / FILE_NAME).read_bytes()
    with pytest.raises(Unusable, match=r"format version 2.*reads up to 1"):
        Database(tmp_path)
    assert (tmp_path / FILE_NAME).read_bytes() == before


def test_a_file_that_is_no_database_is_named(tmp_path):
    (tmp_path / FILE_NAME).write_text("orders" * 100)
    with pytest.raises(Unusable, match=r"cannot use the data folder.*not a database"):
        Database(tmp_path)


def test_a_failed_commit_leaves_nothing(tmp_path):
    with closing(Database(tmp_path)) as db:
        db.append([Entry("f", b"event")])
        commit = Checkpoint(
            outputs=[Message("t", "k", b"output")], state={"a": b"1", "b": object()}, resume_at=2
        )
        with pytest.raises(sqlite3.Error):
            db.commit(commit)
        assert (db.state(), read_outputs(tmp_path), len(db.journal_from(0))) == ({}, [], 1)


def test_the_file_stops_growing(tmp_path, monkeypatch):
    monkeypatch.setattr(database, "KEPT_OUTPUT_BYTES", 100_000)

    def size_after(commits):
        with closing(Database(tmp_path)) as db:
            for _ in range(commits):
                last = db.append([Entry("f", b"e" * 10_000)])
                outputs = [Message("t", "k", b"o" * 10_000)]
                db.commit(
                    Checkpoint(outputs=outputs, state={"s": b"s" * 10_000}, resume_at=last + 1)
                )
        return (tmp_path / FILE_NAME).stat().st_size

    early = size_after(30)
    assert size_after(100) <= early + 8192
    assert 10 <= len(read_outputs(tmp_path)) <= 12
