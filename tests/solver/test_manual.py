import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
SOLVER = ROOT / "solver" / "routestream_solver"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)


def test_the_manuals_examples_print_what_it_says(capsys):
    examples = list(zip(blocks("solver.md", "python"), blocks("solver.md", "text"), strict=True))
    assert examples
    for program, printed in examples:
        exec(program, {})
        assert capsys.readouterr().out == printed


def test_the_guide_to_constraints_quotes_the_code_as_it_is():
    rule, call = blocks("adding-a-constraint.md", "python")
    assert rule in (SOLVER / "constraints" / "ride_limit.py").read_text()
    assert call in (SOLVER / "plan" / "evaluation.py").read_text()
    guide = (ROOT / "docs" / "adding-a-constraint.md").read_text()
    declarations = re.findall(r"^\| `(\S+\.py)` \| `([^`]+)` \|", guide, re.M)
    assert len(declarations) == 4
    for path, line in declarations:
        assert line in (SOLVER / path).read_text()
