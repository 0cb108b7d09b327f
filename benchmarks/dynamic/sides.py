"""Plays a day on either side. The same drivers drive both, and the same checker checks them."""

from collections.abc import Sequence

from benchmarks.dynamic.days import FIXED_COST, PERIODS
from routestream.simulation import Day, Report, Scenario
from routestream.simulation.checker import PlanChecker, check_day
from routestream.simulation.direct import play
from routestream.simulation.searching import Searcher
from routestream.simulation.solomon import KILOMETRE_M, MINUTE_S, SolomonDay, solomon_scenario
from routestream.simulation.true_roads import true_legs
from routestream.travel.roads import Roads
from routestream_schemas import Location, Request, RouteUpdated, Stop


def scenario_of(day: SolomonDay) -> Scenario:
    """A Solomon day as events, at the benchmark's periods and fixed cost."""
    return solomon_scenario(day, PERIODS, FIXED_COST)


def drive_routestream(
    scenario: Scenario,
    seconds: float,
    *,
    seed: int = 1,
    roads: Roads | None = None,
    history: Sequence[Request] = (),
) -> Report:
    """Drive a day against the planner, with both checkers."""
    roads = roads or Roads()
    legs = true_legs(scenario, roads)
    day = Day(scenario, seed=seed, legs=legs)
    searcher = Searcher(seconds=seconds, seed=seed, clock="cpu")
    report = play(day, searcher, roads=roads, history=history, checker=PlanChecker(legs))
    check_day(scenario, report, day.leg)
    return report


def plan_rival(day: SolomonDay, seconds: float) -> dict:
    """The legs that the rival drives on a day."""
    from benchmarks.dynamic.rival import RollingPyVRP, Settings  # only these rows need PyVRP

    prize = 500 if len(day.customers) <= 100 else 5000
    return {"legs": RollingPyVRP(day, Settings(seconds, prize)).play()}


def drive_rival(solomon: SolomonDay, legs: list[list[tuple[int, float]]]) -> Report:
    """Have simulated drivers drive the rival's legs, and check the day."""
    day = Day(scenario_of(solomon))
    day.advance(day.now)
    places = [solomon.depot, *solomon.customers]
    for number, drives in enumerate(legs, 1):
        stops = [
            Stop(
                stop_id=f"{place}/pickup" if place else "end",
                kind="pickup" if place else "end",
                request_id=str(place) if place else None,
                location=Location(x=places[place].x * KILOMETRE_M, y=places[place].y * KILOMETRE_M),
                **dict.fromkeys(("leave_at", "arrival", "start", "end"), leave * MINUTE_S),
            )
            for place, leave in drives
        ]
        header = {"fleet_id": "default", "time": day.now, "version": 1, "cause": "rival"}
        day.hear(RouteUpdated(vehicle_id=str(number), distance_m=0, stops=stops, **header))
    day.advance(2 * solomon.depot.closes * MINUTE_S)
    report = day.report()
    check_day(day.scenario, report, day.leg)
    return report


def figures(report: Report) -> dict:
    """What is kept of a report."""
    return report.model_dump(exclude={"driven", "unserved_requests"})
