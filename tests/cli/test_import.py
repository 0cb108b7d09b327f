import io
import json
import sys
from datetime import UTC, datetime

import pytest

from routestream.cli.app import main

SHEET = "id;lat;lon;kg;to;Name\na;1;2;1.250;25/10/2026 02:30;Łódź\n"
ONE_BAD = "id,lat,lon\ngood,1,2\nbad,north,2\n"


@pytest.fixture
def run(monkeypatch, capsys):
    def run(sheet, flags="", encoding="utf-8"):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(sheet.encode(encoding))))
        code = main(["import", "orders", "-", *flags.split()])
        out, err = capsys.readouterr()
        return code, [json.loads(line) for line in out.splitlines()], err

    return run


def test_each_flag_settles_its_ambiguity(run):
    flags = (
        "--timezone europe/warsaw --date-order dmy --repeated-hour second --decimal comma "
        "--encoding cp1250 --fleet east --column kg=weight_g"
    )
    code, [event], err = run(SHEET, flags, "cp1250")
    assert (code, event["fleet_id"], event["metadata"]) == (0, "east", {"Name": "Łódź"})
    assert event["demand"] == {"kg": 1.25}
    assert event["delivery"]["windows"] == [{"end": "2026-10-25T01:30:00Z"}]
    assert err.endswith("Name -> contact_name\nRead 1 order.\n")


def test_tomorrow_lies_ahead(run):
    before = datetime.now(UTC)
    _, [event], _ = run("id,lat,lon,from\na,1,2,00:00", "--date tomorrow --timezone UTC")
    assert datetime.fromisoformat(event["delivery"]["windows"][0]["start"]) > before


def test_one_bad_row_keeps_a_pipe_from_sending_half_a_day(run):
    code, events, err = run(ONE_BAD)
    assert (code, events) == (2, [])
    assert "standard input row 3: lat: 'north' is not a latitude" in err


def test_the_good_rows_can_be_taken_all_the_same(run):
    code, [event], err = run(ONE_BAD, "--skip-bad-rows")
    assert (code, event["request_id"]) == (0, "good")
    assert "skipped 1 bad row" in err


@pytest.mark.parametrize(
    ("sheet", "flags", "cause"),
    [
        (SHEET, "--timezone Warsaw", "did you mean Europe/Warsaw?"),
        (SHEET, "--date 03/04", "YYYY-MM-DD"),
        (SHEET, "--column kg", "HEADER=FIELD"),
        ("id,lat,lon", "", "has a header and no orders"),
    ],
)
def test_bad_flags_and_empty_sheets_exit_with_2(run, sheet, flags, cause):
    code, events, err = run(sheet, flags)
    assert (code, events) == (2, [])
    assert cause in err
