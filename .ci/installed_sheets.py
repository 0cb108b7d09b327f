"""Imports every module of an installed routestream, and runs a day from sheets on its service."""

import csv
import importlib
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import httpx
from openpyxl import Workbook, load_workbook

import routestream
from routestream.cli.app import COMMANDS, main

for module in pkgutil.walk_packages(routestream.__path__, "routestream."):
    importlib.import_module(module.name)

examples = Path(sys.argv[1])
day = ["--date=tomorrow", "--timezone=Europe/Berlin"]
orders = Workbook()
for row in csv.reader((examples / "orders.csv").read_text("utf-8").splitlines()):
    orders.active.append(row)
orders.save("orders.xlsx")

command = [Path(sys.prefix, "bin/routestream"), "serve", "--port=0", "--iterations=200"]
data = f"--data-dir={Path(sys.prefix, 'data')}"
with subprocess.Popen([*command, data], stderr=subprocess.PIPE, text=True) as service:
    try:
        found = (re.search(r"http://127\.0\.0\.1:\d+", line) for line in service.stderr)
        address = next(filter(None, found))[0]
        url = f"--url={address}"
        vehicles = str(examples / "vehicles.csv")
        assert (
            main(["import", "vehicles", vehicles, *day, "--depot=52.53,13.34", "--sync", url]) == 0
        )
        assert main(["import", "orders", "orders.xlsx", *day, "--sync", url]) == 0
        assert main(["export", "--output=routes.xlsx", url]) == 0
        for path in ("/openapi.json", "/metrics"):
            httpx.get(address + path, trust_env=False).raise_for_status()
    finally:
        service.terminate()
        service.communicate()

kinds = [row[2] for row in load_workbook("routes.xlsx")["Routes"].values]
assert kinds.count("delivery") + kinds.count("pickup") == 8, kinds

sys.stdout = Path("help.txt").open("w")  # noqa: SIM115 - until the end
for name in COMMANDS:
    assert main([name, "--help"]) == 0
