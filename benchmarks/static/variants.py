"""The presets of the ablation: each of the two, less one stage at a time."""

from dataclasses import replace
from typing import Any

from routestream_solver import PRESETS, Preset

VARIANTS: dict[str, dict[str, Any]] = {
    "without insert, cross and iCross": {"segments": 0},
    "without local search": {"local_search": 0},
    "without later optimisation": {"later_optimisation": 0},
    "without those three": {"segments": 0, "local_search": 0, "later_optimisation": 0},
    "without string removal": {"segments": 1},
    "without infeasible plans": {"relaxation": 0},
    "without decomposition": {"decomposition": 0},
    "with fixed shares": {"adaptive": False},
    "paper": {},
    "paper without local search": {"local_search": 0},
    "paper without later optimisation": {"later_optimisation": 0},
}


def preset_of(variant: str) -> Preset:
    """Built when asked for, since another tree's presets may lack some of these fields."""
    base = PRESETS["paper" if variant.startswith("paper") else "default"]
    return replace(base, **VARIANTS[variant])
