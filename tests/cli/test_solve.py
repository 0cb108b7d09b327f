import pytest

from routestream.cli.app import main
from routestream_solver import STAGES
from tests.instances import samples


@pytest.fixture
def solve(tmp_path, capsys):
    def run(text, *options):
        code = main(["solve", str(samples.saved(tmp_path, text)), "--iterations", "500", *options])
        return code, *capsys.readouterr()

    return run


def routes_of(output):
    return [line.split(":")[1].split() for line in output.splitlines()[:-1]]


@pytest.mark.parametrize(
    ("name", "routes", "cost"),
    [
        ("SOLOMON", 2, 20),
        ("VRPLIB", 2, 20),
        ("MIXED_FLEET", 2, 9.5),
        ("MULTI_TRIP", 1, 20),
        ("TWO_DEPOTS", 2, 16),
        ("LI_LIM", 1, 18),
        ("SARTORI", 1, 15),
    ],
)
def test_each_format_is_solved_to_its_optimum(solve, name, routes, cost):
    code, output, _ = solve(getattr(samples, name))

    assert (code, len(routes_of(output)), output.splitlines()[-1]) == (0, routes, f"Cost {cost}")


def test_each_stage_is_reported(solve):
    rows = [line.split() for line in solve(samples.VRPLIB)[2].splitlines()[:7]]

    assert rows[0] == ["stage", "tries", "gains", "share"]
    assert [row[0] for row in rows[1:]] == list(STAGES)
    assert rows[4][:2] == ["string_removal", "500"]
    assert sum(float(row[3].rstrip("%")) for row in rows[1:]) == pytest.approx(100, abs=0.3)


def test_the_paper_preset_on_two_threads(solve):
    code, output, _ = solve(samples.SOLOMON, "--preset", "paper", "--threads", "2", "--seed", "7")

    assert (code, output.splitlines()[-1]) == (0, "Cost 20")


def test_a_reload_is_written_as_its_depot(solve):
    _, output, _ = solve(samples.MULTI_TRIP, "--round", "dimacs")

    assert routes_of(output)[0][2:] == ["0", "3"]


def test_a_customer_that_fits_nowhere_is_named(solve):
    code, output, log = solve(samples.VRPLIB.replace("4 6\n", "4 60\n"))

    assert (code, output.splitlines()[-1]) == (1, "Cost 12")
    assert log.endswith("no feasible place was found for: 3\n")


def test_a_bad_file_ends_with_its_cause_alone(solve):
    code, output, log = solve(samples.VRPLIB.replace("4 6\n", "4 six\n"))

    assert (code, output) == (2, "")
    assert log.endswith("box.txt line 16: 'six' is not a number\n")


@pytest.mark.parametrize(
    "option", ["--seconds=nan", "--seconds=-1", "--threads=0", "--preset=fast", "--round=up"]
)
def test_a_bad_option_is_named(solve, option):
    code, output, log = solve(samples.VRPLIB, option)

    assert (code, output) == (2, "")
    assert option.split("=")[0].lstrip("-") in log
