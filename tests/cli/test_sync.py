"""A small firm's sheets against a running service, day after day."""

import csv
import json
from pathlib import Path

import pytest
from openpyxl import load_workbook

from routestream.cli.app import main
from tests.web.serving import Served

HEADER = "Order,Lat,Lon,Kg,Window,Van,Status\n"
ORDERS = HEADER + "a,51.41,-2.6,1,9-12,,\nb,51.42,-2.6,1,9-12,,\nc,51.43,-2.6,1,9-12,,\n"
VANS = "Van,Shift\nv,8-4\n"


class Firm:
    def __init__(self, service, capsys):
        self.service, self._capsys = service, capsys

    def run(self, line, code=0):
        assert main([*line.split(), "--timezone=UTC", "--url", self.service.url]) == code
        return self._capsys.readouterr()

    def sync(self, what, sheet, flags="", day=2, code=0):
        Path("sheet.csv").write_text(sheet)
        return self.run(f"import {what} sheet.csv --sync --date 2027-03-0{day} {flags}", code)

    def at(self, time):
        self.service.given({"type": "clock.advanced", "time": f"2027-03-0{time}:00Z"})

    def states(self):
        page = self.service.client.get("/v1/fleets/default/requests").json()
        return {request["request_id"]: request["state"] for request in page["requests"]}


@pytest.fixture
def firm(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    with Served(tmp_path / "data") as service:
        firm = Firm(service, capsys)
        firm.at("2T07:00")
        firm.sync("depots", "Depot,Lat,Lon,Period (h)\nyard,51.4,-2.6,6")
        firm.sync("vehicles", VANS)
        assert "3 new" in firm.sync("orders", ORDERS).err
        yield firm


def test_a_corrected_sheet_sends_only_what_changed_and_revives_nothing(firm):
    assert "3 unchanged" in firm.sync("orders", ORDERS).err
    firm.service.given({"type": "request.cancelled", "request_id": "a"})
    corrected = HEADER + "a,51.41,-2.6,9,9-12,,\nb,51.42,-2.6,2,9-12,v,\nd,51.44,-2.6,1,,,\n"

    out, err = firm.sync("orders", corrected, "--dry-run")

    sent = [(event["type"], event["request_id"]) for event in map(json.loads, out.splitlines())]
    assert sent == [("request.updated", "b"), ("request.locked", "b"), ("request.created", "d")]
    assert "a is already cancelled" in err
    assert "changed: b (demand, vehicle_id)" in err
    assert "c stays open; --cancel-missing" in err
    assert "d" not in firm.states()

    firm.sync("orders", corrected, "--cancel-missing")
    assert firm.states() == {"a": "cancelled", "b": "assigned", "c": "cancelled", "d": "assigned"}
    assert "Nothing to send" in firm.sync("orders", corrected).err


def test_an_order_cancelled_days_ahead_stays_cancelled(firm):
    sheet = HEADER + "z,51.41,-2.6,1,9-12,,"
    firm.sync("orders", sheet, day=5)
    cancellations = [{"type": "request.cancelled", "request_id": key} for key in "abcz"]
    firm.service.given(*cancellations)
    firm.at("4T07:00")
    assert "z" not in firm.states()
    assert "z is already cancelled" in firm.sync("orders", sheet, day=5).err


def test_standing_orders_on_printed_routes_make_a_record_of_each_day(firm):
    assert "progress: assumed" in firm.run("export").err
    assert "changed: v (progress)" in firm.sync("vehicles", "Van,Shift,Progress\nv,8-4,assumed").err
    assert "progress: assumed" not in firm.run("export").err
    firm.at("3T07:00")
    firm.sync("vehicles", "Van,Shift,Progress\nv,8-4,assumed", day=3)

    assert "3 new" in firm.sync("orders", ORDERS, day=3).err
    assert "3 unchanged" in firm.sync("orders", ORDERS, "--dated-ids", day=3).err

    out, err = firm.run("export --history --date 2027-03-02")
    rows = list(csv.DictReader(out.lstrip("\ufeff").splitlines()))
    assert sorted((row["request_id"], row["state"]) for row in rows) == [
        (key, "completed") for key in "abc"
    ]
    assert err.splitlines()[-1].split()[:3] == ["v", "3", "3"]
    firm.run("export --history --output record.xlsx")
    book = load_workbook("record.xlsx")
    assert (book["Record"].max_row, book["By vehicle"]["G2"].value) == (7, 3)


def test_export_waits_for_the_search_or_says_that_it_did_not(firm):
    assert "from before the search" in firm.run("export --no-wait").err
    assert "Waiting for a search" in firm.run("export").err
    assert "search" not in firm.run("export").err
    assert "may be served today" in firm.sync("orders", HEADER + "e,51.45,-2.6,1,,,", day=3).err
    assert "Waiting for a search" in firm.run("export").err


def test_a_van_that_broke_down_stays_out_until_its_next_shift(firm):
    firm.service.given({"type": "vehicle.unavailable", "vehicle_id": "v"})
    assert "v is out of service" in firm.sync("vehicles", VANS).err
    assert "changed: v (shift)" in firm.sync("vehicles", VANS, day=3).err


def test_a_setting_changes_alone_and_a_refusal_is_reported(firm):
    firm.sync("depots", "Depot,Lat,Lon,Displace\nyard,51.4,-2.6,yes")
    assert "Nothing to send" in firm.sync("vehicles", VANS, "--depot 51.4,-2.6").err
    settings = firm.service.client.get("/v1/fleets/default").json()
    assert (settings["period_s"], settings["policy"]["displace"]) == (21_600, True)
    assert "yard" in firm.sync("orders", "id,lat,lon,depot\nz,51.4,-2.5,moon", code=2).err
    assert "pass --depot" in firm.sync("orders", ORDERS, "--fleet south", code=2).err
