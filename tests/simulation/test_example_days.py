"""Each business's example day keeps every rule, and shows what its settings are for."""

from pathlib import Path

import pytest

from routestream.cli.app import main
from routestream.simulation import Day
from routestream.simulation.checker import PlanChecker, check_day
from routestream.simulation.direct import play
from routestream.simulation.loading import load_scenario
from routestream.simulation.searching import Searcher
from routestream.simulation.variants import with_settings

DAYS = Path(__file__).parents[2] / "examples" / "days"


def driven(name, **settings):
    """Return the day's report, and each stop as it was driven with its vehicle, by its id."""
    scenario = load_scenario(str(DAYS / f"{name}.jsonl"), note=pytest.fail)
    day = Day(with_settings(scenario, settings))
    report = play(day, Searcher(iterations=100), checker=PlanChecker())
    check_day(day.scenario, report, day.leg)
    assert (report.unserved, report.rejected_events) == (0, 0)
    stops = {stop.stop_id: (key, stop) for key, route in report.driven.items() for stop in route}
    return report, stops


def test_parcels_need_only_two_of_three_vans():
    report, _ = driven("parcels")
    assert (report.served, report.vehicles_used) == (32, 2)


def test_meals_come_sooner_when_waiting_has_a_price():
    priced, free = (driven("meals", **each)[0] for each in ({}, {"wait_cost_per_hour": "0"}))
    assert priced.time_to_serve_s["mean"] < 0.75 * free.time_to_serve_s["mean"]


def test_field_service_hurries_to_the_leak_and_keeps_a_job_with_one_engineer():
    _, stops = driven("field-service")
    (first, off), (second, on) = stops["switch-off/visit"], stops["switch-on/visit"]
    assert first == second
    assert off.end <= on.start
    called = 1_772_446_500  # 10:15
    assert stops["gas-leak/visit"][1].start - called < 3600


def test_no_passenger_rides_for_over_35_minutes():
    report, stops = driven("dial-a-ride")
    rides = (f"ride-{number}" for number in range(1, report.served + 1))
    longest_s = max(stops[f"{r}/delivery"][1].start - stops[f"{r}/pickup"][1].end for r in rides)
    assert longest_s <= 2100 + 1


def test_the_demo_plays_a_file(capsys):
    day = str(DAYS / "dial-a-ride.jsonl")
    assert main(["demo", day, "--speed=0", "--port=0", "--iterations=20"]) == 0
    assert capsys.readouterr().out.split()[4:8] == ["Served", "18", "Unserved", "0"]


def test_the_demo_names_the_days_that_it_has(capsys):
    assert main(["demo", "mealz"]) == 2
    assert "no such file, and no such built-in day (demo, messy-city)" in capsys.readouterr().err
