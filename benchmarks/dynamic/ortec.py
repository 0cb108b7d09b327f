"""The dynamic days of the EURO Meets NeurIPS 2022 competition, as events.

Routes decided in epoch e leave at 3600 (e + 1) s, so that is when its requests are sent. A route
that leaves between two such times is scored as if it had left at the earlier one and waited.
"""

import csv
import random
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import vrplib

from benchmarks.dynamic.sides import drive_routestream, figures
from routestream.simulation import Report, Scenario
from routestream.travel.roads import Roads
from routestream_schemas import Event, decode_stored

HOUR_S, DAY_S = 3600, 86_400
HISTORY_DAYS = 10
TODAY = 20_000 * DAY_S
DRAWS_AN_EPOCH = 100
VEHICLES = 100  # more than any day needs, with the orders that it expects


def published(data: Path) -> dict[str, dict]:
    """The competition's results, by day."""
    with (data / "ortec" / "published.csv").open() as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


class OrtecDay:
    """One day of the ORTEC competition."""

    def __init__(self, data: Path, name: str) -> None:
        self.name = name
        self.static = vrplib.read_instance(data / "ortec" / f"{name}.txt")
        self.drive = self.static["edge_weight"].astype(int)
        self.closes = int(self.static["time_window"][0, 1])
        path = data / "ortec" / "dynamic" / f"{name}-seed{published(data)[name]['seed']}.csv"
        with path.open() as file:
            rows = [{key: int(cell) for key, cell in row.items()} for row in csv.DictReader(file)]
        self.requests = {str(row["request"]): row for row in rows}
        self.epochs = range(rows[0]["epoch"], max(row["must_dispatch_epoch"] for row in rows) + 1)

    def play(self, seconds: float) -> dict:
        """Drive the day with this search budget for each epoch."""
        with TemporaryDirectory() as folder:
            path = Path(folder) / "roads.npz"
            # Cost goes by distance, so a second's driving counts as ten metres.
            np.savez(path, durations=self.drive, distances=10 * self.drive)
            roads = Roads(matrices={"ortec": path})
        report = drive_routestream(self._scenario(), seconds, roads=roads, history=self._history())
        return figures(report) | {"cost": self.score(report)}

    def score(self, report: Report) -> int:
        """The driving time, after checking each route by the competition's own rules."""
        total = 0
        for stops in report.driven.values():
            work = [stop for stop in stops if stop.request_id]
            if not work:
                continue
            rows = [self.requests[stop.request_id] for stop in work]
            epoch = min(int(work[0].leave_at - TODAY) // HOUR_S - 1, self.epochs[-1])
            assert sum(stop.kind == "depot" and stop.distance_m > 0 for stop in stops) == 0
            assert all(row["epoch"] <= epoch <= row["must_dispatch_epoch"] for row in rows)
            assert sum(row["demand"] for row in rows) <= self.static["capacity"]
            now, here = (epoch + 1) * HOUR_S, 0
            for row in rows:
                now = max(now + self.drive[here, row["node"]], row["tw_open"])
                assert now <= row["tw_close"]
                now, here = now + row["service_s"], row["node"]
            assert now + self.drive[here, 0] <= self.closes
            total += sum(self.drive[leg] for leg in pairwise([0, *(r["node"] for r in rows), 0]))
        return int(total)

    def _scenario(self) -> Scenario:
        fleet = {
            "type": "fleet.configured",
            "depots": [{"depot_id": "depot", "location": {"index": 0}}],
            "period_s": HOUR_S,
            "travel": {"kind": "matrix", "name": "ortec"},
            "policy": {"locked_stops": 10_000, "eta_tolerance_s": 0, "change_cost": 0},
        }
        vehicle = {
            "type": "vehicle.registered",
            "capacity": {"units": self.static["capacity"]},
            "shift": {"end": TODAY + self.closes},
            "max_trips": 1,
        }
        setup = [fleet, *(vehicle | {"vehicle_id": number} for number in range(VEHICLES))]
        first = TODAY + (self.epochs[0] + 1) * HOUR_S
        events = [decode_stored(fields | {"time": first}) for fields in setup]
        for epoch in self.epochs:
            events += [
                _order(row, TODAY) for row in self.requests.values() if row["epoch"] == epoch
            ]
            search = {"type": "plan.requested", "time": TODAY + (epoch + 1) * HOUR_S}
            events.append(decode_stored(search))
        return Scenario(self.name, events)

    def _history(self) -> list[Event]:
        """Earlier days, drawn from the static instance by the rule that the entrants knew."""
        rng, static = random.Random(self.name), self.static
        customers = range(1, len(self.drive))
        history = []
        for day in range(HISTORY_DAYS, 0, -1):
            for epoch in self.epochs:
                for _ in range(DRAWS_AN_EPOCH):
                    node, window, demand, service = rng.choices(customers, k=4)
                    opens, closes = static["time_window"][window].tolist()
                    row = {
                        "request": f"past-{len(history)}",
                        "epoch": epoch,
                        "node": node,
                        "tw_open": opens,
                        "tw_close": closes,
                        "demand": int(static["demand"][demand]),
                        "service_s": int(static["service_time"][service]),
                    }
                    start = max((epoch + 1) * HOUR_S + self.drive[0, node], opens)
                    back = start + row["service_s"] + self.drive[node, 0]
                    if start <= closes and back <= self.closes:
                        history.append(_order(row, TODAY - day * DAY_S))
        return history


def _order(row: dict, midnight: int) -> Event:
    window = {"start": midnight + row["tw_open"], "end": midnight + row["tw_close"]}
    task = {"location": {"index": row["node"]}, "windows": [window], "service_s": row["service_s"]}
    return decode_stored(
        {
            "type": "request.created",
            "time": midnight + (row["epoch"] + 1) * HOUR_S,
            "request_id": row["request"],
            "delivery": task,
            "demand": {"units": row["demand"]},
        }
    )
