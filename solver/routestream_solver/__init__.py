"""routestream's vehicle routing solver: a `Problem` of arrays in, a `Solution` out."""

from routestream_solver.budget import Budget
from routestream_solver.entry import compile_kernels
from routestream_solver.live.model import LiveModel, Snapshot
from routestream_solver.presets import PRESETS, Preset
from routestream_solver.problem import (
    NO_LIMIT,
    NONE,
    REQUIRED,
    Depots,
    Kind,
    Matrices,
    Points,
    Problem,
    ProblemError,
    Stops,
    Vehicles,
)
from routestream_solver.schedules import schedule
from routestream_solver.search.stages import STAGES
from routestream_solver.solution import (
    Break,
    Costs,
    Schedule,
    Solution,
    StageReport,
    Violation,
    sum_stages,
)
from routestream_solver.solving import evaluate, insert, solve

__all__ = [
    "NONE",
    "NO_LIMIT",
    "PRESETS",
    "REQUIRED",
    "STAGES",
    "Break",
    "Budget",
    "Costs",
    "Depots",
    "Kind",
    "LiveModel",
    "Matrices",
    "Points",
    "Preset",
    "Problem",
    "ProblemError",
    "Schedule",
    "Snapshot",
    "Solution",
    "StageReport",
    "Stops",
    "Vehicles",
    "Violation",
    "compile_kernels",
    "evaluate",
    "insert",
    "schedule",
    "solve",
    "sum_stages",
]
