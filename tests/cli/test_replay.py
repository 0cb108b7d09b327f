import io
import json
import sys

import pytest

from routestream.cli.app import main
from tests.simulation.builders import event, fleet, order, task, van
from tests.simulation.days import CASE_1, CASE_1_BEST_KM, events_file, json_lines


def replay(capsys, *arguments, iterations=50):
    assert main(["replay", *map(str, arguments), "--iterations", str(iterations)]) == 0
    return json_lines(capsys.readouterr().out)


def of_type(outputs, kind):
    return [output for output in outputs if output["type"] == kind]


def test_the_papers_first_case_reaches_the_best_known_distances(capsys):
    periods = of_type(replay(capsys, CASE_1, iterations=20_000), "plan.metrics")
    assert [period["requests"]["assigned"] for period in periods] == [30, 36, 40]
    for period, best in zip(periods, CASE_1_BEST_KM, strict=True):
        assert round(period["distance_m"] / 1000, 2) <= best


def test_the_same_seed_and_iterations_give_the_same_output(capsys):
    first = replay(capsys, CASE_1, "--seed", 3)
    assert replay(capsys, CASE_1, "--seed", 3) == first != replay(capsys, CASE_1, "--seed", 4)
    assert {period["solve_s"] for period in of_type(first, "plan.metrics")} == {None}


def test_a_boundary_falls_every_period_before_the_next_line(tmp_path, capsys):
    path = events_file(tmp_path, fleet(period_s=600), van(), order("a", 1300, visit=task(1000)))
    outputs = [(o["type"], o["time"][14:]) for o in replay(capsys, path)]
    assert outputs[:2] == [("plan.metrics", "10:00Z"), ("plan.metrics", "20:00Z")]
    assert set(outputs[2:]) == {("route.updated", "21:40Z"), ("request.status", "21:40Z")}


@pytest.mark.parametrize(("time", "is_told"), [(0, True), (1_800_000_000, False)])
def test_a_day_that_never_sets_the_clock_is_told_so(tmp_path, capsys, time, is_told):
    path = events_file(
        tmp_path,
        fleet().model_copy(update={"time": time, "received_at": time}),
        order("a", time, visit=task(1000)),
    )
    assert main(["replay", str(path), "--iterations", "1"]) == 0
    assert ("give the first event a `time`" in capsys.readouterr().err) == is_told


def test_a_bad_line_is_refused_by_number_and_the_run_goes_on(tmp_path, capsys):
    lost = event("stop.completed", vehicle_id="van", stop_id="nowhere")
    path = events_file(tmp_path, fleet(), van(), "", "{oops", lost, order("a", visit=task(1000)))
    outputs = replay(capsys, path)
    assert [each["source"] for each in of_type(outputs, "event.rejected")] == [
        {"line": 4},
        {"line": 5},
    ]
    assert of_type(outputs, "request.status")[-1]["state"] == "assigned"


def test_a_dash_reads_standard_input(capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CASE_1.read_bytes())))
    assert replay(capsys, "-") == replay(capsys, CASE_1)


def test_a_history_file_makes_a_trip_wait(tmp_path, capsys):
    (tmp_path / "past").mkdir()
    past = events_file(tmp_path / "past", order("old", 1800, delivery=task(1000)))
    today = [e.stamped(86_400) for e in (fleet(), van(), van("spare"))]
    today += [
        order("a", 86_400, delivery=task(1000, window=(0, 99_000))),
        event("plan.requested", 86_400),
    ]
    outputs = replay(capsys, events_file(tmp_path, *today), "--history-file", past)
    assert of_type(outputs, "route.updated")[-1]["stops"][1]["leave_at"] == "1970-01-02T00:30:00Z"


@pytest.mark.parametrize(
    "arguments", [["missing.jsonl"], [str(CASE_1), "--config", "missing.toml"]]
)
def test_a_missing_file_is_bad_input(arguments, capsys):
    assert main(["replay", *arguments]) == 2
    assert "missing." in capsys.readouterr().err


@pytest.mark.parametrize(("lines", "told"), [((), ""), (("{oops", "[]"), "Lines refused: 2.")])
def test_refusals_are_counted_where_a_pipe_does_not_hide_them(tmp_path, capsys, lines, told):
    assert main(["replay", str(events_file(tmp_path, fleet(), *lines))]) == 0
    assert capsys.readouterr().err.partition(" Each")[0] == told


def test_a_json_array_is_replayed_like_its_lines(tmp_path, capsys):
    (array := tmp_path / "day.json").write_text(
        json.dumps(json_lines(CASE_1.read_text()), indent=2)
    )
    assert replay(capsys, array) == replay(capsys, CASE_1)
