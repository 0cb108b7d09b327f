"""The instance sets: their files, roundings, classes and best known solutions."""

import csv
import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from benchmarks.static import generated
from benchmarks.static.case import Case, Rounding, Routes, read_case
from benchmarks.static.checker import Score, check

ROUNDINGS: dict[str, Rounding] = {
    "solomon": "dimacs",
    "gh200": "dimacs",
    "gh1000": "dimacs",
    "x": "nearest",
    "ortec": "nearest",
    "hfvrp": "none",
    "mdvrptw": "none",
    "multitrip": "dimacs",
    "lilim": "none",
    "belgium": "nearest",
    "sartori": "nearest",
    "unseen": "nearest",
    "city": "nearest",
}
_GENERATED = {"unseen": generated.unseen, "city": generated.cities}


@dataclass(frozen=True)
class Library:
    """The public sets are folders of `data`. Generated ones are written under `out`."""

    data: Path
    out: Path

    def files(self, folder: str, pattern: str = "*") -> list[Path]:
        if folder in _GENERATED:
            files = _GENERATED[folder](self.out / folder)
        else:
            found = (self.data / folder).glob("*")
            files = sorted(path for path in found if path.suffix in (".vrp", ".txt"))
        return [path for path in files if Path(path.stem).match(pattern)]

    def path(self, folder: str, name: str) -> Path:
        return self.files(folder, name)[0]


@lru_cache(maxsize=2)
def load(path: Path) -> Case:
    return read_case(path, ROUNDINGS[path.parent.name])


def class_of(folder: str, name: str) -> str:
    """Such as `RC1`. A set without classes is one class."""
    if folder not in ("solomon", "gh200", "gh1000", "lilim"):
        return folder
    return re.split(r"(?<=\d)", name.upper())[0]


def read_routes(path: Path) -> Routes:
    lines = path.read_text().splitlines()
    return [
        list(map(int, line.split(":")[1].split())) for line in lines if line.startswith("Route")
    ]


def best_known(path: Path) -> Score | None:
    """Recomputed from the `.sol` file, since the files state their costs on differing scales."""
    if (solution := path.with_suffix(".sol")).exists():
        return check(load(path), read_routes(solution))
    if (table := path.with_name("bks_sintef.csv")).exists():
        for row in csv.DictReader(table.read_text().splitlines()):
            if row["instance"] == path.stem:
                return Score(float(row["distance"]), int(row["vehicles"]))
    if (table := path.with_name("bks.dat")).exists():
        for row in csv.DictReader(table.read_text().splitlines(), delimiter=";"):
            if row["instance"] == path.stem:
                return Score(float(row["cost"]), int(row["vehicles"]))
    return None
