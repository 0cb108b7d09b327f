"""The presets of the ablation: each of the two, less one stage at a time."""

from dataclasses import replace

from routestream_solver import PRESETS, Preset

_PAPER, _DEFAULT = PRESETS["paper"], PRESETS["default"]

VARIANTS: dict[str, Preset] = {
    "without insert, cross and iCross": replace(_DEFAULT, segments=0),
    "without local search": replace(_DEFAULT, local_search=0),
    "without later optimisation": replace(_DEFAULT, later_optimisation=0),
    "without those three": replace(_DEFAULT, segments=0, local_search=0, later_optimisation=0),
    "without string removal": replace(_DEFAULT, segments=1),
    "without infeasible plans": replace(_DEFAULT, relaxation=0),
    "with fixed shares": replace(_DEFAULT, adaptive=False),
    "paper": _PAPER,
    "paper without local search": replace(_PAPER, local_search=0),
    "paper without later optimisation": replace(_PAPER, later_optimisation=0),
}
