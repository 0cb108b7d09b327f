"""Reads a day of the Grubhub set. Times are minutes, and places are metres on a plane."""

import csv
from pathlib import Path
from typing import NamedTuple

Place = tuple[float, float]


class Order(NamedTuple):
    restaurant: str
    door: Place
    placed: int
    ready: int


class Courier(NamedTuple):
    start: Place
    on: int
    off: int


class MealDay(NamedTuple):
    name: str
    restaurants: dict[str, Place]
    orders: dict[str, Order]
    couriers: dict[str, Courier]
    metres_a_minute: float
    pickup_minutes: float
    """Half passes between the arrival and the pickup, and half before the courier leaves."""
    dropoff_minutes: float
    longest_click_to_door: int


class Move(NamedTuple):
    """A courier is told to set off at `leave`, to pick up an order or to drop it off."""

    leave: float
    order: str
    is_pickup: bool


def read_day(folder: Path) -> MealDay:
    def rows(name: str) -> list[dict[str, str]]:
        with (folder / f"{name}.txt").open(newline="") as file:
            return list(csv.DictReader(file, delimiter="\t"))

    def place(row: dict[str, str]) -> Place:
        return float(row["x"]), float(row["y"])

    (settings,) = rows("instance_parameters")
    orders = {
        row["order"]: Order(
            row["restaurant"], place(row), int(row["placement_time"]), int(row["ready_time"])
        )
        for row in rows("orders")
    }
    return MealDay(
        name=folder.name,
        restaurants={row["restaurant"]: place(row) for row in rows("restaurants")},
        orders=dict(sorted(orders.items(), key=lambda item: item[1].placed)),
        couriers={
            row["courier"]: Courier(place(row), int(row["on_time"]), int(row["off_time"]))
            for row in rows("couriers")
        },
        metres_a_minute=float(settings["meters_per_minute"]),
        pickup_minutes=float(settings["pickup service minutes"]),
        dropoff_minutes=float(settings["dropoff service minutes"]),
        longest_click_to_door=int(settings["maximum click-to-door"]),
    )


def published(folder: Path) -> dict[str, dict[str, str]]:
    """The rows of `published.csv` by day, if the folder has one."""
    if not (path := folder / "published.csv").exists():
        return {}
    with path.open(newline="") as file:
        return {row["instance"]: row for row in csv.DictReader(file)}
