"""Prints pip constraints that hold each dependency to the lowest version that we declare."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirement in [*project["dependencies"], *project["optional-dependencies"]["msk"]]:
    found = re.match(r"([\w.-]+)(?:\[.*\])?[>=]=([\w.]+)", requirement)
    if found is None:
        sys.exit(f"pyproject.toml: {requirement} has no lower bound")
    print(f"{found[1]}=={found[2]}")
