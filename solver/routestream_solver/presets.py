"""Choices of neighbourhoods and parameters for the one engine."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Real
from types import MappingProxyType
from typing import Final

from routestream_solver.problem import ProblemError


@dataclass(frozen=True, kw_only=True)
class Preset:
    """The neighbourhoods and parameters of a search. Shares are from 0 to 1.

    The defaults are the `default` preset, which runs every stage. `segments`, `local_search` and
    `later_optimisation` are the shares of the work that those stages start with; 0 turns one off.
    """

    savings: bool = True
    """Build the first plan by savings; else by cheapest insertion alone."""
    segments: float = 0.15
    """For insert, cross and iCross together. With 1, no strings are removed."""
    tails: float = 0.3
    """The share of string removals that try swapping two routes' ends."""
    exchanges: float = 0.4
    """The share that try another vehicle for a route."""
    seeding: float = 0.035
    """The share that open a route with their first request."""
    local_search: float = 0.03
    """For 2-opt and 3-opt. With 1, they follow every shake that changes the plan."""
    later_optimisation: float = 0.01
    """For unstringing and stringing. With 1, every new best gets it."""
    adaptive: bool = True
    """Whether those shares follow what each stage saves, beside string removal."""
    relaxation: float = 0.65
    """The share of the budget in which some routes are let be overloaded or late, at a penalty."""
    decomposition: float = 0.5
    """The most of a long budget that goes to annealing a few routes at a time again."""
    elimination: float = 0.4
    """The least share of the budget spent on using fewer vehicles, where fixed costs dominate."""
    paper_cooling: bool = False
    """10 km, times 0.9 after each tenth of the budget; else from `hot` to `cold`."""
    hot: float = 1.0
    cold: float = 0.04
    """Temperatures, in mean costs of a leg, before the plan's shape and the budget scale them."""
    mean_removed: float = 12.0
    longest_string: float = 10.0
    split: float = 0.3
    """The share of strings that leave a stretch in their middle."""
    blink: float = 0.01
    """The share of places that reinsertion overlooks."""
    neighbours: int = 64
    """How many near stops each stop knows."""

    def __post_init__(self) -> None:
        for item in fields(self):
            low, high = _RANGES.get(item.name, (0, 1))
            value = getattr(self, item.name)
            if not (isinstance(value, Real) and low <= float(value) <= high):
                raise ProblemError(f"preset.{item.name}: {value!r} is not from {low} to {high}")


_RANGES: Final = {
    "elimination": (0, 0.6),
    "relaxation": (0, 0.9),
    "decomposition": (0, 0.9),
    "hot": (1e-9, 1e9),
    "cold": (1e-9, 1e9),
    "mean_removed": (1, 1000),
    "longest_string": (1, 1000),
    "neighbours": (1, 1000),
}

PRESETS: Final[Mapping[str, Preset]] = MappingProxyType(
    {
        "default": Preset(),
        "paper": Preset(
            segments=1.0,
            seeding=0.0,
            local_search=1.0,
            later_optimisation=1.0,
            adaptive=False,
            decomposition=0.0,
            elimination=0.0,
            paper_cooling=True,
            blink=0.0,
        ),
    }
)


def preset_named(preset: str | Preset) -> Preset:
    """The preset of this name, or the one given."""
    if isinstance(preset, Preset):
        return preset
    if not isinstance(preset, str) or preset not in PRESETS:
        raise ProblemError(f"preset: {preset!r} is not one of {', '.join(PRESETS)}")
    return PRESETS[preset]
