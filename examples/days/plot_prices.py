"""Plays the meal day at rising prices of waiting, and plots kilometres against the wait.

python examples/days/plot_prices.py docs/prices.png
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt

from routestream.simulation import Day
from routestream.simulation.direct import play
from routestream.simulation.loading import load_scenario
from routestream.simulation.searching import Searcher
from routestream.simulation.variants import with_settings

PRICES = (0, 3, 10, 30, 100, 600)


def main(picture: str) -> None:
    meals = load_scenario(str(Path(__file__).with_name("meals.jsonl")), note=print)
    figure, axes = plt.subplots(figsize=(6.4, 3.8), layout="constrained")
    points = []
    for price in PRICES:
        day = Day(with_settings(meals, {"wait_cost_per_hour": str(price)}))
        report = play(day, Searcher(iterations=300))
        point = report.time_to_serve_s["mean"] / 60, report.distance_m / 1000
        print(f"{price:4} an hour: {point[0]:.1f} min, {point[1]:.0f} km, {report.served} served")
        axes.annotate(str(price), point, xytext=(6, 4), textcoords="offset points")
        points.append(point)
    axes.plot(*zip(*points, strict=True), marker="o")
    axes.set_title("The meal day at each wait_cost_per_hour", loc="left")
    axes.set(xlabel="Mean wait from order to door (min)", ylabel="Distance driven (km)")
    axes.spines[["top", "right"]].set_visible(False)
    axes.margins(0.1)
    axes.grid(alpha=0.25)
    figure.savefig(picture, dpi=130)


if __name__ == "__main__":
    main(*sys.argv[1:])
