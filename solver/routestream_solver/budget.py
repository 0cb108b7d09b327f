"""When a search stops."""

import math
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from routestream_solver.problem import ProblemError


@dataclass(frozen=True)
class Budget:
    """The limit of a search: `seconds` or `iterations`, whichever comes first.

    The seconds cover the whole call but for compiling. With iterations alone, the same seed and
    number of threads give the same answer.
    """

    seconds: float | None = None
    iterations: int | None = None
    clock: Literal["wall", "cpu"] = "wall"
    """`cpu` counts each searching thread's own time, so a busy machine does not shorten it."""
    _cancelled: NDArray[np.bool_] = field(
        default_factory=lambda: np.zeros(1, np.bool_), init=False, repr=False, compare=False
    )

    def __post_init__(self) -> None:
        seconds: object = self.seconds
        iterations: object = self.iterations
        if seconds is None and iterations is None:
            raise ProblemError("budget: give seconds, iterations or both")
        if seconds is not None and not (
            isinstance(seconds, Real) and 0 <= float(seconds) < math.inf
        ):
            raise ProblemError(f"budget.seconds: {seconds!r} is not a finite number from 0 up")
        if iterations is not None and not (
            isinstance(iterations, Integral) and int(iterations) >= 0
        ):
            raise ProblemError(f"budget.iterations: {iterations!r} is not a whole number from 0 up")
        if self.clock not in ("wall", "cpu"):
            raise ProblemError(f"budget.clock: {self.clock!r} is neither 'wall' nor 'cpu'")

    def part(self, share: float) -> Budget:
        """A budget for one of several searches, which is cancelled together with this one."""
        part = Budget(
            None if self.seconds is None else self.seconds * share,
            None if self.iterations is None else int(self.iterations * share),
            self.clock,
        )
        object.__setattr__(part, "_cancelled", self._cancelled)
        return part

    def cancel(self) -> None:
        """Makes any search on this budget return its best plan now. Safe from any thread."""
        self._cancelled[0] = True
