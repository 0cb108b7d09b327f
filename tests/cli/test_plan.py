"""From sheets to routes with no service: `plan`, and `import` into `replay` or `simulate`."""

import csv
import json
from pathlib import Path

import pytest
from openpyxl import Workbook, load_workbook

from routestream.cli.app import main

ORDERS = """Order,Customer,Lat,Lon,Window,Needs cold
far,Ada,51.5,-2.6,9-5,
near,Bo,51.41,-2.6,by 9am,
ice,Cy,51.45,-2.6,any,Y
"""
VANS = "Van,Start,Finish,Skills\nv,7:30,4:00,Cold\n"
DAY = "--date 2027-03-02 --timezone Europe/Berlin"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("orders.csv").write_text(ORDERS)
    Path("vans.csv").write_text(VANS)

    def run(line, code=0):
        assert main(line.split()) == code
        return capsys.readouterr()

    return run


def test_two_sheets_become_a_page_for_each_driver(run):
    out, err = run(f"plan orders.csv vans.csv --depot 51.4,-2.6 {DAY} --iterations 50")
    route, left = ([line.split() for line in page.splitlines()[2:]] for page in out.split("\n\n"))
    assert out.startswith("v, 2027-03-02\n")
    assert [row[3:5] for row in route if row[2] == "delivery"] == [["near", "Bo"], ["far", "Ada"]]
    assert [row[1] for row in route if "far" in row[:4]] == ["09:00"]
    assert left[0][:4] == ["unassigned", "ice", "Cy", "skills:"]
    assert "no vehicle has the skill 'cold', so its orders wait; did you mean 'Cold'?" in err
    assert "2 orders on 1 vehicle, 22.2 km; 1 not planned." in err


def test_one_workbook_with_no_shifts_is_enough(run):
    book = Workbook()
    for title, text in ("Orders", ORDERS), ("Vans", "Van,Depot lat,Depot lon\nv,51.4,-2.6"):
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save("day.xlsx")
    run(f"plan day.xlsx {DAY} --iterations 50 --output routes.xlsx --events day.jsonl")
    assert load_workbook("routes.xlsx").sheetnames == ["Routes", "v, 2027-03-02", "Not planned"]
    assert json.loads(run("simulate day.jsonl --iterations 10").out)["served"] == 2


def test_a_column_that_both_sheets_have_is_set_aside_only_where_it_can_be(run):
    Path("orders.csv").write_text("Order,Lat,Lon,Van\na,51.5,-2.6,Luton")
    line = f"plan orders.csv vans.csv --depot 51.4,-2.6 {DAY} --iterations 0 --column Van=metadata"
    assert "Kept as metadata: Van\nRead 1 order.\n1 order on 1 vehicle" in run(line).err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "nothing says where the depot is"),
        ("--depot north", "--depot: 'north' is not a latitude and a longitude"),
        ("--depot 1,2 --column Colour=skills", "no sheet has a column 'Colour'"),
    ],
)
def test_what_is_missing_is_named(run, flags, cause):
    assert cause in run(f"plan orders.csv vans.csv {DAY} {flags}", 2).err


def test_what_import_prints_is_a_day_for_replay_and_simulate(run):
    Path("vans.jsonl").write_text(run(f"import vehicles vans.csv {DAY} --depot 51.4,-2.6").out)
    Path("orders.jsonl").write_text(run(f"import orders orders.csv {DAY}").out)
    Path("outputs.jsonl").write_text(run("replay vans.jsonl orders.jsonl --iterations 50").out)
    out, err = run("export outputs.jsonl")
    rows = csv.DictReader(out.splitlines())
    assert [row["request_id"] for row in rows if row["kind"] == "delivery"] == ["near", "far"]
    assert "before the search" not in err
    assert "pass --depot" in run("replay orders.jsonl").err

    Path("day.jsonl").write_text(Path("vans.jsonl").read_text() + Path("orders.jsonl").read_text())
    assert json.loads(run("simulate day.jsonl --iterations 10").out)["served"] == 2
