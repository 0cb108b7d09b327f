import pytest

from benchmarks.dynamic import tables
from benchmarks.dynamic.results import Results


def side(cost, vehicles=1, unserved=0):
    counts = {"vehicles_used": vehicles, "unserved": unserved, "late_stops": 0}
    return {"cost": cost, "distance_m": 1000 * cost, **counts}


def test_unserved_requests_stand_beside_a_saving():
    days = [{"routestream": side(90, unserved=3), "pyvrp": side(100)}]
    row = tables.against_rival("", {"All": days}).splitlines()[-1]
    assert row.startswith("| All | 1 | 90.0 / 100.0 | -10.0% | 3.00 / 0.00 |")


def test_a_difference_has_the_standard_error_of_its_paired_days():
    days = [{"a": side(100 + gap), "b": side(100)} for gap in (-4, -3, -2, -1, 0)]
    assert tables.change(days, "a", "b") == "-2.0% ± 0.7%"


def test_the_papers_mean_weighs_each_class_and_level_alike():
    vehicles = {"c101-0.1": 2, "c102-0.1": 4, "c101-0.3": 6, "rc101-0.1": 12}
    days = {name: {"routestream": side(1, n), "pyvrp": side(1)} for name, n in vehicles.items()}
    assert "| routestream | 7.00 |" in tables.as_in_the_paper(days)


def test_a_run_takes_up_where_it_stopped_and_counts_only_days_that_all_have_played(tmp_path):
    Results(tmp_path).fill("a", "monday", lambda: side(1))
    Results(tmp_path).fill("a", "tuesday", lambda: side(2))
    results = Results(tmp_path)
    assert results.fill("a", "monday", pytest.fail)["cost"] == 1
    results.fill("b", "monday", lambda: side(3))
    assert list(tables.played(results, ["a", "b"], ["monday", "tuesday"])) == ["monday"]
