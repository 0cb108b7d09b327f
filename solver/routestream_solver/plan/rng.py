"""Random numbers from the workspace's own generator, so that a seed repeats on any machine."""

import numpy as np

from routestream_solver.jit.compiler import inline
from routestream_solver.plan.workspace import Workspace

# Knuth's 64-bit linear congruential generator, of which only the upper half is used.
_MULTIPLIER = np.uint64(6364136223846793005)
_INCREMENT = np.uint64(1442695040888963407)


@inline
def _bits(w: Workspace) -> int:
    w.state.random = np.int64(np.uint64(w.state.random) * _MULTIPLIER + _INCREMENT)  # type: ignore[assignment]
    return (w.state.random >> 32) & 0xFFFFFFFF


@inline
def randint(w: Workspace, bound: int) -> int:
    """A random whole number from 0 to `bound - 1`."""
    return (_bits(w) * bound) >> 32


@inline
def uniform(w: Workspace) -> float:
    """A random number strictly between 0 and 1."""
    return (_bits(w) + 0.5) * (1.0 / 4294967296.0)
